#include "tools/check/turn_timing.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/pcd/timing.h"
#include "core/geo/angle.h"
#include "core/geo/convert.h"

namespace wayfix::check {
namespace {

/// Each with its distance from the middle, in turns.
constexpr std::array<std::pair<std::string_view, double>, 3> kStampPlaces{
    {{"start", -0.5}, {"middle", 0}, {"end", 0.5}}};

double TimingFigure(std::string_view text, double min, double max, std::string_view what) {
  const std::optional<double> number = ParseNumber(text);
  if (!number || *number < min || *number > max) throw Error("'{}' is not {}", text, what);
  return *number;
}

/// A point with no return has no azimuth, and takes that of its neighbour.
cloud::Points BearingsOf(const v1::Sweep& sweep) {
  cloud::Points points;
  for (int i = 0; i < sweep.x_m_size(); ++i) {
    const float size_m = std::abs(sweep.x_m(i)) + std::abs(sweep.y_m(i));
    if (!std::isfinite(size_m) || size_m == 0) continue;
    points.x_m.resize(i + 1, sweep.x_m(i));
    points.y_m.resize(i + 1, sweep.y_m(i));
  }
  return points;
}

}  // namespace

TurnTiming ParseTurnTiming(std::string_view text) {
  constexpr double kShortestTurnS = 0.001;
  const std::vector<std::string_view> parts = Split(text, ',');
  if (parts.size() != 4 || (parts[0] != "clockwise" && parts[0] != "counterclockwise")) {
    throw Error("it must be such as lidar=clockwise,0.1,180,end");
  }
  TurnTiming timing{parts[0] == "clockwise",
                    TimingFigure(parts[1], kShortestTurnS, 1, "the seconds of a turn, up to 1")};
  if (parts[2] != "first") {
    timing.seam_deg = TimingFigure(parts[2], -360, 360, "an angle in degrees, or first");
  }
  for (const auto& [name, turns] : kStampPlaces) {
    if (name != parts[3]) continue;
    timing.stamp_s = turns * timing.period_s;
    return timing;
  }
  timing.stamp_s = TimingFigure(parts[3], -1.5, 1.5, "start, middle, end or seconds up to 1.5");
  return timing;
}

std::optional<std::string_view> NameOfStamp(const TurnTiming& timing) {
  for (const auto& [name, turns] : kStampPlaces) {
    if (timing.stamp_s == turns * timing.period_s) return name;
  }
  return std::nullopt;
}

std::string Format(const TurnTiming& timing) {
  const std::string seconds = fmt::format("{:.3f}", timing.stamp_s);
  return fmt::format("{},{:.4f},{},{}", timing.is_clockwise ? "clockwise" : "counterclockwise",
                     timing.period_s,
                     timing.seam_deg ? fmt::format("{:g}", *timing.seam_deg) : "first",
                     NameOfStamp(timing).value_or(seconds));
}

void TimeByAzimuth(const TurnTiming& timing, v1::Sweep& sweep) {
  if (!sweep.time_offset_s().empty() || sweep.x_m_size() != sweep.y_m_size() ||
      !IsValidTime(sweep.time_ns())) {
    return;
  }
  cloud::Dialect dialect{.timing = cloud::Timing::kAzimuth,
                         .share_at_stamp = 0.5 + timing.stamp_s / timing.period_s,
                         .spin_radps = Radians(timing.is_clockwise ? -360 : 360) / timing.period_s};
  if (timing.seam_deg) dialect.seam_rad = Radians(*timing.seam_deg);
  const std::optional<cloud::SweepTimes> times =
      cloud::TimePoints(BearingsOf(sweep), FromUnixNanoseconds(sweep.time_ns()), dialect);
  if (!times) return;
  sweep.set_time_ns(ToUnixNanoseconds(times->middle));
  sweep.set_arrival_time_ns(std::max(sweep.arrival_time_ns(), ToUnixNanoseconds(times->end)));
  sweep.mutable_time_offset_s()->Add(times->offset_s.begin(), times->offset_s.end());
  sweep.mutable_time_offset_s()->Resize(sweep.x_m_size(), 0);
}

}  // namespace wayfix::check
