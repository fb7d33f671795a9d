#pragma once

#include <fstream>
#include <string>

#include "core/formats/ros/storage.h"

namespace wayfix::ros {

/// Reads parts of a file. Throws an Error past its end, and for a part that is over the limit.
class FileParts {
 public:
  explicit FileParts(const std::filesystem::path& path);

  uint64_t size() const { return size_; }
  std::string Read(uint64_t offset, uint64_t size);

 private:
  std::ifstream input_;
  uint64_t size_ = 0;
};

/// A file of records, which a recorder finishes with an index: a ROS 1 bag or an MCAP file. One
/// with no index is read through, up to the first record that is not whole.
class RecordStorage : public Storage {
 public:
  RecordStorage(std::filesystem::path path, uint64_t first_record)
      : path_(std::move(path)), first_record_(first_record) {}

  FileIndex Index(const Report& report) final;
  void Read(const Block& block, const Take& take) final;

 private:
  /// Where the records end, if the recorder finished the file.
  virtual std::optional<uint64_t> FinishedEnd(FileParts& file) = 0;

  /// Of a finished file. Returns false if it has no index, or one that tells too little.
  virtual bool ReadIndex(FileParts& file, IndexBuilder& index) = 0;

  /// Gives `take` the messages in the record at `offset`, and `index`, unless it is null, the
  /// channels. Returns the offset of the next record.
  virtual uint64_t ReadRecord(FileParts& file, uint64_t offset, IndexBuilder* index,
                              const Take& take) = 0;

  std::filesystem::path path_;
  uint64_t first_record_;
};

}  // namespace wayfix::ros
