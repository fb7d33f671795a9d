#include "core/log/growing_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "core/base/error.h"

namespace wayfix {

GrowingFile::GrowingFile(std::filesystem::path path, unsigned permissions)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, permissions)) {
  if (descriptor_ >= 0) return;
  if (errno == EEXIST) throw Error("{}: exists already; move it, or name another", path_.string());
  Fail();
}

GrowingFile::~GrowingFile() { close(descriptor_); }

void GrowingFile::Write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) Fail();
    if (written > 0) bytes.remove_prefix(written);
  }
}

void GrowingFile::Sync() {
  if (fdatasync(descriptor_) != 0) Fail();
}

void GrowingFile::Fail() const {
  const std::error_code cause(errno, std::generic_category());
  throw Error("{}: cannot write: {}", path_.string(), cause.message());
}

}  // namespace wayfix
