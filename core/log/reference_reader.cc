#include "core/log/reference_reader.h"

#include "core/base/error.h"
#include "core/base/wire.h"
#include "core/geo/convert.h"
#include "core/log/log_format.h"

namespace wayfix {

ReferenceReader::ReferenceReader(const std::filesystem::path& log) : path_(log), reader_(log) {
  Rewind();
}

void ReferenceReader::Rewind() {
  reader_.Rewind([](const mcap::Channel& channel) { return channel.topic == kReferenceTopic; });
  given_ = 0;
}

bool ReferenceReader::Next(v1::ReferencePose& pose) {
  const std::optional<mcap::Message> stored = reader_.Next();
  if (!stored) return false;
  if (stored->channel->schema_name != v1::ReferencePose::descriptor()->full_name() ||
      !wire::TryParse(stored->data, pose)) {
    throw Error("{}: the message on {} at {} ns is no reference pose; import the recording again",
                path_.string(), kReferenceTopic, stored->log_time_ns);
  }
  ++given_;
  return true;
}

bool ReferenceReader::NextValid(v1::ReferencePose& pose) {
  const bool has_next = Next(pose);
  if (given_ == 0) throw Error("{}: the log has no reference poses", path_.string());
  if (has_next && !IsValid(pose)) {
    throw Error("{}: reference pose {} has a senseless time, position, rotation or velocity",
                path_.string(), given_ - 1);
  }
  return has_next;
}

}  // namespace wayfix
