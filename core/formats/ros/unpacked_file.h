#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

// The two ways in which ROS 2 compresses a bag with zstd: file by file, or message by message.

namespace wayfix::ros {

bool StartsAsZstd(std::string_view bytes);

std::string UnpackMessage(std::string_view packed);

/// A copy of a zstd file, unpacked into the temporary folder for as long as this lives.
class UnpackedFile {
 public:
  UnpackedFile(const std::filesystem::path& packed, const std::function<void(double)>& report);
  UnpackedFile(const UnpackedFile&) = delete;
  UnpackedFile& operator=(const UnpackedFile&) = delete;
  ~UnpackedFile();

  const std::filesystem::path& path() const { return path_; }

 private:
  /// Makes an empty file. Once it has, the destructor runs even if unpacking fails.
  UnpackedFile();

  std::filesystem::path path_;
};

}  // namespace wayfix::ros
