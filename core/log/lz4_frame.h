#pragma once

#include <string>
#include <string_view>

namespace wayfix {

/// Throws an Error unless the LZ4 frames in `compressed` hold exactly `size` bytes. The caller
/// bounds `size`.
std::string Lz4Decompress(std::string_view compressed, size_t size);

}  // namespace wayfix
