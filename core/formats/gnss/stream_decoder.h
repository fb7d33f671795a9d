#pragma once

#include <string>

#include "core/formats/gnss/decoder.h"

namespace wayfix::gnss {

/// A decoder of binary frames with a sync byte, a length and a checksum. It skips whatever lies
/// between sound frames, so it never throws and picks up again after damage.
class StreamDecoder : public Decoder {
 public:
  void Feed(std::string_view bytes, std::vector<Record>& records) final;
  void Finish(std::vector<Record>& records) final;

  size_t sound_frames() const { return sound_frames_; }
  /// Frames that began where the one before ended, but failed their checksum.
  size_t damaged_frames() const { return damaged_frames_; }

 protected:
  /// The first `kHeaderSize` bytes of a frame tell its size.
  static constexpr size_t kHeaderSize = 6;

  explicit StreamDecoder(char sync) : sync_(sync) {}

 private:
  /// 0 if no frame starts like this.
  virtual size_t FrameSize(std::string_view header) const = 0;
  virtual bool ChecksumHolds(std::string_view frame) const = 0;
  virtual void Decode(std::string_view frame, std::vector<Record>& records) = 0;
  virtual void Flush(std::vector<Record>& /*records*/) {}

  void Scan(bool at_end, std::vector<Record>& records);

  char sync_;
  std::string pending_;
  bool in_step_ = false;
  size_t sound_frames_ = 0;
  size_t damaged_frames_ = 0;
};

}  // namespace wayfix::gnss
