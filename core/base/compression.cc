#include "core/base/compression.h"

#include <zlib.h>
#include <zstd.h>

#include "core/base/error.h"

namespace wayfix {

uint32_t Crc32(std::string_view bytes, uint32_t crc) {
  if (bytes.empty()) return crc;  // zlib takes a null pointer as a request to start over.
  return static_cast<uint32_t>(
      crc32_z(crc, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::string ZstdCompress(std::string_view bytes, int level) {
  std::string compressed(ZSTD_compressBound(bytes.size()), '\0');
  const size_t size =
      ZSTD_compress(compressed.data(), compressed.size(), bytes.data(), bytes.size(), level);
  if (ZSTD_isError(size) != 0) throw Error("zstd cannot compress: {}", ZSTD_getErrorName(size));
  compressed.resize(size);
  return compressed;
}

std::string ZstdDecompress(std::string_view compressed, size_t size) {
  // The densest block has four bytes for a run of 128 KiB.
  if (size > ZSTD_BLOCKSIZE_MAX / 4 * compressed.size()) {
    throw Error("its {} bytes cannot unpack to the stated {}", compressed.size(), size);
  }
  std::string bytes(size, '\0');
  const size_t written =
      ZSTD_decompress(bytes.data(), bytes.size(), compressed.data(), compressed.size());
  if (ZSTD_isError(written) != 0) {
    throw Error("its compressed data is damaged (zstd: {})", ZSTD_getErrorName(written));
  }
  if (written != size) throw Error("it unpacks to {} bytes, not the stated {}", written, size);
  return bytes;
}

}  // namespace wayfix
