#include "core/formats/gnss/gnss_file.h"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/text.h"
#include "core/formats/gnss/rinex.h"
#include "core/formats/gnss/rtcm3.h"
#include "core/formats/gnss/ubx.h"

namespace wayfix::gnss {
namespace {

constexpr size_t kReadSize = 1 << 18;
/// Text in UTF-16 is decoded whole, and a small gzip file may unpack to any size.
constexpr size_t kMaxWideTextSize = size_t{128} << 20;

bool IsRinex(std::string_view block) {
  try {
    return LooksLikeRinex(DecodeText(block.substr(0, 4000)));
  } catch (const Error&) {
    return false;
  }
}

/// Names what users are likely to bring instead.
std::string_view WhyUnread(std::string_view block) {
  constexpr std::array<std::string_view, 5> kArchives = {"PK\x03\x04", "BZh", "\xFD\x37zXZ",
                                                         "\x28\xB5\x2F\xFD", "7z\xBC\xAF"};
  if (block.starts_with("\x1F\x9D")) return "it is packed by Unix compress; run `gzip -d` on it";
  for (const std::string_view magic : kArchives) {
    if (block.starts_with(magic)) return "it is an archive other than gzip; unpack it first";
  }
  if (block.find("\xAA\x44\x12\x1C") != std::string_view::npos) {
    return "it is a NovAtel log; turn it into RINEX with `convbin -r nov`";
  }
  if (block.substr(0, 4000).find("RINEX") != std::string_view::npos) {
    return "it mentions RINEX, but has stray characters or shifted columns; fetch the original";
  }
  if (block.starts_with("$@")) return "it is a Septentrio log; turn it into RINEX with `sbf2rin`";
  if (block.starts_with("$G")) return "it is NMEA, which holds no raw observations";
  return "it is not RINEX, RTCM 3 or UBX";
}

GnssFormat Sniff(std::string_view block) {
  if (IsRinex(block)) return GnssFormat::kRinex;
  std::vector<Record> records;
  UbxDecoder ubx;
  ubx.Feed(block, records);
  ubx.Finish(records);
  // A receiver's log may also hold the corrections that it was sent.
  if (!records.empty()) return GnssFormat::kUbx;
  Rtcm3Decoder rtcm(GpsTime(kFirstBeidouWeek * kWeek));
  rtcm.Feed(block, records);
  rtcm.Finish(records);
  if (!records.empty() || rtcm.sound_frames() > ubx.sound_frames()) return GnssFormat::kRtcm3;
  if (ubx.sound_frames() > 0) return GnssFormat::kUbx;
  throw Error("{}", WhyUnread(block));
}

}  // namespace

void GnssFile::Closer::operator()(gzFile_s* file) const { gzclose(file); }

GnssFile::GnssFile(std::filesystem::path path) : path_(std::move(path)) {
  std::error_code ignored;
  // For its messages. Looking into a pipe would swallow the start.
  if (!std::filesystem::is_other(path_, ignored)) OpenInput(path_);
  file_.reset(gzopen(path_.c_str(), "rb"));
  try {
    if (!file_) throw Error("cannot open it");
    first_block_ = ReadBlock();
    if (first_block_.empty()) throw Error("the file is empty");
    format_ = Sniff(first_block_);
    if (format_ != GnssFormat::kRinex || first_block_.find('\0') > 4) return;
    for (std::string block = ReadBlock(); !block.empty(); block = ReadBlock()) {
      first_block_ += block;
      if (first_block_.size() > kMaxWideTextSize) {
        throw Error("it is over the limit of 128 MiB for UTF-16; save it as ASCII");
      }
    }
  } catch (const Error& error) {
    throw Error("{}: {}", path_.string(), error.what());
  }
}

std::string GnssFile::ReadBlock() {
  std::string block(kReadSize, '\0');
  const int size = gzread(file_.get(), block.data(), kReadSize);
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (status == Z_BUF_ERROR) throw Error("it is cut short: its gzip data has no end");
  if (status == Z_ERRNO) throw Error("cannot read it");
  if (size < 0) throw Error("its gzip data is damaged");
  block.resize(size);
  return block;
}

/// A block may end between the two characters of a line end.
std::string GnssFile::ReadTextBlock(std::string block) {
  const bool split_line_end = after_carriage_return_ && block.starts_with('\n');
  after_carriage_return_ = block.ends_with('\r');
  if (split_line_end) block.erase(0, 1);
  return DecodeText(block);
}

void GnssFile::DecodeBlock() {
  if (!decoder_ && format_ == GnssFormat::kRinex) decoder_ = std::make_unique<RinexDecoder>();
  if (!decoder_ && format_ == GnssFormat::kUbx) decoder_ = std::make_unique<UbxDecoder>(near_);
  if (!decoder_) {
    if (!near_) throw Error("RTCM does not say which week it is from; give --date YYYY-MM-DD");
    decoder_ = std::make_unique<Rtcm3Decoder>(*near_);
  }
  std::string block = first_block_.empty() ? ReadBlock() : std::exchange(first_block_, {});
  std::vector<Record> records;
  finished_ = block.empty();
  if (finished_) {
    decoder_->Finish(records);
  } else {
    if (format_ == GnssFormat::kRinex) block = ReadTextBlock(std::move(block));
    decoder_->Feed(block, records);
  }
  for (Record& record : records) records_.push_back(std::move(record));
}

const Record* GnssFile::Peek(size_t ahead) {
  try {
    while (records_.size() <= ahead && !finished_) DecodeBlock();
  } catch (const Error& error) {
    throw Error("{}: {}", path_.string(), error.what());
  }
  return ahead < records_.size() ? &records_[ahead] : nullptr;
}

std::optional<Record> GnssFile::Next() {
  if (Peek() == nullptr) return std::nullopt;
  Record record = std::move(records_.front());
  records_.pop_front();
  return record;
}

double GnssFile::share_read() const {
  std::error_code no_size;
  const uintmax_t size = std::filesystem::file_size(path_, no_size);
  if (no_size || size == 0) return 0;
  return std::min(static_cast<double>(gzoffset(file_.get())) / static_cast<double>(size), 1.0);
}

size_t GnssFile::damaged_frames() const {
  const auto* stream = dynamic_cast<const StreamDecoder*>(decoder_.get());
  return stream != nullptr ? stream->damaged_frames() : 0;
}

}  // namespace wayfix::gnss
