#include "core/base/file.h"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include "core/base/error.h"
#include "core/base/output_path.h"

namespace wayfix {
namespace {

namespace fs = std::filesystem;

std::error_code LastError() { return {errno, std::generic_category()}; }

/// A name in the same folder, and so on the same file system, which makes renaming atomic.
fs::path Neighbour(const fs::path& path, std::string_view purpose) {
  return path.parent_path() / fmt::format(".{}.{}-{}", path.filename().string(), purpose, getpid());
}

}  // namespace

std::ifstream OpenInput(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw Error("{}: is a folder, not a file", path.string());
  std::ifstream input(path, std::ios::binary);
  if (!input) throw Error("{}: cannot open: {}", path.string(), LastError().message());
  if (input.peek() == std::ifstream::traits_type::eof()) {
    throw Error("{}: the file is empty", path.string());
  }
  return input;
}

std::string ReadFile(const fs::path& path, size_t max_bytes) {
  std::ifstream input = OpenInput(path);
  std::error_code no_size;  // A pipe has none.
  const uintmax_t stated_size = fs::file_size(path, no_size);
  bool too_long = !no_size && stated_size > max_bytes;
  std::string bytes;
  std::array<char, 1 << 16> block;
  while (input && !too_long) {
    input.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<size_t>(input.gcount()));
    too_long = bytes.size() > max_bytes;
  }
  if (too_long) {
    throw Error("{}: is over the limit of {} bytes for such a file", path.string(), max_bytes);
  }
  if (input.bad()) throw Error("{}: cannot read: {}", path.string(), LastError().message());
  return bytes;
}

OutputFile::OutputFile(fs::path path) : path_(std::move(path)) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path_, ignored);
  if (fs::is_directory(status)) throw Error("{}: is a folder, not a file", path_.string());
  if (!fs::is_other(status)) staging_ = Neighbour(ResolveOutput(path_), "partial");
  file_ = std::fopen((staging_.empty() ? path_ : staging_).c_str(), "wb");
  if (file_ == nullptr) throw CannotWrite(path_, LastError());
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) static_cast<void>(std::fclose(file_));
  std::error_code ignored;
  if (!staging_.empty()) fs::remove(staging_, ignored);
}

void OutputFile::Write(std::string_view bytes) {
  if (bytes.empty()) return;
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) {
    throw CannotWrite(path_, LastError());
  }
}

void OutputFile::Commit() {
  if (std::fflush(file_) != 0) throw CannotWrite(path_, LastError());
  if (!staging_.empty() && fsync(fileno(file_)) != 0) throw CannotWrite(path_, LastError());
  if (std::fclose(std::exchange(file_, nullptr)) != 0) throw CannotWrite(path_, LastError());
  if (staging_.empty()) return;
  std::error_code failure;
  fs::rename(staging_, ResolveOutput(path_), failure);
  if (failure) throw CannotWrite(path_, failure);
}

void WriteFile(const fs::path& path, std::string_view bytes) {
  OutputFile file(path);
  file.Write(bytes);
  file.Commit();
}

OutputFolder::OutputFolder(const fs::path& path, std::string_view kind, IsOwnEntry is_own_entry)
    : path_(ResolveOutput(path)), staging_(Neighbour(path_, "partial")) {
  CheckReplaceable(path, kind, is_own_entry);
  std::error_code failure;
  fs::remove_all(staging_, failure);
  fs::create_directory(staging_, failure);
  if (failure) throw CannotWrite(path, failure);
}

OutputFolder::~OutputFolder() {
  std::error_code ignored;
  fs::remove_all(staging_, ignored);
}

void OutputFolder::Commit() { ReplaceFolder(staging_, path_); }

}  // namespace wayfix
