#include "core/formats/gnss/stream_decoder.h"

namespace wayfix::gnss {

void StreamDecoder::Feed(std::string_view bytes, std::vector<Record>& records) {
  pending_.append(bytes);
  Scan(/*at_end=*/false, records);
}

void StreamDecoder::Finish(std::vector<Record>& records) {
  Scan(/*at_end=*/true, records);
  Flush(records);
}

void StreamDecoder::Scan(bool at_end, std::vector<Record>& records) {
  std::string_view rest = pending_;
  while (rest.size() >= kHeaderSize) {
    const size_t size = rest[0] == sync_ ? FrameSize(rest) : 0;
    const bool whole = size != 0 && size <= rest.size();
    if (size != 0 && !whole && !at_end) break;
    const bool sound = whole && ChecksumHolds(rest.substr(0, size));
    if (sound) {
      ++sound_frames_;
      Decode(rest.substr(0, size), records);
    } else if (whole && in_step_) {
      ++damaged_frames_;
    }
    in_step_ = sound;
    // The length of a damaged frame cannot be trusted: the next one may start inside it.
    rest.remove_prefix(sound ? size : 1);
  }
  pending_.erase(0, pending_.size() - rest.size());
}

}  // namespace wayfix::gnss
