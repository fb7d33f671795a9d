#include "core/base/mapped_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>

#include "core/base/output_path.h"

namespace wayfix {

MappedFile::MappedFile(const std::filesystem::path& path) {
  OpenInput(path);
  size_ = std::filesystem::file_size(path);
  Map(path, open(path.c_str(), O_RDONLY | O_CLOEXEC), PROT_READ);
}

MappedFile::MappedFile(const std::filesystem::path& path, size_t size) : size_(size) {
  const int descriptor =
      open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (descriptor < 0) throw CannotWrite(path, {errno, std::generic_category()});
  unlink(path.c_str());
  // A full disk would otherwise end the program at some later write.
  if (const int failure = posix_fallocate(descriptor, 0, static_cast<off_t>(size)); failure != 0) {
    close(descriptor);
    throw CannotWrite(path, {failure, std::generic_category()});
  }
  Map(path, descriptor, PROT_READ | PROT_WRITE);
}

void MappedFile::Map(const std::filesystem::path& path, int descriptor, int protection) {
  void* const address = mmap(nullptr, size_, protection, MAP_SHARED, descriptor, 0);
  const std::error_code cause(errno, std::generic_category());
  if (descriptor >= 0) close(descriptor);
  if (address == MAP_FAILED)
    throw Error("{}: cannot map it into memory: {}", path.string(), cause.message());
  data_ = static_cast<char*>(address);
}

MappedFile::~MappedFile() { munmap(data_, size_); }

void MappedFile::Release() { madvise(data_, size_, MADV_DONTNEED); }

}  // namespace wayfix
