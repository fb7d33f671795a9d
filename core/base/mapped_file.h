#pragma once

#include <filesystem>
#include <string_view>

namespace wayfix {

/// A file as memory that the system pages in and out, so that it may be larger than the memory is.
class MappedFile {
 public:
  /// To read. Throws an Error as OpenInput() does.
  explicit MappedFile(const std::filesystem::path& path);
  /// To write, as a new file that has no name once it is open. Throws an Error if there is no room.
  MappedFile(const std::filesystem::path& path, size_t size);
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;
  ~MappedFile();

  char* data() { return data_; }
  std::string_view bytes() const { return {data_, size_}; }

  /// Gives back the memory of what has been touched. The bytes stay as they are.
  void Release();

 private:
  /// Closes the descriptor.
  void Map(const std::filesystem::path& path, int descriptor, int protection);

  char* data_ = nullptr;
  size_t size_ = 0;
};

}  // namespace wayfix
