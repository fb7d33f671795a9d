#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

// What the MCAP reader and writer share, after the specification at https://mcap.dev/spec.

namespace wayfix::mcap {

constexpr std::string_view kMagic = "\x89MCAP0\r\n";

enum class Opcode : uint8_t {
  kHeader = 0x01,
  kFooter = 0x02,
  kSchema = 0x03,
  kChannel = 0x04,
  kMessage = 0x05,
  kChunk = 0x06,
  kMessageIndex = 0x07,
  kChunkIndex = 0x08,
  kStatistics = 0x0B,
  kSummaryOffset = 0x0E,
  kDataEnd = 0x0F,
};

/// A record starts with its opcode and the length of its content.
constexpr size_t kRecordPrefixBytes = 9;
constexpr size_t kFooterContentBytes = 20;

/// The limit on one record, on one chunk once unpacked, and on the summary. The largest sweep
/// that the localizer takes is 80 MiB.
constexpr size_t kMaxRecordBytes = size_t{256} << 20;

/// The library named in the header of a file that grows in place. Only such a file is read when it
/// lacks its footer: any other has been cut short by a fault.
constexpr std::string_view kGrowingLibrary = "wayfix recorder";

/// A stream of messages of one type.
struct Channel {
  std::string topic;
  std::string message_encoding;
  std::string schema_name;
  std::string schema_encoding;
  std::string schema;
};

/// The records inside a chunk, given the content of the chunk's own record. Throws an Error if
/// they are damaged, too large, or compressed with anything but zstd or lz4.
std::string UnpackChunk(std::string_view content);

}  // namespace wayfix::mcap
