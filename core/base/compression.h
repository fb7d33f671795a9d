#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace wayfix {

/// The CRC-32 of zlib, PNG and MCAP. Pass the result so far as `crc` to continue it.
uint32_t Crc32(std::string_view bytes, uint32_t crc = 0);

std::string ZstdCompress(std::string_view bytes, int level);

/// Throws an Error unless `compressed` holds exactly `size` bytes. The caller bounds `size`.
std::string ZstdDecompress(std::string_view compressed, size_t size);

}  // namespace wayfix
