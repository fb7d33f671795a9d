#include "core/formats/ros/record_storage.h"

#include "core/base/error.h"
#include "core/base/file.h"

namespace wayfix::ros {

FileParts::FileParts(const std::filesystem::path& path) : input_(OpenInput(path)) {
  size_ = static_cast<uint64_t>(input_.seekg(0, std::ios::end).tellg());
}

std::string FileParts::Read(uint64_t offset, uint64_t size) {
  if (offset > size_ || size > size_ - offset) {
    throw Error("it is cut short: {} bytes at byte {} are past the end", size, offset);
  }
  if (size > kMaxStoredBytes) {
    throw Error("it has a part of {} bytes, over the limit of {}", size, kMaxStoredBytes);
  }
  std::string bytes(size, '\0');
  input_.seekg(static_cast<std::streamoff>(offset));
  if (!input_.read(bytes.data(), std::ssize(bytes))) throw Error("cannot read at byte {}", offset);
  return bytes;
}

FileIndex RecordStorage::Index(const Report& report) {
  FileParts file(path_);
  const std::optional<uint64_t> finished_end = FinishedEnd(file);
  if (IndexBuilder stored; finished_end && ReadIndex(file, stored)) return stored.Finish();

  struct Seen {
    uint32_t channel;
    Time time;
    size_t size;
  };
  IndexBuilder builder;
  const uint64_t end = finished_end.value_or(file.size());
  uint64_t offset = first_record_;
  while (offset < end) {
    report(static_cast<double>(offset) / static_cast<double>(end));
    // A chunk counts only once all of it has been read.
    std::vector<Seen> seen;
    uint64_t next = 0;
    try {
      next = ReadRecord(file, offset, &builder, [&seen](const StoredMessage& message) {
        seen.push_back({message.channel, message.time, message.bytes.size()});
      });
    } catch (const Error& error) {
      if (finished_end) throw Error("the record at byte {}: {}", offset, error.what());
      break;
    }
    for (const auto& [channel, time, size] : seen) {
      builder.AddMessage(channel, time, size, static_cast<int64_t>(offset),
                         static_cast<int64_t>(next));
    }
    offset = next;
  }
  FileIndex index = builder.Finish();
  if (!finished_end) index.bytes_left_out = end - offset;
  return index;
}

void RecordStorage::Read(const Block& block, const Take& take) {
  FileParts file(path_);
  auto offset = static_cast<uint64_t>(block.begin);
  try {
    do {
      offset = ReadRecord(file, offset, nullptr, take);
    } while (offset < static_cast<uint64_t>(block.end));
  } catch (const Error& error) {
    throw Error("the record at byte {}: {}", offset, error.what());
  }
}

}  // namespace wayfix::ros
