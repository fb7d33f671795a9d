// The rig's LiDAR against what the sweeps show: where the road is, and which way the vehicle goes.

#include <fmt/format.h>

#include <Eigen/LU>
#include <cmath>

#include "core/geo/convert.h"
#include "core/geo/rotation.h"
#include "tools/check/checks.h"
#include "tools/check/repair.h"

namespace wayfix::check {
namespace {

/// The body's axes are the IMU's, which may be mounted some degrees askew, and the road is not
/// flat.
constexpr double kMountToleranceDeg = 20;
/// Springs, load and the road's crown.
constexpr double kMountHeightToleranceM = 0.5;

struct Mount {
  Eigen::Quaterniond q_body_lidar;
  Eigen::Vector3d position_m;
};

/// The way of travel, in the LiDAR's frame.
struct Heading {
  Eigen::Vector3d forward;
  /// Too fast or too far to be in reverse.
  bool has_sign = false;
  /// Another sensor gives the same speed, so the sweeps did not follow other traffic.
  bool is_confirmed = false;
};

struct MountEvidence {
  std::optional<Plane> road;
  std::optional<Heading> heading;
  /// Where gravity is by the IMU, if that is upright.
  Eigen::Vector3d body_up = Eigen::Vector3d::UnitZ();
  std::optional<double> body_height_m;
};

/// Each is 0 where there is no evidence.
struct MountMisfit {
  double tilt_deg = 0;
  /// From forward to the way of travel, counter-clockwise.
  double yaw_deg = 0;
  /// The LiDAR's height over the road as it is seen, less the rig's.
  double height_m = 0;

  bool TurnsRight() const { return std::max(tilt_deg, std::abs(yaw_deg)) < kMountToleranceDeg; }
  bool Fits() const { return TurnsRight() && std::abs(height_m) < kMountHeightToleranceM; }
};

MountMisfit MisfitOfMount(const Mount& mount, const MountEvidence& evidence) {
  MountMisfit misfit;
  if (evidence.road) {
    const Eigen::Vector3d up = mount.q_body_lidar * evidence.road->normal;
    misfit.tilt_deg = std::min(DegreesBetween(up, Eigen::Vector3d::UnitZ()),
                               DegreesBetween(up, evidence.body_up));
    if (evidence.body_height_m) {
      misfit.height_m = evidence.road->distance_m - *evidence.body_height_m - mount.position_m.z();
    }
  }
  if (evidence.heading) {
    Eigen::Vector3d way = mount.q_body_lidar * evidence.heading->forward;
    if (!evidence.heading->has_sign && way.y() < 0) way = -way;
    misfit.yaw_deg = std::copysign(DegreesBetween(way, Eigen::Vector3d::UnitY()), -way.x());
  }
  return misfit;
}

/// The plane that most sweeps agree on. One that bears out the rig is preferred to a somewhat
/// larger one, which in a tunnel may be the wall.
std::optional<Plane> AgreedRoad(const LidarSurvey& lidar, const Eigen::Vector3d& rig_up) {
  constexpr double kRigAdvantage = 4;
  constexpr double kAgreementDeg = 10;
  constexpr double kMajority = 0.6;
  std::vector<Plane> chosen;
  for (const std::vector<Plane>& planes : lidar.roads.items()) {
    if (planes.empty()) continue;
    chosen.push_back(*std::ranges::max_element(planes, {}, [&](const Plane& plane) {
      const bool fits_rig = DegreesBetween(plane.normal, rig_up) < kMountToleranceDeg;
      return plane.weight * (fits_rig ? kRigAdvantage : 1);
    }));
  }
  for (const Plane& candidate : chosen) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    std::vector<double> distances_m;
    std::vector<double> widths_m;
    for (const Plane& plane : chosen) {
      if (DegreesBetween(plane.normal, candidate.normal) > kAgreementDeg) continue;
      sum += plane.normal;
      distances_m.push_back(plane.distance_m);
      widths_m.push_back(plane.width_m);
    }
    if (distances_m.size() >= kMajority * lidar.roads.items().size()) {
      return Plane{sum.normalized(), Median(distances_m), Median(widths_m)};
    }
  }
  return std::nullopt;
}

/// Whether other sensors give the step's speed. Nothing if none has a speed at its time.
std::optional<bool> IsSpeedBorneOut(const Inquiry& inquiry, const LidarStep& step) {
  constexpr double kTolerance = 0.25;
  std::optional<bool> borne_out;
  for (const std::optional<Witness>& witness : inquiry.witnesses) {
    if (!witness) continue;
    const double speed_mps = witness->speed_mps.Mean(step.end_s, step.end_s - step.begin_s);
    if (std::isnan(speed_mps)) continue;
    if (std::abs(speed_mps / step.velocity_mps.norm() - 1) < kTolerance) return true;
    borne_out = false;
  }
  return borne_out;
}

/// In a tighter curve, a LiDAR ahead of the rear axle moves sideways by some degrees, or by one.
constexpr double kGentleRadiusM = 20;
constexpr double kStraightRadiusM = 150;

std::optional<Heading> AgreedHeading(const Inquiry& inquiry, double min_radius_m) {
  constexpr double kMinSpeedMps = 0.8;
  constexpr double kMinDistanceM = 2;
  constexpr double kAgreedShare = 0.7;
  constexpr double kNoReverseMps = 5;
  constexpr double kNoReverseM = 50;
  Eigen::Vector3d sum_m = Eigen::Vector3d::Zero();
  double distance_m = 0;
  double confirmed_m = 0;
  double duration_s = 0;
  for (const LidarStep& step : inquiry.survey.lidar.steps) {
    const double speed_mps = step.velocity_mps.norm();
    if (!step.has_velocity || speed_mps < kMinSpeedMps) continue;
    if (speed_mps < min_radius_m * step.turn_radps.norm()) continue;
    const std::optional<bool> borne_out = IsSpeedBorneOut(inquiry, step);
    if (!borne_out.value_or(true)) continue;
    const double span_s = step.end_s - step.begin_s;
    sum_m += step.velocity_mps * span_s;
    distance_m += speed_mps * span_s;
    if (borne_out.has_value()) confirmed_m += speed_mps * span_s;
    duration_s += span_s;
  }
  if (distance_m < kMinDistanceM || sum_m.norm() < kAgreedShare * distance_m) return std::nullopt;
  return Heading{inquiry.direction * sum_m.normalized(),
                 distance_m > kNoReverseMps * duration_s || distance_m > kNoReverseM,
                 confirmed_m >= kMinDistanceM};
}

/// The least turn that takes one direction to the other. Opposite ones turn about `fallback_axis`.
Eigen::Quaterniond TurnBetween(const Eigen::Vector3d& from, const Eigen::Vector3d& to,
                               const Eigen::Vector3d& fallback_axis) {
  const Eigen::Vector3d axis = from.cross(to);
  return Exp(Radians(DegreesBetween(from, to)) *
             (axis.norm() > 1e-9 ? axis.normalized() : fallback_axis));
}

/// `mount`, turned just enough to fit the evidence.
Mount MeasuredMount(Mount mount, const MountEvidence& evidence) {
  Eigen::Quaterniond& rotation = mount.q_body_lidar;
  if (evidence.road) {
    rotation = TurnBetween(rotation * evidence.road->normal, Eigen::Vector3d::UnitZ(),
                           Eigen::Vector3d::UnitY()) *
               rotation;
  }
  if (evidence.heading) {
    Eigen::Vector3d way = rotation * evidence.heading->forward;
    way.z() = 0;
    rotation = TurnBetween(way, Eigen::Vector3d::UnitY(), Eigen::Vector3d::UnitZ()) * rotation;
  }
  return mount;
}

struct MountCause {
  std::string code;
  std::string words;
  Mount mount;
};

/// The first of the usual mistakes whose undoing fits, or else what was measured.
MountCause ExplainMount(const Mount& mount, const MountEvidence& evidence) {
  const auto& [rotation, position_m] = mount;
  const Mount inverse{rotation.conjugate(), -(rotation.conjugate() * position_m)};
  if (MisfitOfMount(inverse, evidence).Fits()) {
    return {"extrinsics_inverted", "the inverse of the rig's transform fits", inverse};
  }
  if (MisfitOfMount(mount, evidence).TurnsRight()) return {"lidar_height", "", mount};

  std::vector<MountCause> causes{
      {"quaternion_order",
       "it fits if its quaternion was written x,y,z,w and read as w,x,y,z",
       {{rotation.z(), rotation.w(), rotation.x(), rotation.y()}, position_m}},
      {"quaternion_order",
       "it fits if its quaternion was written w,x,y,z and read as x,y,z,w",
       {{rotation.x(), rotation.y(), rotation.z(), rotation.w()}, position_m}}};
  // By their traces: quarter turns, thirds of a turn about a diagonal, and half turns.
  for (const int trace : {1, 0, -1}) {
    for (const Eigen::Matrix3d& axes : AxisOrders()) {
      if (axes.determinant() < 0 || axes.trace() != trace) continue;
      causes.push_back(
          {"extrinsics_turned",
           fmt::format("it fits if the rig is of a body whose axes point {}", AxesName(axes)),
           {Eigen::Quaterniond(axes) * rotation, position_m}});
    }
  }
  for (const MountCause& cause : causes) {
    if (MisfitOfMount(cause.mount, evidence).TurnsRight()) return cause;
  }
  return {"extrinsics_turned", "the rotation below is only measured, to some degrees",
          MeasuredMount(mount, evidence)};
}

Change RotationChange(const Eigen::Quaterniond& rotation) {
  return {"--lidar-rotation", fmt::format("{:.7f},{:.7f},{:.7f},{:.7f}", rotation.x(), rotation.y(),
                                          rotation.z(), rotation.w())};
}

std::string DescribeMisfit(const MountMisfit& misfit, const MountEvidence& evidence) {
  if (misfit.tilt_deg >= kMountToleranceDeg) {
    return fmt::format("by the rig, the road in the sweeps leans by {:.0f} degrees",
                       misfit.tilt_deg);
  }
  if (!misfit.TurnsRight()) {
    return fmt::format(
        "by the rig, the sweeps show the vehicle driving {:.0f} degrees {} of forward",
        std::abs(misfit.yaw_deg), misfit.yaw_deg > 0 ? "left" : "right");
  }
  return fmt::format("the sweeps put the LiDAR {:.2f} m over the road, and the rig {:.2f} m",
                     evidence.road->distance_m, evidence.road->distance_m - misfit.height_m);
}

Severity SeverityOfMisfit(const MountMisfit& misfit, const MountEvidence& evidence) {
  // A wall that is as near as a road cannot be seen this far up and down.
  constexpr double kRoadWidthM = 3;
  constexpr double kReverseDeg = 180 - kMountToleranceDeg;
  if (misfit.tilt_deg >= kMountToleranceDeg) {
    return evidence.road->width_m > kRoadWidthM ? Severity::kFatal : Severity::kWarning;
  }
  if (misfit.TurnsRight()) return Severity::kError;
  const bool may_reverse = std::abs(misfit.yaw_deg) > kReverseDeg;
  const bool height_is_off = std::abs(misfit.height_m) >= kMountHeightToleranceM;
  if (!evidence.heading->is_confirmed && may_reverse && !height_is_off) return Severity::kWarning;
  return evidence.heading->is_confirmed && (!may_reverse || height_is_off) ? Severity::kFatal
                                                                           : Severity::kError;
}

void PassMount(Inquiry& inquiry, const Mount& mount, const MountEvidence& evidence) {
  if (evidence.road) inquiry.Pass("lidar_tilt");
  if (evidence.road && evidence.body_height_m) inquiry.Pass("lidar_height");
  if (evidence.heading) inquiry.Pass("lidar_heading");
  // A few sweeps show no more than the lean of one spot of road.
  if (inquiry.survey.is_quick) return;
  const std::optional<Heading> straight = AgreedHeading(inquiry, kStraightRadiusM);
  const std::optional<Heading>& heading = straight ? straight : evidence.heading;
  AskewEvidence askew{.is_straight = straight.has_value()};
  if (evidence.road) askew.road_up = mount.q_body_lidar * evidence.road->normal;
  if (heading && (heading->has_sign || heading->is_confirmed)) {
    askew.way = mount.q_body_lidar * heading->forward;
  }
  CheckLidarAskew(inquiry, askew);
}

/// Returns the mount to go on with.
Mount ReportMount(Inquiry& inquiry, const Mount& mount, const MountEvidence& evidence) {
  const MountMisfit misfit = MisfitOfMount(mount, evidence);
  const MountCause cause = ExplainMount(mount, evidence);
  Finding finding{cause.code, SeverityOfMisfit(misfit, evidence), kLidar,
                  DescribeMisfit(misfit, evidence)};
  if (cause.code == "lidar_height") {
    inquiry.body_height_m = *evidence.body_height_m + misfit.height_m;
    finding.severity = Severity::kWarning;
    finding.remedy =
        "Measure the IMU's height over the road and the LiDAR's over the IMU. If the first is "
        "wrong, this mends it; if the second, give --lidar-position.";
    finding.repair = {{"--body-height", fmt::format("{:.2f}", *inquiry.body_height_m)}};
  } else {
    finding.evidence += "; " + cause.words;
    finding.remedy =
        "The rig must take points from the LiDAR's frame to the IMU's right, forward and up. Check "
        "its position too, and build any map that was made with it again.";
    finding.remedy += fmt::format(" {}", kCalibrateAdvice);
    finding.repair = {RotationChange(cause.mount.q_body_lidar)};
  }
  if (cause.code == "extrinsics_inverted") {
    const Eigen::Vector3d& position_m = cause.mount.position_m;
    finding.repair.push_back(
        {"--lidar-position",
         fmt::format("{:.4f},{:.4f},{:.4f}", position_m.x(), position_m.y(), position_m.z())});
  }
  inquiry.Add(finding);
  return cause.mount;
}

}  // namespace

void CheckLidarMount(Inquiry& inquiry) {
  const Survey& survey = inquiry.survey;
  if (survey.lidar.sweeps == 0) {
    inquiry.Omit("lidar_mount", inquiry.Has(kLidar) ? "the sweeps have no points" : "no sweeps");
    return;
  }
  const bool is_stated = survey.rig.has_t_body_lidar();
  Mount mount{Eigen::Quaterniond::Identity(), Eigen::Vector3d::Zero()};
  if (is_stated) {
    mount = {FromProto(survey.rig.t_body_lidar().rotation()),
             FromProto(survey.rig.t_body_lidar().translation_m())};
  }
  MountEvidence evidence{
      .road = AgreedRoad(survey.lidar, mount.q_body_lidar.conjugate() * Eigen::Vector3d::UnitZ()),
      .heading = AgreedHeading(inquiry, kGentleRadiusM),
      .body_up = MeanUp(survey),
      .body_height_m = inquiry.body_height_m};

  if (!evidence.road) inquiry.Omit("lidar_tilt", "the sweeps agree on no road plane");
  if (!evidence.heading) {
    inquiry.Omit("lidar_heading",
                 "the vehicle stands, or the sweeps do not show its way of travel");
  } else if (!evidence.heading->has_sign) {
    inquiry.Omit("lidar_half_turn", "so short and slow a drive may be in reverse");
  }
  if (evidence.road && !evidence.body_height_m) {
    inquiry.Omit("lidar_height", "the rig does not state the IMU's height over the road");
  }

  if (!is_stated) {
    mount = MeasuredMount(mount, evidence);
    inquiry.Add({"no_extrinsics", Severity::kError, kLidar,
                 "the log has sweeps, but its rig has no LiDAR",
                 fmt::format("Give the calibration to `wayfix repair` as --rig, or as "
                             "--lidar-position and --lidar-rotation. The sweeps suggest about {}.",
                             RotationChange(mount.q_body_lidar).value)});
  } else if (!MisfitOfMount(mount, evidence).Fits()) {
    mount = ReportMount(inquiry, mount, evidence);
  } else {
    PassMount(inquiry, mount, evidence);
  }
  if (evidence.road && !inquiry.body_height_m) {
    inquiry.body_height_m = evidence.road->distance_m - mount.position_m.z();
  }
  Witness witness = LidarWitness(survey.lidar.steps, mount.q_body_lidar);
  if (!evidence.heading || !evidence.heading->has_sign) {
    // Nothing bears out the rig's forward axis, so the IMU's must not be judged by it.
    witness.inertial[kForce] = {};
    witness.inertial[kTurn][0] = {};
    witness.inertial[kTurn][1] = {};
  }
  inquiry.witnesses[kLidar] = std::move(witness);
}

}  // namespace wayfix::check
