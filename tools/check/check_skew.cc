// Sweeps with no point times: whether the vehicle's motion has skewed them, and how to undo that.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/fusion/lidar_input.h"
#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/geo/earth.h"
#include "core/geo/rotation.h"
#include "tools/check/checks.h"
#include "tools/check/turn_search.h"

namespace wayfix::check {
namespace {

constexpr const char* kSkewCheck = "lidar_skew";

/// What the findings so far would add to a channel's times.
double AdvisedShiftS(const Report& report, Channel channel) {
  const std::string start = fmt::format("{}=", Name(channel));
  for (const Finding& finding : report.findings) {
    for (const auto& [option, value] : finding.repair) {
      if (option != "--shift" || !value.starts_with(start)) continue;
      return ParseNumber(value.substr(start.size())).value();
    }
  }
  return 0;
}

/// Where a track has the vehicle at a sweep's stamp.
struct TrackSighting {
  Geodetic position;
  Eigen::Vector3d velocity_enu_mps;
  double sigma_m = 0;
  /// The point that it follows, in the body frame.
  Eigen::Vector3d lever_arm_m;
};

/// By the best track that has that time, with the clocks mended as advised.
std::optional<TrackSighting> SightingAt(const Inquiry& inquiry, double stamp_s) {
  constexpr double kMaxStepS = 1.3;
  std::optional<TrackSighting> best;
  for (const Channel channel : kTrackChannels) {
    const std::vector<TrackPoint>& track = inquiry.survey.tracks[channel];
    const double time_s =
        stamp_s + AdvisedShiftS(inquiry.report, kLidar) - AdvisedShiftS(inquiry.report, channel);
    const auto after = std::ranges::upper_bound(track, time_s, {}, &TrackPoint::time_s);
    if (after == track.begin() || after == track.end()) continue;
    const TrackPoint& before = *std::prev(after);
    const double span_s = after->time_s - before.time_s;
    const double sigma_m = std::max(before.sigma_m, after->sigma_m);
    if (span_s > kMaxStepS || (best && best->sigma_m <= sigma_m)) continue;
    const Eigen::Vector3d velocity_mps =
        EnuOffset(before.pose.position, after->pose.position) / span_s;
    best = {Displace(before.pose.position, (time_s - before.time_s) * velocity_mps), velocity_mps,
            sigma_m,
            channel == kReference ? Eigen::Vector3d::Zero()
                                  : FromProto(inquiry.survey.rig.antenna_position_m())};
  }
  return best;
}

/// The motion is the sweeps' own, which is as good with rough fixes as with RTK.
std::optional<Motion> FindOnMap(const UntimedSweep& untimed, const TrackSighting& sighting,
                                const Survey& survey, SweepMatcher& matcher) {
  constexpr double kReachM = 4;
  constexpr double kFurthestReachM = 15;
  constexpr double kPreciseM = 0.5;
  constexpr double kCourseDoubtRad = Radians(20);
  const Eigen::Isometry3d T_body_lidar = FromProto(survey.rig.t_body_lidar());
  const Eigen::Vector3d turn_radps = T_body_lidar.linear() * untimed.step.turn_radps;
  const Eigen::Vector3d velocity_mps = T_body_lidar.linear() * untimed.step.velocity_mps -
                                       turn_radps.cross(T_body_lidar.translation());
  const auto q_level_body =
      Eigen::Quaterniond::FromTwoVectors(MeanUp(survey), Eigen::Vector3d::UnitZ());
  const auto course_of = [](const Eigen::Vector3d& way) { return std::atan2(way.y(), way.x()); };
  const Eigen::Quaterniond q_enu_body =
      Exp({0, 0, course_of(sighting.velocity_enu_mps) - course_of(q_level_body * velocity_mps)}) *
      q_level_body;
  const Motion guess{{Displace(sighting.position, q_enu_body * -sighting.lever_arm_m), q_enu_body},
                     q_enu_body * velocity_mps,
                     turn_radps};
  SearchArea area{.radius_m = std::min(kReachM + 3 * sighting.sigma_m, kFurthestReachM)};
  if (sighting.sigma_m < kPreciseM) area.heading_rad = kCourseDoubtRad;
  const std::optional<SweepView> view = ViewOf(*untimed.sweep);
  if (!view) return std::nullopt;
  const MatchResult found = matcher.Search(*view, {}, guess, area);
  if (found.status != MatchStatus::kMatched) return std::nullopt;
  return Motion{found.pose, found.pose.q_enu_body * velocity_mps, turn_radps};
}

struct SkewSamples {
  std::vector<PlacedSweep> sweeps;
  std::vector<TrackSighting> sightings;
};

/// The fastest sweeps that the map has, since those are skewed most.
SkewSamples PlaceSamples(const Inquiry& inquiry, SweepMatcher& matcher) {
  constexpr size_t kWantedSweeps = 5;
  std::vector<UntimedSweep> untimed = inquiry.survey.lidar.untimed.items();
  std::ranges::sort(untimed, std::greater(),
                    [](const UntimedSweep& one) { return one.step.velocity_mps.norm(); });
  SkewSamples samples;
  for (const UntimedSweep& one : untimed) {
    if (samples.sweeps.size() == kWantedSweeps) break;
    const std::optional<TrackSighting> sighting =
        SightingAt(inquiry, UnixSeconds(one.sweep->time_ns()));
    if (!sighting) continue;
    if (const std::optional<Motion> motion = FindOnMap(one, *sighting, inquiry.survey, matcher)) {
      samples.sweeps.push_back({one.sweep.get(), *motion});
      samples.sightings.push_back(*sighting);
    }
  }
  return samples;
}

/// How long after the middle of their turns the sweeps are stamped, beyond the advised shifts: by
/// then the track is that much further on. Nothing if it is too rough to tell.
std::optional<double> LagBehindTrackS(const SkewSamples& samples, const TurnFit& fit) {
  constexpr double kUsefulTurns = 0.15;
  std::vector<double> lags_s;
  for (size_t index = 0; index < samples.sweeps.size(); ++index) {
    const TrackSighting& sighting = samples.sightings[index];
    const MatchResult& match = fit.matches[index];
    const Eigen::Vector2d velocity_mps = samples.sweeps[index].motion.velocity_enu_mps.head<2>();
    if (match.status != MatchStatus::kMatched ||
        std::hypot(sighting.sigma_m, match.map_doubt.earth_m) >
            kUsefulTurns * fit.timing.period_s * velocity_mps.norm()) {
      continue;
    }
    const Eigen::Vector3d lead_m = EnuOffset(match.pose.position, sighting.position) -
                                   match.pose.q_enu_body * sighting.lever_arm_m;
    lags_s.push_back(lead_m.head<2>().dot(velocity_mps) / velocity_mps.squaredNorm());
  }
  return lags_s.empty() ? std::nullopt : std::optional(Median(lags_s));
}

/// The same by the LiDAR's motion against the IMU's, which is rougher.
std::optional<double> LagBehindMotionS(const Inquiry& inquiry, double period_s) {
  for (const ClockOffset& clock : inquiry.report.clocks) {
    // An IMU's sample may be up to half its step late.
    const double doubt_s = clock.sigma_s + inquiry.survey.channels[clock.base].period_s / 2;
    if (clock.channel != kLidar || clock.basis != "motion" || doubt_s > period_s / 4) continue;
    return clock.offset_s + AdvisedShiftS(inquiry.report, kLidar) -
           AdvisedShiftS(inquiry.report, clock.base);
  }
  return std::nullopt;
}

/// Returns whether anything tells where in its turn a sweep is stamped. A small offset of the clock
/// becomes part of that, and its own finding goes.
bool PlaceStamp(Inquiry& inquiry, const SkewSamples& samples, TurnFit& fit) {
  // A tape measure's error in the lever arm gives as much.
  constexpr double kNearTurns = 0.15;
  TurnTiming& timing = fit.timing;
  const std::optional<double> by_track_s = LagBehindTrackS(samples, fit);
  const std::optional<double> lag_s =
      by_track_s ? by_track_s : LagBehindMotionS(inquiry, timing.period_s);
  if (!lag_s) return false;
  timing.stamp_s = *lag_s;
  const double shift_s = AdvisedShiftS(inquiry.report, kLidar);
  const auto is_taken_over = [](const Finding& finding) {
    return finding.code == "clock_offset" && finding.channel == kLidar;
  };
  if (std::erase_if(inquiry.report.findings, is_taken_over) > 0) timing.stamp_s -= shift_s;
  const double turns = timing.stamp_s / timing.period_s;
  const double named_turns = std::clamp(std::round(2 * turns) / 2, -0.5, 0.5);
  if (std::abs(turns - named_turns) < (by_track_s ? kNearTurns : 2 * kNearTurns)) {
    timing.stamp_s = named_turns * timing.period_s;
  }
  return true;
}

Finding SkewFinding(size_t lidar, const TurnFit& fit, bool knows_stamp) {
  const TurnTiming& timing = fit.timing;
  std::string stamp = "nothing tells when in a turn they are stamped";
  if (knows_stamp) {
    const std::optional<std::string_view> name = NameOfStamp(timing);
    stamp = name ? fmt::format("they are stamped at the turn's {}", *name)
                 : fmt::format("they are stamped {:+.3f} s from the turn's middle", timing.stamp_s);
  }
  return {"skewed_sweeps",
          Severity::kError,
          kLidar,
          fmt::format(
              "the sweeps have no point times, and their misfit to the map falls by {:.0f} % "
              "as {} turns of {:.3f} s from {}; {}",
              100 * (1 - fit.misfit), timing.is_clockwise ? "clockwise" : "counterclockwise",
              timing.period_s,
              timing.seam_deg ? fmt::format("{:g} degrees", *timing.seam_deg) : "the first point",
              stamp),
          fmt::format("Time the points by their azimuth. To cure it, have the driver publish point "
                      "times. {}",
                      kCalibrateAdvice),
          {{"--time-points", fmt::format("{}={}", NameOfLidar(lidar), Format(timing))}}};
}

/// Empty if the check can be tried.
std::string_view ObstacleToSkewCheck(const Survey& survey, const MapProbe* map) {
  if (!survey.rig.has_t_body_lidar()) return "the rig has no LiDAR";
  if (map == nullptr || !map->open_matcher) {
    return "the sweeps have no point times; to see if they are de-skewed, give a --map that is "
           "tied "
           "to the earth";
  }
  if (survey.lidar.untimed.items().empty()) {
    return "the sweeps have no point times, but the vehicle is too slow to show any skew";
  }
  return "";
}

}  // namespace

void CheckSkew(Inquiry& inquiry, const MapProbe* map) {
  constexpr size_t kLeastSweeps = 3;
  const Survey& survey = inquiry.survey;
  if (survey.is_quick || 2 * survey.lidar.without_times <= survey.lidar.sweeps) return;
  if (const std::string_view obstacle = ObstacleToSkewCheck(survey, map); !obstacle.empty()) {
    inquiry.Omit(kSkewCheck, std::string(obstacle));
    return;
  }
  const std::unique_ptr<SweepMatcher> matcher = map->open_matcher(ToLidarRig(survey.rig).value());
  const SkewSamples samples = PlaceSamples(inquiry, *matcher);
  if (samples.sweeps.size() < kLeastSweeps) {
    inquiry.Omit(kSkewCheck,
                 "the sweeps have no point times, and too few were found on the map near a fix or "
                 "a reference pose");
    return;
  }
  TurnFit fit = FindTurnTiming(samples.sweeps, survey.channels[kLidar].period_s, *matcher);
  if (fit.timing.period_s == 0) {
    inquiry.Pass(kSkewCheck);
    return;
  }
  const bool knows_stamp = PlaceStamp(inquiry, samples, fit);
  inquiry.Add(SkewFinding(inquiry.lidar, fit, knows_stamp));
}

}  // namespace wayfix::check
