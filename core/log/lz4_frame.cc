#include "core/log/lz4_frame.h"

#include <lz4frame.h>

#include <memory>

#include "core/base/error.h"

namespace wayfix {

std::string Lz4Decompress(std::string_view compressed, size_t size) {
  constexpr size_t kLargestRatio = 255;
  if (size > kLargestRatio * compressed.size()) {
    throw Error("its {} bytes cannot unpack to the stated {}", compressed.size(), size);
  }
  LZ4F_dctx* context = nullptr;
  if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION)) != 0) {
    throw Error("lz4 cannot start");
  }
  const std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> owner(
      context, &LZ4F_freeDecompressionContext);

  std::string bytes(size, '\0');
  size_t filled = 0;
  while (!compressed.empty()) {
    size_t written = size - filled;
    size_t taken = compressed.size();
    const size_t result = LZ4F_decompress(context, bytes.data() + filled, &written,
                                          compressed.data(), &taken, nullptr);
    if (LZ4F_isError(result) != 0) {
      throw Error("its compressed data is damaged (lz4: {})", LZ4F_getErrorName(result));
    }
    if (written == 0 && taken == 0) throw Error("it unpacks to over the stated {} bytes", size);
    filled += written;
    compressed.remove_prefix(taken);
  }
  if (filled != size) throw Error("it unpacks to {} bytes, not the stated {}", filled, size);
  return bytes;
}

}  // namespace wayfix
