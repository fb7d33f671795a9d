#include "core/formats/ros/unpacked_file.h"

#include <unistd.h>
#include <zstd.h>

#include <cstdlib>
#include <fstream>
#include <memory>

#include "core/base/compression.h"
#include "core/base/error.h"
#include "core/formats/ros/record_storage.h"

namespace wayfix::ros {
namespace {

Error NoRoomToUnpack() {
  return Error("it cannot be unpacked into the temporary folder; set TMPDIR to one with room");
}

}  // namespace

bool StartsAsZstd(std::string_view bytes) { return bytes.starts_with("\x28\xB5\x2F\xFD"); }

std::string UnpackMessage(std::string_view packed) {
  // An unknown size and a damaged header are both told by huge numbers.
  const uint64_t size = ZSTD_getFrameContentSize(packed.data(), packed.size());
  if (size > kMaxStoredBytes) {
    throw Error("a compressed message states no size within the limit of {} bytes",
                kMaxStoredBytes);
  }
  return ZstdDecompress(packed, size);
}

UnpackedFile::UnpackedFile() {
  std::error_code failure;
  std::string name = std::filesystem::temp_directory_path(failure) / "wayfix-bag-XXXXXX";
  const int descriptor = failure ? -1 : mkstemp(name.data());
  if (descriptor < 0) throw NoRoomToUnpack();
  close(descriptor);
  path_ = name;
}

UnpackedFile::UnpackedFile(const std::filesystem::path& packed,
                           const std::function<void(double)>& report)
    : UnpackedFile() {
  constexpr uint64_t kMaxRatio = 1000;
  FileParts input(packed);
  const uint64_t max_bytes = std::max<uint64_t>(kMaxStoredBytes, kMaxRatio * input.size());
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                     &ZSTD_freeDCtx);
  std::ofstream output(path_, std::ios::binary);
  std::string room(ZSTD_DStreamOutSize(), '\0');
  uint64_t written = 0;
  size_t result = 0;  // Zero at the end of a frame.
  for (uint64_t offset = 0; offset < input.size();) {
    report(static_cast<double>(offset) / static_cast<double>(input.size()));
    const std::string part =
        input.Read(offset, std::min<uint64_t>(ZSTD_DStreamInSize(), input.size() - offset));
    offset += part.size();
    for (ZSTD_inBuffer source{part.data(), part.size(), 0}; source.pos < source.size;) {
      ZSTD_outBuffer target{room.data(), room.size(), 0};
      result = ZSTD_decompressStream(context.get(), &target, &source);
      if (ZSTD_isError(result) != 0) {
        throw Error("its compressed data is damaged (zstd: {})", ZSTD_getErrorName(result));
      }
      written += target.pos;
      if (written > max_bytes) throw Error("it unpacks to over the limit of {} bytes", max_bytes);
      if (!output.write(room.data(), static_cast<std::streamsize>(target.pos))) {
        throw NoRoomToUnpack();
      }
    }
  }
  if (result != 0) throw Error("its compressed data is cut short; copy it again");
  if (!output.flush()) throw NoRoomToUnpack();
}

UnpackedFile::~UnpackedFile() {
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);
}

}  // namespace wayfix::ros
