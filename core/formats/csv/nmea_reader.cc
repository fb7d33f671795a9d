#include "core/formats/csv/nmea_reader.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <map>

#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/table.h"
#include "core/base/text.h"
#include "core/formats/csv/nmea_sentences.h"
#include "core/geo/convert.h"

namespace wayfix::csv {
namespace {

using Checksum = NmeaSentence::Checksum;
using Day = std::chrono::sys_days;

constexpr size_t kMaxNmeaBytes = size_t{2} << 30;
constexpr size_t kMaxNmeaFixes = 10'000'000;

struct GgaQuality {
  v1::GnssFix::Quality quality;
  /// East and north, at a dilution of 1, for a receiver that sends no GST.
  double sigma_m;
};

/// The others are no fix, dead reckoning, a typed position and a simulator's.
const std::map<int, GgaQuality>& GgaQualities() {
  static const std::map<int, GgaQuality> kQualities{
      {1, {v1::GnssFix::SINGLE, 3}},      {2, {v1::GnssFix::CODE_DIFFERENTIAL, 1}},
      {3, {v1::GnssFix::SINGLE, 3}},      {4, {v1::GnssFix::RTK_FIXED, 0.02}},
      {5, {v1::GnssFix::RTK_FLOAT, 0.5}}, {9, {v1::GnssFix::CODE_DIFFERENTIAL, 1.5}}};
  return kQualities;
}

std::string_view NmeaText(const NmeaSentence& sentence, size_t place) {
  return place < sentence.fields.size() ? sentence.fields[place] : std::string_view();
}

double NmeaNumber(const NmeaSentence& sentence, size_t place, std::string_view name, double min,
                  double max) {
  return static_cast<double>(
      CellNumber(std::string(NmeaText(sentence, place)), ',', name, min, max));
}

Duration NmeaTimeOfDay(const NmeaSentence& sentence) {
  const double hhmmss = NmeaNumber(sentence, 1, "the time", 0, 235961);
  const double hours = std::floor(hhmmss / 1e4);
  const double minutes = std::floor(hhmmss / 100) - 100 * hours;
  const double seconds = hhmmss - 1e4 * hours - 100 * minutes;
  if (minutes > 59 || seconds >= 61) throw Error("{} is no time of day", NmeaText(sentence, 1));
  return std::chrono::round<std::chrono::microseconds>(
      FromSeconds(3600 * hours + 60 * minutes + seconds));
}

Day NmeaDay(int year, int month, int day) {
  const auto date = std::chrono::year(year) / month / day;
  if (!date.ok()) throw Error("there is no day {} in month {} of {}", day, month, year);
  return date;
}

/// Degrees and minutes, then the hemisphere. `signs` has the positive one first.
double NmeaAngleDeg(const NmeaSentence& sentence, size_t place, std::string_view name,
                    std::string_view signs, double max_deg) {
  const double dddmm = NmeaNumber(sentence, place, name, 0, 100 * max_deg);
  const double degrees = std::floor(dddmm / 100);
  const double minutes = dddmm - 100 * degrees;
  const std::string_view sign = NmeaText(sentence, place + 1);
  if (minutes > 60 || sign.size() != 1 || signs.find(sign) == std::string_view::npos) {
    throw Error("{} is not in degrees and minutes with a hemisphere", name);
  }
  return (degrees + minutes / 60) * (sign[0] == signs[0] ? 1 : -1);
}

/// The variance that rounding to a field's digits adds, in the square of its unit.
double RoundingVariance(std::string_view field) {
  const size_t point = std::min(field.find('.'), field.size() - 1);
  return std::pow(0.01, static_cast<double>(field.size() - 1 - point)) / 12;
}

/// The sentences that share a time of day.
struct NmeaEpoch {
  Duration time_of_day{};
  std::optional<Day> day;
  std::optional<v1::GnssFix> fix;
  /// East, north and up.
  Eigen::Vector3d assumed_sigma_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d rounding_m2 = Eigen::Vector3d::Zero();
  std::optional<Eigen::Vector3d> stated_sigma_m;
  std::optional<double> heading_deg;
};

/// Some receivers send a heading before its fix, so it may be that of the next.
void WidenHeadingsInTurns(std::vector<v1::GnssFix>& fixes) {
  for (size_t i = 1; i < fixes.size(); ++i) {
    v1::GnssFix& fix = fixes[i];
    if (fix.heading_sigma_deg() == 0 || fixes[i - 1].heading_sigma_deg() == 0) continue;
    const double turn_deg = std::remainder(fix.heading_deg() - fixes[i - 1].heading_deg(), 360);
    fix.set_heading_sigma_deg(std::hypot(fix.heading_sigma_deg(), turn_deg));
  }
}

class NmeaDecoder {
 public:
  explicit NmeaDecoder(const FixFile& file) : file_(file) {}

  void Add(const NmeaSentence& sentence) {
    const std::string& type = sentence.fields.front();
    if (type == "HDT" || type == "THS") ReadHeading(sentence);
    const bool is_used = type == "GGA" || type == "RMC" || type == "ZDA" || type == "GST";
    if (!is_used || NmeaText(sentence, 1).empty()) return;
    const Duration time_of_day = NmeaTimeOfDay(sentence);
    if (time_of_day != epoch_.time_of_day) {
      CloseEpoch();
      epoch_ = {.time_of_day = time_of_day};
    }
    if (type == "GGA") ReadGga(sentence);
    // A date that is given wins: after a week rollover a receiver's is 19.6 years early.
    if (type == "RMC" && file_.date.empty()) ReadRmc(sentence);
    if (type == "ZDA" && file_.date.empty()) ReadZda(sentence);
    if (type == "GST") ReadGst(sentence);
  }

  std::vector<v1::GnssFix> Finish(Remarks& remarks) {
    CloseEpoch();
    if (fixes_.empty()) {
      throw Error("{}: none of its NMEA sentences is a GGA with a position; no other has a height",
                  file_.path);
    }
    if (!latest_) DateByOption();
    if (assumed_ > 0) {
      remarks.warnings.push_back(fmt::format(
          "{}: {} of its {} fixes have no GST sentence, so their accuracy is assumed from their "
          "quality and dilution; let the receiver send GST",
          file_.path, assumed_, fixes_.size()));
    }
    std::ranges::stable_sort(fixes_, {}, &v1::GnssFix::time_ns);
    WidenHeadingsInTurns(fixes_);
    return std::move(fixes_);
  }

 private:
  void ReadGga(const NmeaSentence& gga) {
    constexpr double kMetresPerMinute = 1852;
    constexpr double kVerticalRatio = 2;
    constexpr double kUnknownDilution = 2;
    if (NmeaText(gga, 2).empty()) return;
    const auto quality =
        GgaQualities().find(static_cast<int>(NmeaNumber(gga, 6, "quality", 0, 99)));
    if (quality == GgaQualities().end() || NmeaText(gga, 9).empty()) return;
    if (NmeaText(gga, 11).empty() && !file_.geoid_separation_m) {
      throw Error(
          "its height is over sea level, and it does not say how far that is above the "
          "ellipsoid; give --geoid-separation");
    }
    v1::GnssFix& fix = epoch_.fix.emplace();
    v1::Geodetic& place = *fix.mutable_position();
    place.set_latitude_deg(NmeaAngleDeg(gga, 2, "the latitude", "NS", 90));
    place.set_longitude_deg(NmeaAngleDeg(gga, 4, "the longitude", "EW", 180));
    const double stated_m =
        NmeaText(gga, 11).empty() ? 0 : NmeaNumber(gga, 11, "the geoid's separation", -200, 200);
    if (stated_m != 0 && file_.geoid_separation_m) {
      throw Error("it states a geoid separation, {} m, so leave out --geoid-separation", stated_m);
    }
    place.set_height_m(NmeaNumber(gga, 9, "the altitude", -1e4, 9e4) +
                       file_.geoid_separation_m.value_or(stated_m));
    fix.set_quality(quality->second.quality);
    if (!NmeaText(gga, 7).empty()) {
      fix.set_satellites(static_cast<uint32_t>(NmeaNumber(gga, 7, "satellites", 0, 255)));
    }
    const double dilution =
        NmeaText(gga, 8).empty() ? kUnknownDilution : NmeaNumber(gga, 8, "HDOP", 0, 1e4);
    epoch_.assumed_sigma_m =
        quality->second.sigma_m * std::max(dilution, 1.0) * Eigen::Vector3d(1, 1, kVerticalRatio);
    const double level_m2 =
        RoundingVariance(NmeaText(gga, 2)) * kMetresPerMinute * kMetresPerMinute;
    epoch_.rounding_m2 = {level_m2, level_m2, RoundingVariance(NmeaText(gga, 9))};
  }

  void ReadRmc(const NmeaSentence& rmc) {
    // Before its first fix, a receiver's date may be anything.
    if (NmeaText(rmc, 2) != "A" || NmeaText(rmc, 9).empty()) return;
    const int ddmmyy = static_cast<int>(NmeaNumber(rmc, 9, "the date", 0, 311299));
    const int year = ddmmyy % 100;
    epoch_.day = NmeaDay(year + (year < 80 ? 2000 : 1900), ddmmyy / 100 % 100, ddmmyy / 10000);
  }

  void ReadZda(const NmeaSentence& zda) {
    if (NmeaText(zda, 4).empty()) return;
    epoch_.day = NmeaDay(static_cast<int>(NmeaNumber(zda, 4, "the year", 1980, 2100)),
                         static_cast<int>(NmeaNumber(zda, 3, "the month", 1, 12)),
                         static_cast<int>(NmeaNumber(zda, 2, "the day", 1, 31)));
  }

  void ReadGst(const NmeaSentence& gst) {
    constexpr std::array<size_t, 3> kEastNorthUp{7, 6, 8};
    Eigen::Vector3d sigma_m;
    for (int axis = 0; axis < 3; ++axis) {
      if (NmeaText(gst, kEastNorthUp[axis]).empty()) return;
      sigma_m[axis] = NmeaNumber(gst, kEastNorthUp[axis], "a deviation", 0, 1e9);
    }
    if (sigma_m.minCoeff() > 0) epoch_.stated_sigma_m = sigma_m;
  }

  /// These have no time, so the first after a fix counts.
  void ReadHeading(const NmeaSentence& sentence) {
    // THS's other modes are dead reckoning, a typed heading, a simulator's and none.
    const std::string_view measured = sentence.fields.front() == "THS" ? "A" : "T";
    if (epoch_.heading_deg || file_.heading_sigma_deg == 0 || NmeaText(sentence, 1).empty() ||
        NmeaText(sentence, 2) != measured) {
      return;
    }
    epoch_.heading_deg = NmeaNumber(sentence, 1, "the heading", 0, 360);
  }

  /// A fix holds its time of day until some sentence has told a date.
  void CloseEpoch() {
    if (epoch_.day) {
      const Time time = *epoch_.day + epoch_.time_of_day;
      if (!latest_) DateBackwards(time);
      latest_ = time;
    }
    if (!epoch_.fix) return;
    if (fixes_.size() == kMaxNmeaFixes) throw Error("it has over {} fixes", kMaxNmeaFixes);
    v1::GnssFix& fix = fixes_.emplace_back(*std::move(epoch_.fix));
    fix.set_time_ns(epoch_.time_of_day.count());
    if (latest_) latest_ = DateNear(*latest_, fix);
    if (epoch_.heading_deg) {
      fix.set_heading_deg(*epoch_.heading_deg);
      fix.set_heading_sigma_deg(file_.heading_sigma_deg);
    }
    if (!epoch_.stated_sigma_m) ++assumed_;
    const Eigen::Vector3d sigma_m = epoch_.stated_sigma_m.value_or(epoch_.assumed_sigma_m);
    const Eigen::Matrix3d covariance = (sigma_m.cwiseAbs2() + epoch_.rounding_m2).asDiagonal();
    fix.mutable_covariance_enu_m2()->Add(covariance.data(), covariance.data() + 9);
  }

  /// Puts a fix on the day that takes it nearest to `near`.
  static Time DateNear(Time near, v1::GnssFix& fix) {
    const Duration time_of_day(fix.time_ns());
    const Time time = std::chrono::round<std::chrono::days>(near - time_of_day) + time_of_day;
    fix.set_time_ns(ToUnixNanoseconds(time));
    fix.set_arrival_time_ns(fix.time_ns());
    if (!IsValidTime(fix.time_ns())) throw Error("its times leave the years 1970 to 2200");
    return time;
  }

  void DateBackwards(Time after_last) {
    for (size_t i = fixes_.size(); i > 0; --i) after_last = DateNear(after_last, fixes_[i - 1]);
  }

  void DateByOption() {
    const std::vector<std::string_view> parts = Split(file_.date, '-');
    if (parts.size() != 3) {
      throw Error(
          "{}: no RMC or ZDA sentence tells the date of its NMEA fixes; give that of the "
          "first, in UTC, as --date YYYY-MM-DD",
          file_.path);
    }
    const auto part = [&](size_t place, double min, double max) {
      return static_cast<int>(CellNumber(std::string(parts[place]), ',', "--date", min, max));
    };
    Time near = NmeaDay(part(0, 1980, 2100), part(1, 1, 12), part(2, 1, 31)) +
                Duration(fixes_.front().time_ns());
    for (v1::GnssFix& fix : fixes_) near = DateNear(near, fix);
  }

  const FixFile& file_;
  NmeaEpoch epoch_;
  std::optional<Time> latest_;
  std::vector<v1::GnssFix> fixes_;
  size_t assumed_ = 0;
};

}  // namespace

bool MayHoldNmea(const std::string& path) {
  constexpr size_t kStartBytes = size_t{1} << 16;
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::string start(kStartBytes, '\0');
  start.resize(OpenInput(path).read(start.data(), std::ssize(start)).gcount());
  // ASCII's first control characters are in every binary format, and in no text.
  bool found = start.find_first_of("\x01\x02") != std::string::npos &&
               !start.starts_with("\xFF\xFE") && !start.starts_with("\xFE\xFF");
  ForEachNmeaSentence(path, kStartBytes, [&found](const NmeaSentence&) { found = true; });
  return found;
}

std::vector<v1::GnssFix> ReadNmea(const FixFile& file, Remarks& remarks) {
  std::map<Checksum, size_t> counts;
  const bool is_longer = ForEachNmeaSentence(
      file.path, kMaxNmeaBytes, [&](const NmeaSentence& sentence) { ++counts[sentence.checksum]; });
  if (is_longer) throw Error("{}: is over the limit of {} bytes", file.path, kMaxNmeaBytes);
  if (counts.empty()) {
    throw Error(
        "{}: is neither an RTKLIB position file nor holds NMEA sentences; `wayfix rtk` makes "
        "positions from raw observations in RINEX, RTCM 3 or UBX",
        file.path);
  }
  // Where sentences have checksums, one with none has been cut.
  const Checksum trusted = counts[Checksum::kRight] + counts[Checksum::kWrong] > 0
                               ? Checksum::kRight
                               : Checksum::kAbsent;
  if (counts[trusted] == 0) throw Error("{}: no NMEA sentence has the right checksum", file.path);
  NmeaDecoder decoder(file);
  size_t damaged = 0;
  ForEachNmeaSentence(file.path, kMaxNmeaBytes, [&](const NmeaSentence& sentence) {
    if (sentence.checksum == trusted) {
      decoder.Add(sentence);
    } else {
      ++damaged;
    }
  });
  if (damaged > 0) {
    remarks.warnings.push_back(fmt::format(
        "{}: left out {} NMEA sentences with a wrong or missing checksum", file.path, damaged));
  }
  return decoder.Finish(remarks);
}

}  // namespace wayfix::csv
