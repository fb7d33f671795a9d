#pragma once

#include <filesystem>

#include "core/log/mcap_reader.h"
#include "wayfix/v1/reference.pb.h"

namespace wayfix {

/// Gives a log's reference poses one at a time, as they are stored, and unpacks no sweep.
class ReferenceReader {
 public:
  explicit ReferenceReader(const std::filesystem::path& log);

  /// False at the end. It gives senseless poses too. Throws an Error if a message is no pose.
  bool Next(v1::ReferencePose& pose);

  /// The same, but it also throws for a senseless pose, and at the end of a log that has none.
  bool NextValid(v1::ReferencePose& pose);

  void Rewind();

 private:
  std::filesystem::path path_;
  mcap::Reader reader_;
  uint64_t given_ = 0;
};

}  // namespace wayfix
