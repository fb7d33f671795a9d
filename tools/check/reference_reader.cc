#include "wayfix/check/reference_reader.h"

#include "wayfix/base/error.h"
#include "wayfix/io/log_format.h"
#include "wayfix/wire/parse.h"

namespace wayfix::check {

ReferenceReader::ReferenceReader(const std::filesystem::path& log) : path_(log), reader_(log) {
  reader_.Rewind([](const mcap::Channel& channel) { return channel.topic == kReferenceTopic; });
}

bool ReferenceReader::Next(v1::ReferencePose& pose) {
  const std::optional<mcap::Message> stored = reader_.Next();
  if (stored && !wire::TryParse(stored->data, pose)) {
    throw Error("{}: the message on {} at {} ns is no reference pose; import the recording again",
                path_.string(), kReferenceTopic, stored->log_time_ns);
  }
  return stored.has_value();
}

}  // namespace wayfix::check
