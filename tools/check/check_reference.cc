// Whether the tracks move, and whether the reference's attitude fits its own track.

#include <fmt/format.h>

#include <Eigen/LU>
#include <cmath>

#include "core/geo/angle.h"
#include "tools/check/checks.h"
#include "tools/check/repair.h"

namespace wayfix::check {
namespace {

/// Over the drift of a receiver at rest, and over what passing traffic does to the sweeps.
constexpr double kSurelyMovedM = 10;

/// How far the track gets from its first point.
double ReachOf(const std::vector<TrackPoint>& track, double begin_s, double end_s) {
  std::vector<double> distances_m;
  const TrackPoint* first = nullptr;
  for (const TrackPoint& point : track) {
    if (point.time_s < begin_s || point.time_s > end_s) continue;
    if (first == nullptr) first = &point;
    const double distance_m = EnuOffset(first->pose.position, point.pose.position).head<2>().norm();
    distances_m.push_back(std::max(0.0, distance_m - 3 * (first->sigma_m + point.sigma_m)));
  }
  return distances_m.empty() ? 0 : Quantile(distances_m, 0.9);
}

/// Whether the force swings further, from second to second, than a standing vehicle rocks.
bool ImuShowsDriving(const Inquiry& inquiry, double begin_s, double end_s) {
  constexpr double kDrivingDeg = 6;
  const Eigen::Vector3d mean = MeanForce(inquiry.survey);
  if (!inquiry.witnesses[kImu] || mean.norm() < kGravityMps2 / 2) return false;
  const std::array<Signal, 3>& force = inquiry.witnesses[kImu]->inertial[kForce];
  std::optional<Eigen::Vector3d> first;
  for (int second = 1; begin_s + second < end_s; ++second) {
    const double time_s = begin_s + second - 0.5;
    const Eigen::Vector3d now(force[0].Mean(time_s, 1), force[1].Mean(time_s, 1),
                              force[2].Mean(time_s, 1));
    if (std::isnan(now.sum())) continue;
    if (!first) first = now;
    if (DegreesBetween(*first, now) > kDrivingDeg) return true;
  }
  return false;
}

/// How another channel shows that the vehicle moved between two times. Empty if none does.
std::string SignOfMotion(const Survey& survey, Channel suspect, double begin_s, double end_s) {
  const auto is_within = [&](double time_s) { return time_s >= begin_s && time_s <= end_s; };
  PerChannel<double> moved_m{};
  for (const Channel channel : kTrackChannels) {
    moved_m[channel] = ReachOf(survey.tracks[channel], begin_s, end_s);
  }
  Eigen::Vector3d lidar_m = Eigen::Vector3d::Zero();
  for (const LidarStep& step : survey.lidar.steps) {
    if (step.has_velocity && is_within(step.end_s)) {
      lidar_m += step.velocity_mps * (step.end_s - step.begin_s);
    }
  }
  moved_m[kLidar] = lidar_m.norm();
  for (size_t i = 1; i < survey.wheel.size(); ++i) {
    const WheelSample& sample = survey.wheel[i];
    const double span_s = std::min(1.0, sample.time_s - survey.wheel[i - 1].time_s);
    if (is_within(sample.time_s)) moved_m[kWheel] += sample.speed_mps * span_s;
  }
  for (const Channel channel : kChannels) {
    if (channel == suspect || std::abs(moved_m[channel]) < kSurelyMovedM) continue;
    return fmt::format("by the {} channel the vehicle goes {:.0f} m", Name(channel),
                       std::abs(moved_m[channel]));
  }
  return "";
}

/// Whether it leans, and how far it faces from its way of travel, which is NaN at rest.
struct AttitudeMisfit {
  double tilt_deg = 0;
  double heading_deg = 0;

  double Worst() const { return std::fmax(tilt_deg, heading_deg); }
};

AttitudeMisfit MisfitOfAttitude(const std::vector<Travel>& travels, const Repair& repair,
                                double direction) {
  constexpr double kMinSpeedMps = 2;
  constexpr size_t kMinMoving = 5;
  // Not the median: a quaternion in the wrong order is right at some headings.
  constexpr double kShare = 0.75;
  std::vector<double> tilts_deg;
  std::vector<double> headings_deg;
  for (const Travel& travel : travels) {
    const Eigen::Quaterniond q_enu_body = repair.ReferenceAttitude(travel.q_enu_body);
    tilts_deg.push_back(
        DegreesBetween(q_enu_body * Eigen::Vector3d::UnitZ(), Eigen::Vector3d::UnitZ()));
    if (travel.velocity_enu_mps.norm() < kMinSpeedMps) continue;
    headings_deg.push_back(
        DegreesBetween(q_enu_body * Eigen::Vector3d(0, direction, 0), travel.velocity_enu_mps));
  }
  if (headings_deg.size() < kMinMoving) headings_deg.clear();
  return {Quantile(tilts_deg, kShare), Quantile(headings_deg, kShare)};
}

struct AttitudeCause {
  std::string code;
  std::string words;
  Change change;
};

/// The commonest first.
std::vector<AttitudeCause> AttitudeCauses() {
  const std::string order = "--reference-quaternion";
  std::vector<AttitudeCause> causes{
      {"quaternion_order", "were written x,y,z,w and read as w,x,y,z", {order, "z,w,x,y"}},
      {"quaternion_order", "were written w,x,y,z and read as x,y,z,w", {order, "x,y,z,w"}},
      {"reference_attitude", "are inverted", {order, "w,-x,-y,-z"}},
      {"reference_attitude", "are of forward-right-down in north-east-down", {order, "w,y,x,-z"}}};
  for (const Eigen::Matrix3d& axes : AxisOrders()) {
    if (axes.determinant() < 0 || axes.trace() == 3) continue;
    causes.push_back({"reference_attitude",
                      fmt::format("are of a body whose axes point {}", AxesName(axes)),
                      {"--reference-axes", AxesName(axes)}});
  }
  return causes;
}

}  // namespace

void CheckTracksMove(Inquiry& inquiry) {
  constexpr double kFrozenM = 0.5;
  constexpr double kIdenticalM = 1e-3;
  const Survey& survey = inquiry.survey;
  for (const Channel channel : kTrackChannels) {
    const std::vector<TrackPoint>& track = survey.tracks[channel];
    const std::string check = fmt::format("moves.{}", Name(channel));
    if (track.empty()) {
      if (channel == kReference) inquiry.Omit(check, "no reference");
      continue;
    }
    double reach_m = 0;
    for (const TrackPoint& point : track) {
      reach_m = std::max(reach_m, EnuOffset(track[0].pose.position, point.pose.position).norm());
    }
    std::string sign;
    if (reach_m < kFrozenM && channel != kRaw) {
      sign = SignOfMotion(survey, channel, track.front().time_s, track.back().time_s);
      // An IMU that is tilted by hand swings too, but then a live track wanders a little.
      if (sign.empty() && reach_m < kIdenticalM &&
          ImuShowsDriving(inquiry, track.front().time_s, track.back().time_s)) {
        sign = "the IMU shows the vehicle speeding up, braking or cornering";
      }
    }
    if (!sign.empty()) {
      inquiry.Add({fmt::format("{}_frozen", Name(channel)),
                   Severity::kError,
                   channel,
                   fmt::format("all positions lie within {:.2f} m, while {}", reach_m, sign),
                   "Import them again from a source that follows the vehicle, not a fixed "
                   "transform or a base station. The log can be localized without them.",
                   {{"--drop", std::string(Name(channel))}}});
      continue;
    }
    inquiry.witnesses[channel] = TrackWitness(channel, track, inquiry.direction);
    if (channel == kRaw) continue;
    if (reach_m < kFrozenM) {
      inquiry.Omit(check, "it stays put, and no other channel shows that the vehicle moves");
    } else {
      inquiry.Pass(check);
    }
  }
}

void CheckReferenceAttitude(Inquiry& inquiry) {
  // The steepest streets have 20 degrees, and an IMU may be mounted some degrees askew.
  constexpr double kWrongDeg = 30;
  // A rarer cause must fit this much better to be named.
  constexpr double kClearlyBetterDeg = 2;
  const std::string check = "reference_attitude";
  if (!inquiry.witnesses[kReference]) {
    inquiry.Omit(check, inquiry.Has(kReference) ? "the reference is of no use" : "no reference");
    return;
  }
  std::vector<TrackPoint> track = inquiry.survey.tracks[kReference];
  Thinned<Travel> travels;
  for (const Travel& travel : TravelsOf(track)) travels.Add(travel);
  if (travels.items().empty()) {
    travels.Add({track[0].time_s, Eigen::Vector3d::Zero(), track[0].pose.q_enu_body});
  }
  const AttitudeMisfit misfit = MisfitOfAttitude(travels.items(), {}, inquiry.direction);
  const bool stands = std::isnan(misfit.heading_deg);
  if (stands) inquiry.Omit("reference_heading", "the vehicle stands or crawls");
  if (misfit.Worst() < kWrongDeg) {
    inquiry.Pass(stands ? "reference_tilt" : check);
    inquiry.witnesses[kReference] = PoseWitness(track);
    return;
  }

  Finding finding{check, Severity::kError, kReference,
                  fmt::format("the poses lean by {:.0f} degrees", misfit.tilt_deg),
                  "Import poses that take the IMU's right, forward and up to east, north and up."};
  if (!stands) {
    finding.evidence +=
        fmt::format(" and face {:.0f} degrees from their way of travel", misfit.heading_deg);
  }
  std::optional<AttitudeCause> best;
  double best_deg = kWrongDeg / 2 + kClearlyBetterDeg;
  for (const AttitudeCause& cause : AttitudeCauses()) {
    const double worst_deg =
        MisfitOfAttitude(travels.items(), Repair({cause.change}), inquiry.direction).Worst();
    if (worst_deg > best_deg - kClearlyBetterDeg) continue;
    best = cause;
    best_deg = worst_deg;
  }
  if (best) {
    finding.code = best->code;
    finding.evidence +=
        fmt::format("; they fit to {:.0f} degrees if the quaternions {}", best_deg, best->words);
    finding.remedy = "Convert them, and build any map that was made from them again.";
    finding.repair = {best->change};
    const Repair repair(finding.repair);
    for (TrackPoint& point : track) {
      point.pose.q_enu_body = repair.ReferenceAttitude(point.pose.q_enu_body);
    }
    inquiry.witnesses[kReference] = PoseWitness(track);
  }
  inquiry.Add(finding);
}

}  // namespace wayfix::check
