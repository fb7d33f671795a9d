#pragma once

#include <filesystem>
#include <string_view>

namespace wayfix {

/// A new file that is written in place with no buffer, so that it keeps what it was given however
/// the program ends. Every failure is an Error that names it.
class GrowingFile {
 public:
  /// It never replaces a file. The umask narrows `permissions`.
  explicit GrowingFile(std::filesystem::path path, unsigned permissions = 0666);
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;
  ~GrowingFile();

  void Write(std::string_view bytes);
  /// Waits until the disk has it all.
  void Sync();

 private:
  [[noreturn]] void Fail() const;

  std::filesystem::path path_;
  int descriptor_;
};

}  // namespace wayfix
