#pragma once

#include <deque>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "core/formats/gnss/decoder.h"

struct gzFile_s;  // NOLINT(readability-identifier-naming): zlib's name.

namespace wayfix::gnss {

enum class GnssFormat { kRinex, kRtcm3, kUbx };

/// A file of RINEX, RTCM 3 or UBX, gzipped or not, told by its content. It is read piece by piece,
/// so its size has no limit. Every Error that it throws names the file.
class GnssFile {
 public:
  explicit GnssFile(std::filesystem::path path);

  /// Gives a stream the time that it lacks (see Rtcm3Decoder). Call it before the first record is
  /// asked for; RTCM cannot do without.
  void SetApproximateTime(GpsTime near) { near_ = near; }

  /// The record that is `ahead` places after the next one, or null past the end. The pointer holds
  /// until that record is taken.
  const Record* Peek(size_t ahead = 0);
  std::optional<Record> Next();

  const std::filesystem::path& path() const { return path_; }
  GnssFormat format() const { return format_; }
  /// From 0 to 1, and 0 for a pipe.
  double share_read() const;
  /// How many frames of a binary stream failed their checksum so far.
  size_t damaged_frames() const;

 private:
  struct Closer {
    void operator()(gzFile_s* file) const;
  };

  std::string ReadBlock();
  std::string ReadTextBlock(std::string block);
  void DecodeBlock();

  std::filesystem::path path_;
  std::unique_ptr<gzFile_s, Closer> file_;
  GnssFormat format_ = GnssFormat::kRinex;
  std::optional<GpsTime> near_;
  std::string first_block_;
  bool after_carriage_return_ = false;
  std::unique_ptr<Decoder> decoder_;
  std::deque<Record> records_;
  bool finished_ = false;
};

}  // namespace wayfix::gnss
