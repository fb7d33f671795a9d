#pragma once

#include <filesystem>

#include "wayfix/io/mcap_reader.h"
#include "wayfix/v1/reference.pb.h"

namespace wayfix::check {

/// Gives a log's reference poses one at a time, as they are stored, senseless ones too.
class ReferenceReader {
 public:
  explicit ReferenceReader(const std::filesystem::path& log);

  /// False at the end. Throws an Error if a message is no pose.
  bool Next(v1::ReferencePose& pose);

 private:
  std::filesystem::path path_;
  mcap::Reader reader_;
};

}  // namespace wayfix::check
