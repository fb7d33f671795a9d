#include "core/log/mcap_reader.h"

#include <algorithm>
#include <utility>

#include "core/base/bytes.h"
#include "core/base/compression.h"
#include "core/base/file.h"

namespace wayfix::mcap {
namespace {

constexpr size_t kTailBytes = kRecordPrefixBytes + kFooterContentBytes + kMagic.size();
/// For all schemas, and all channels with their copies of them.
constexpr size_t kMaxDefinitionBytes = size_t{64} << 20;

std::string_view TakeSized(ByteReader& fields) { return fields.Take(fields.Read<uint32_t>()); }

/// Reads a map from channel ids to offsets or counts.
std::map<uint16_t, uint64_t> TakeChannelMap(ByteReader& fields) {
  std::map<uint16_t, uint64_t> values;
  ByteReader entries(TakeSized(fields));
  while (!entries.rest().empty()) {
    const auto channel_id = entries.Read<uint16_t>();
    values[channel_id] = entries.Read<uint64_t>();
  }
  return values;
}

}  // namespace

Reader::Reader(const std::filesystem::path& path) : path_(path), input_(OpenInput(path)) {
  bool counted = false;
  try {
    std::error_code failure;
    const uint64_t file_size = std::filesystem::file_size(path, failure);
    if (failure) throw Error("it is no regular file; save the stream to one first");
    ReadAt(0, std::min<uint64_t>(file_size, kMagic.size()), record_);
    if (!kMagic.starts_with(record_))
      throw Error("it is not an MCAP file; `wayfix import` makes a log of a recording");
    counted = ReadSummary(file_size);
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
  if (!counted) CountByReading();
}

uint64_t Reader::MessageCount(std::string_view topic) const {
  const auto found = count_by_topic_.find(topic);
  return found == count_by_topic_.end() ? 0 : found->second;
}

void Reader::Rewind(ChannelFilter wanted) {
  wanted_ = std::move(wanted);
  next_offset_ = kMagic.size();
  chunk_position_ = chunk_.size();
}

std::optional<Message> Reader::Next() {
  try {
    return NextMessage();
  } catch (const Error& error) {
    throw Error("{}: the record at byte {}: {}", path_.string(), record_offset_, error.what());
  }
}

void Reader::ReadAt(uint64_t offset, uint64_t size, std::string& bytes) {
  if (size > kMaxRecordBytes) {
    throw Error("it has a part of {} bytes, over the limit of {}", size, kMaxRecordBytes);
  }
  bytes.resize(size);
  input_.seekg(static_cast<std::streamoff>(offset));
  input_.read(bytes.data(), static_cast<std::streamsize>(size));
  if (!input_) throw Error("it cannot be read at byte {}", offset);
}

bool Reader::ReadSummary(uint64_t file_size) {
  std::string tail;
  if (file_size >= kMagic.size() + kTailBytes) ReadAt(file_size - kTailBytes, kTailBytes, tail);
  if (!tail.ends_with(kMagic) || static_cast<Opcode>(tail.front()) != Opcode::kFooter) {
    if (!GrewInPlace(file_size)) {
      throw Error("it is cut short: the MCAP footer is missing; copy or import it again");
    }
    data_end_ = file_size;
    unfinished_bytes_ = 0;
    return false;
  }
  ByteReader footer(tail);
  footer.Take(kRecordPrefixBytes);
  const auto summary_start = footer.Read<uint64_t>();
  footer.Read<uint64_t>();  // Where the summary's own index starts.
  const std::string_view checked_footer(tail.data(), tail.size() - footer.rest().size());
  const auto crc = footer.Read<uint32_t>();

  data_end_ = file_size - kTailBytes;
  if (summary_start == 0) return false;
  if (summary_start < kMagic.size() || summary_start > data_end_) {
    throw Error("its footer is damaged");
  }
  std::string summary;
  ReadAt(summary_start, data_end_ - summary_start, summary);
  if (crc != 0 && Crc32(checked_footer, Crc32(summary)) != crc) {
    throw Error("its summary is damaged: the checksum is wrong");
  }
  data_end_ = summary_start;

  std::map<uint16_t, uint64_t> count_by_channel;
  for (ByteReader records(summary); !records.rest().empty();) {
    const auto opcode = static_cast<Opcode>(records.Read<uint8_t>());
    ByteReader fields(records.Take(records.Read<uint64_t>()));
    if (opcode == Opcode::kStatistics) {
      fields.Take(42);  // The totals and the span of time.
      count_by_channel = TakeChannelMap(fields);
    } else if (opcode == Opcode::kChunkIndex) {
      fields.Take(2 * sizeof(uint64_t));  // The span of time.
      std::vector<uint16_t>& channel_ids = channels_by_chunk_offset_[fields.Read<uint64_t>()];
      fields.Read<uint64_t>();  // The chunk's length.
      for (const auto& [id, offset] : TakeChannelMap(fields)) channel_ids.push_back(id);
    } else {
      Learn({opcode, fields.rest()});
    }
  }
  for (const auto& [id, count] : count_by_channel) {
    if (!channels_.contains(id)) return false;
    count_by_topic_[channels_.at(id).topic] += count;
  }
  return !count_by_channel.empty();
}

bool Reader::GrewInPlace(uint64_t file_size) {
  // The header holds the length of an empty profile, and the library's name after its length.
  constexpr size_t kNameOffset = kMagic.size() + kRecordPrefixBytes + 2 * sizeof(uint32_t);
  if (file_size < kNameOffset + kGrowingLibrary.size()) return false;
  ReadAt(kNameOffset, kGrowingLibrary.size(), record_);
  return record_ == kGrowingLibrary;
}

void Reader::CountByReading() {
  count_by_topic_.clear();
  channels_.clear();
  try {
    while (const std::optional<Message> next = Next()) ++count_by_topic_[next->channel->topic];
  } catch (const Error&) {
    if (!unfinished_bytes_) throw;
    unfinished_bytes_ = data_end_ - record_offset_;
    data_end_ = record_offset_;
    input_.clear();
  }
  Rewind(nullptr);
}

void Reader::Learn(const Record& record) {
  ByteReader fields(record.content);
  if (record.opcode == Opcode::kSchema) {
    const auto [entry, is_new] = schemas_.try_emplace(fields.Read<uint16_t>());
    if (!is_new) return;
    CountDefinition(record.content.size());
    Channel& schema = entry->second;
    schema.schema_name = TakeSized(fields);
    schema.schema_encoding = TakeSized(fields);
    schema.schema = TakeSized(fields);
  } else if (record.opcode == Opcode::kChannel) {
    const auto id = fields.Read<uint16_t>();
    // The summary's copy comes first and is kept: it is under a checksum, which this may not be.
    if (channels_.contains(id)) return;
    const auto schema = schemas_.find(fields.Read<uint16_t>());
    Channel channel = schema == schemas_.end() ? Channel() : schema->second;
    CountDefinition(record.content.size() + channel.schema_name.size() +
                    channel.schema_encoding.size() + channel.schema.size());
    channel.topic = TakeSized(fields);
    channel.message_encoding = TakeSized(fields);
    channels_.emplace(id, std::move(channel));
  }
}

void Reader::CountDefinition(size_t bytes) {
  definition_bytes_ += bytes;
  if (definition_bytes_ > kMaxDefinitionBytes) {
    throw Error("its channels and their schemas are over the limit of {} bytes",
                kMaxDefinitionBytes);
  }
}

bool Reader::IsUnwantedChunk(uint64_t offset) const {
  const auto indexed = channels_by_chunk_offset_.find(offset);
  if (!wanted_ || indexed == channels_by_chunk_offset_.end() || indexed->second.empty()) {
    return false;
  }
  return std::ranges::all_of(indexed->second, [this](uint16_t id) {
    return channels_.contains(id) && !wanted_(channels_.at(id));
  });
}

std::optional<Reader::Record> Reader::NextRecord() {
  while (chunk_position_ == chunk_.size()) {
    if (next_offset_ >= data_end_) return std::nullopt;
    record_offset_ = next_offset_;
    ReadAt(record_offset_, kRecordPrefixBytes, record_);
    ByteReader prefix(record_);
    const auto opcode = static_cast<Opcode>(prefix.Read<uint8_t>());
    const auto size = prefix.Read<uint64_t>();
    const uint64_t content_offset = record_offset_ + kRecordPrefixBytes;
    if (content_offset > data_end_ || size > data_end_ - content_offset) {
      throw Error("it is damaged: its length runs past the end of the data");
    }
    next_offset_ = content_offset + size;

    // No checksum covers a chunk's opcode, or the length of the record before it.
    const auto indexed = channels_by_chunk_offset_.lower_bound(record_offset_);
    if (indexed != channels_by_chunk_offset_.end() && indexed->first < next_offset_ &&
        (indexed->first != record_offset_ || opcode != Opcode::kChunk)) {
      throw Error("it is damaged: the index has a chunk at byte {}", indexed->first);
    }

    if (opcode == Opcode::kSchema || opcode == Opcode::kChannel || opcode == Opcode::kMessage) {
      ReadAt(content_offset, size, record_);
      return Record{opcode, record_};
    }
    if (opcode == Opcode::kChunk && !IsUnwantedChunk(record_offset_)) {
      ReadAt(content_offset, size, record_);
      chunk_ = UnpackChunk(record_);
      chunk_position_ = 0;
    }
  }
  ByteReader records(std::string_view(chunk_).substr(chunk_position_));
  const auto opcode = static_cast<Opcode>(records.Read<uint8_t>());
  const std::string_view content = records.Take(records.Read<uint64_t>());
  chunk_position_ = chunk_.size() - records.rest().size();
  return Record{opcode, content};
}

std::optional<Message> Reader::NextMessage() {
  while (const std::optional<Record> record = NextRecord()) {
    if (record->opcode != Opcode::kMessage) {
      Learn(*record);
      continue;
    }
    ByteReader fields(record->content);
    const auto channel = channels_.find(fields.Read<uint16_t>());
    if (channel == channels_.end()) throw Error("it has a message on an unknown channel");
    if (wanted_ && !wanted_(channel->second)) continue;
    fields.Read<uint32_t>();  // The sequence number.
    const auto log_time_ns = fields.Read<uint64_t>();
    fields.Read<uint64_t>();  // The time of publishing.
    return Message{&channel->second, log_time_ns, fields.rest()};
  }
  return std::nullopt;
}

}  // namespace wayfix::mcap
