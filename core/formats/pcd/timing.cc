#include "core/formats/pcd/timing.h"

#include <algorithm>
#include <cmath>

#include "core/geo/angle.h"

namespace wayfix::cloud {
namespace {

std::vector<double> TimesByAzimuth(const Points& points, const Dialect& dialect) {
  constexpr double kTurnRad = Radians(360);
  // The lasers of one firing point a few degrees apart, so some are behind the first point.
  constexpr double kFiringWidthRad = Radians(15);
  constexpr size_t kFirstShare = 8;
  const double seam_rad = dialect.seam_rad.value_or(std::atan2(points.y_m[0], points.x_m[0]));
  const double rate_radps = std::abs(dialect.spin_radps);
  std::vector<double> times_s(points.x_m.size());
  for (size_t i = 0; i < times_s.size(); ++i) {
    const double past_seam_rad = std::atan2(points.y_m[i], points.x_m[i]) - seam_rad;
    double turned_rad = WrapAngle(dialect.spin_radps > 0 ? past_seam_rad : -past_seam_rad);
    if (turned_rad < 0) turned_rad += kTurnRad;
    if (!dialect.seam_rad) {
      const size_t edge = times_s.size() / kFirstShare;
      if (i < edge && turned_rad > kTurnRad - kFiringWidthRad) turned_rad -= kTurnRad;
      if (i >= times_s.size() - edge && turned_rad < kFiringWidthRad) turned_rad += kTurnRad;
    }
    times_s[i] = (turned_rad - dialect.share_at_stamp * kTurnRad) / rate_radps;
  }
  return times_s;
}

/// Each point's time minus the stamp.
std::vector<double> TimesFromStamp(const Points& points, Time stamp, const Dialect& dialect) {
  if (dialect.timing == Timing::kAzimuth) return TimesByAzimuth(points, dialect);
  if (points.time.empty()) return {};
  double zero_s = 0;
  if (dialect.timing == Timing::kAbsolute) zero_s = ToSeconds(stamp.time_since_epoch());
  if (dialect.timing == Timing::kOtherClock) {
    const auto [first, last] = std::ranges::minmax(points.time);
    zero_s = std::lerp(first, last, dialect.share_at_stamp) * dialect.time_unit_s;
  }
  std::vector<double> times_s = points.time;
  for (double& time : times_s) time = time * dialect.time_unit_s - zero_s;
  return times_s;
}

}  // namespace

std::optional<SweepTimes> TimePoints(const Points& points, Time stamp, const Dialect& dialect) {
  constexpr double kMaxFromStampS = 2 * kMaxSweepS;
  if (points.x_m.empty()) return std::nullopt;
  if (dialect.timing == Timing::kNone) {
    const Time middle = stamp + FromSeconds(dialect.middle_s);
    return SweepTimes{.middle = middle, .end = std::max(middle, stamp)};
  }
  const std::vector<double> times_s = TimesFromStamp(points, stamp, dialect);
  if (times_s.empty()) return std::nullopt;
  const auto [first_s, last_s] = std::ranges::minmax(times_s);
  const bool is_one_sweep =
      first_s >= -kMaxFromStampS && last_s <= kMaxFromStampS && last_s - first_s <= kMaxFromStampS;
  if (!is_one_sweep) return std::nullopt;

  const double middle_s = (first_s + last_s) / 2;
  SweepTimes times{.middle = stamp + FromSeconds(middle_s), .end = stamp + FromSeconds(last_s)};
  times.offset_s.reserve(times_s.size());
  for (const double time_s : times_s)
    times.offset_s.push_back(static_cast<float>(time_s - middle_s));
  return times;
}

std::optional<Time> StampOfPoints(const Points& points, const Dialect& dialect) {
  constexpr double kYear2100S = 4.1e9;
  if (dialect.timing != Timing::kAbsolute || points.time.empty()) return std::nullopt;
  const double first_s = std::ranges::min(points.time) * dialect.time_unit_s;
  if (first_s < 0 || first_s > kYear2100S) return std::nullopt;
  return Time(FromSeconds(first_s));
}

}  // namespace wayfix::cloud
