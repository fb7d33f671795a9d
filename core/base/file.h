#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

namespace wayfix {

/// Opens a file to read as bytes. Throws an Error if it is missing, a folder, unreadable or empty.
std::ifstream OpenInput(const std::filesystem::path& path);

/// Reads a whole file. Throws an Error as OpenInput() does, and if it is over `max_bytes` long.
std::string ReadFile(const std::filesystem::path& path, size_t max_bytes);

/// A file that appears under its name only when Commit() succeeds. Until then the bytes go to a
/// temporary neighbour, which the destructor removes; an older file of that name is untouched.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void Write(std::string_view bytes);
  void Commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path staging_;  // Empty when writing straight to a device or a pipe.
  std::FILE* file_ = nullptr;
};

/// Writes a whole file through an OutputFile.
void WriteFile(const std::filesystem::path& path, std::string_view bytes);

/// A folder that appears under its name only when Commit() succeeds.
class OutputFolder {
 public:
  /// Whether an entry of an existing folder is one that this kind of output writes.
  using IsOwnEntry = bool (*)(const std::filesystem::path& relative_path);

  /// Throws an Error if `path` holds anything but an earlier output of the same `kind`, since
  /// Commit() replaces the folder whole.
  OutputFolder(const std::filesystem::path& path, std::string_view kind, IsOwnEntry is_own_entry);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  /// Where to write until Commit().
  const std::filesystem::path& staging() const { return staging_; }
  void Commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path staging_;
};

}  // namespace wayfix
