#include "core/log/mcap_writer.h"

#include <algorithm>

#include "core/base/bytes.h"
#include "core/base/compression.h"

namespace wayfix::mcap {
namespace {

constexpr size_t kChunkTargetBytes = size_t{1} << 18;
/// Leaves room within the reader's limit for the framing, and for data that zstd makes longer.
constexpr size_t kMaxMessageBytes = kMaxRecordBytes / 2;
/// A file that may grow for days goes without the index of its chunks once that is so large.
constexpr size_t kMaxGrowingIndexBytes = size_t{64} << 20;
/// Higher levels gain little on floating-point numbers.
constexpr int kZstdLevel = 1;

/// A string, an array or a map: each has its length in bytes before it.
void AppendSized(std::string& bytes, std::string_view content) {
  AppendBytes(bytes, static_cast<uint32_t>(content.size()));
  bytes.append(content);
}

std::string RecordPrefix(Opcode opcode, uint64_t content_bytes) {
  std::string prefix(1, static_cast<char>(opcode));
  AppendBytes(prefix, content_bytes);
  return prefix;
}

std::string Framed(Opcode opcode, std::string_view content) {
  return RecordPrefix(opcode, content.size()).append(content);
}

}  // namespace

void Writer::TimeSpan::Add(uint64_t time_ns) {
  first_ns = std::min(first_ns, time_ns);
  last_ns = std::max(last_ns, time_ns);
}

void Writer::TimeSpan::AppendTo(std::string& bytes) const {
  AppendBytes(bytes, std::min(first_ns, last_ns));
  AppendBytes(bytes, last_ns);
}

Writer::Writer(const std::filesystem::path& path, Mode mode) {
  if (mode == Mode::kGrowing) {
    growing_.emplace(path);
  } else {
    whole_.emplace(path);
  }
  Emit(kMagic);
  std::string header;
  AppendSized(header, "");  // The profile.
  AppendSized(header, growing_ ? kGrowingLibrary : "wayfix");
  EmitRecord(Opcode::kHeader, header);
}

uint16_t Writer::AddChannel(const Channel& channel, int lane) {
  channels_.push_back({.lane = lane});
  const auto id = static_cast<uint16_t>(channels_.size());

  std::string schema;
  AppendBytes(schema, id);
  AppendSized(schema, channel.schema_name);
  AppendSized(schema, channel.schema_encoding);
  AppendSized(schema, channel.schema);
  EmitRecord(Opcode::kSchema, schema);
  schema_records_ += Framed(Opcode::kSchema, schema);

  std::string content;
  AppendBytes(content, id);
  AppendBytes(content, id);  // Its schema's.
  AppendSized(content, channel.topic);
  AppendSized(content, channel.message_encoding);
  AppendSized(content, "");  // No metadata.
  EmitRecord(Opcode::kChannel, content);
  channel_records_ += Framed(Opcode::kChannel, content);
  return id;
}

void Writer::Write(uint16_t channel_id, uint64_t log_time_ns, uint64_t publish_time_ns,
                   std::string_view data) {
  if (data.size() > kMaxMessageBytes) {
    throw Error("a message of {} bytes is over the limit of {}", data.size(), kMaxMessageBytes);
  }
  ChannelState& channel = channels_.at(channel_id - 1);
  OpenChunk& chunk = lanes_[channel.lane];
  // A large message gets a chunk of its own, which a reader that does not want it can pass over.
  if (data.size() >= kChunkTargetBytes) EmitChunk(chunk);

  std::string& index = chunk.index_by_channel[channel_id];
  AppendBytes(index, log_time_ns);
  AppendBytes<uint64_t>(index, chunk.records.size());

  std::string fields;
  AppendBytes(fields, channel_id);
  AppendBytes(fields, static_cast<uint32_t>(channel.messages++));
  AppendBytes(fields, log_time_ns);
  AppendBytes(fields, publish_time_ns);
  chunk.records += RecordPrefix(Opcode::kMessage, fields.size() + data.size());
  chunk.records += fields;
  chunk.records += data;
  chunk.span.Add(log_time_ns);
  span_.Add(log_time_ns);
  if (chunk.records.size() >= kChunkTargetBytes) EmitChunk(chunk);
}

void Writer::Flush() {
  for (auto& [lane, chunk] : lanes_) EmitChunk(chunk);
  if (growing_) growing_->Sync();
}

void Writer::Commit() {
  Flush();
  std::string data_end;
  AppendBytes(data_end, crc_);
  EmitRecord(Opcode::kDataEnd, data_end);

  crc_ = 0;
  const uint64_t summary_start = offset_;
  const std::string statistics = StatisticsRecord();
  std::string group_offsets;
  for (const std::string_view group :
       {std::string_view(schema_records_), std::string_view(channel_records_),
        std::string_view(statistics), std::string_view(chunk_index_records_)}) {
    if (group.empty()) continue;
    std::string content(1, group.front());  // The opcode of the group's records.
    AppendBytes(content, offset_);
    AppendBytes<uint64_t>(content, group.size());
    group_offsets += Framed(Opcode::kSummaryOffset, content);
    Emit(group);
  }

  std::string footer = RecordPrefix(Opcode::kFooter, kFooterContentBytes);
  AppendBytes(footer, summary_start);
  AppendBytes(footer, offset_);
  Emit(group_offsets);
  AppendBytes(footer, Crc32(footer, crc_));
  Emit(footer);
  Emit(kMagic);
  if (whole_) whole_->Commit();
  if (growing_) growing_->Sync();
}

void Writer::Emit(std::string_view bytes) {
  if (whole_) whole_->Write(bytes);
  if (growing_) growing_->Write(bytes);
  offset_ += bytes.size();
  crc_ = Crc32(bytes, crc_);
}

void Writer::EmitRecord(Opcode opcode, std::string_view content) {
  Emit(RecordPrefix(opcode, content.size()));
  Emit(content);
}

void Writer::EmitChunk(OpenChunk& chunk) {
  if (chunk.records.empty()) return;
  const std::string packed = ZstdCompress(chunk.records, kZstdLevel);
  std::string fields;
  chunk.span.AppendTo(fields);
  AppendBytes<uint64_t>(fields, chunk.records.size());
  AppendBytes(fields, Crc32(chunk.records));
  AppendSized(fields, "zstd");
  AppendBytes<uint64_t>(fields, packed.size());
  const uint64_t chunk_start = offset_;
  Emit(RecordPrefix(Opcode::kChunk, fields.size() + packed.size()));
  Emit(fields);
  Emit(packed);

  const uint64_t chunk_end = offset_;
  std::string index_offsets;
  for (const auto& [channel_id, entries] : chunk.index_by_channel) {
    AppendBytes(index_offsets, channel_id);
    AppendBytes(index_offsets, offset_);
    std::string content;
    AppendBytes(content, channel_id);
    AppendSized(content, entries);
    EmitRecord(Opcode::kMessageIndex, content);
  }

  std::string index;
  chunk.span.AppendTo(index);
  AppendBytes(index, chunk_start);
  AppendBytes(index, chunk_end - chunk_start);
  AppendSized(index, index_offsets);
  AppendBytes(index, offset_ - chunk_end);
  AppendSized(index, "zstd");
  AppendBytes<uint64_t>(index, packed.size());
  AppendBytes<uint64_t>(index, chunk.records.size());
  if (indexed_) chunk_index_records_ += Framed(Opcode::kChunkIndex, index);
  if (growing_ && chunk_index_records_.size() > kMaxGrowingIndexBytes) {
    indexed_ = false;
    chunk_index_records_.clear();
    chunk_index_records_.shrink_to_fit();
  }
  ++chunks_;

  chunk.records.clear();
  chunk.index_by_channel.clear();
  chunk.span = {};
}

std::string Writer::StatisticsRecord() const {
  uint64_t messages = 0;
  uint16_t channel_id = 0;
  std::string counts;
  for (const ChannelState& channel : channels_) {
    AppendBytes(counts, ++channel_id);
    AppendBytes(counts, channel.messages);
    messages += channel.messages;
  }
  std::string content;
  AppendBytes(content, messages);
  AppendBytes(content, static_cast<uint16_t>(channels_.size()));  // Schemas.
  AppendBytes(content, static_cast<uint32_t>(channels_.size()));
  AppendBytes<uint32_t>(content, 0);  // Attachments.
  AppendBytes<uint32_t>(content, 0);  // Metadata records.
  AppendBytes(content, chunks_);
  span_.AppendTo(content);
  AppendSized(content, counts);
  return Framed(Opcode::kStatistics, content);
}

}  // namespace wayfix::mcap
