#include "core/formats/import/reference.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/quantile.h"
#include "core/geo/convert.h"

namespace wayfix::importer {

Reference::Reference(const WorldOptions& options, const Eigen::Vector3d& antenna_m)
    : is_wanted_(options.is_given() && !options.local),
      is_local_(options.local),
      origin_sigma_m_(options.origin_sigma_m),
      stated_frame_(WorldFrame::Stated(options)),
      antenna_m_(antenna_m) {}

void Reference::AddPose(const LocalPose& pose) {
  if (poses_.size() == kMaxPoses) throw Error("there are over {} poses", kMaxPoses);
  // A wrong option should not wait for the end of a long import.
  if (poses_.empty() && stated_frame_) stated_frame_->Place(pose);
  poses_.push_back(pose);
}

void Reference::AddFix(const v1::GnssFix& fix) {
  constexpr double kMaxSigmaM = 1e4;
  const bool is_sound =
      IsValidTime(fix.time_ns()) && IsValid(fix.position()) && fix.covariance_enu_m2_size() == 9;
  if (!is_wanted_ || !is_sound || fixes_.size() == kMaxPoses) return;
  const double sigma_m = std::sqrt(std::max(fix.covariance_enu_m2(0), fix.covariance_enu_m2(4)));
  const bool says_anything = sigma_m < kMaxSigmaM;  // False for NaN.
  if (!says_anything) return;
  fixes_.push_back({FromUnixNanoseconds(fix.time_ns()), FromProto(fix.position()), sigma_m});
}

/// Poses of a camera, or in north-east-down axes, would give a map that stands on its side.
void Reference::CheckUpright() const {
  constexpr double kMaxTiltDeg = 45;
  constexpr double kStepM = 5;
  std::vector<double> uprights;
  std::vector<double> climbs;
  Eigen::Vector3d mark_m = poses_.front().position_m;
  for (const LocalPose& pose : poses_) {
    uprights.push_back((pose.rotation * Eigen::Vector3d::UnitZ()).z());
    const Eigen::Vector3d step_m = pose.position_m - mark_m;
    if (step_m.norm() < kStepM) continue;
    climbs.push_back(std::abs(step_m.z()) / step_m.norm());
    mark_m = pose.position_m;
  }
  const double tilt_deg = Degrees(std::acos(std::clamp(MedianOf(uprights), -1.0, 1.0)));
  const double climb_deg = climbs.empty() ? 0 : Degrees(std::asin(std::min(MedianOf(climbs), 1.0)));
  if (std::max(tilt_deg, climb_deg) <= kMaxTiltDeg) return;
  throw Error(
      "by its poses the vehicle {} {:.0f} degrees; their frame's z must point up, and their "
      "quaternions be x, y, z, w. KITTI's camera poses need their calib.txt",
      tilt_deg > climb_deg ? "leans by" : "climbs at", std::max(tilt_deg, climb_deg));
}

void Reference::CompareWithFixes(const Trajectory& trajectory, Remarks& remarks) const {
  constexpr double kMaxExcessM = 2;
  std::vector<double> level_m;
  std::vector<double> over_m;
  std::vector<double> sigmas_m;
  for (const PlacedFix& fix : fixes_) {
    const std::optional<Pose> pose = trajectory.PoseAt(fix.time);
    if (!pose) continue;
    const Eigen::Vector3d miss_m =
        EnuOffset(fix.position, pose->position) + pose->q_enu_body * antenna_m_;
    level_m.push_back(miss_m.head<2>().norm());
    over_m.push_back(miss_m.z());
    sigmas_m.push_back(fix.sigma_m);
  }
  if (level_m.empty()) return;
  const double allowed_m = kMaxExcessM + 3 * MedianOf(sigmas_m);
  if (MedianOf(level_m) <= allowed_m && std::abs(MedianOf(over_m)) <= 2 * allowed_m) return;
  remarks.warnings.push_back(fmt::format(
      "the poses are {:.1f} m beside the fixes and {:.1f} m over them; check the zone or the "
      "origin, and that heights are over the ellipsoid",
      MedianOf(level_m), MedianOf(over_m)));
}

Trajectory Reference::Write(LogWriter& writer, Remarks& remarks) {
  // Long enough to smooth the jitter of poses at 100 Hz, and to reach the next one at 10 Hz.
  constexpr Duration kVelocitySpan = std::chrono::milliseconds(200);
  if (poses_.empty()) return Trajectory({});
  std::ranges::stable_sort(poses_, {}, &LocalPose::time);
  const auto repeats = std::ranges::unique(poses_, {}, &LocalPose::time);
  if (!repeats.empty()) {
    remarks.warnings.push_back(
        fmt::format("left out {} poses that repeat another's time", repeats.size()));
  }
  poses_.erase(repeats.begin(), repeats.end());
  CheckUpright();

  const WorldFrame frame =
      stated_frame_ ? *stated_frame_ : AlignToFixes(poses_, antenna_m_, fixes_, remarks);
  std::vector<TimedPose> placed;
  placed.reserve(poses_.size());
  for (const LocalPose& pose : poses_) placed.push_back({pose.time, frame.Place(pose)});
  Trajectory trajectory(std::move(placed));
  CompareWithFixes(trajectory, remarks);

  for (size_t i = 0; i < poses_.size(); ++i) {
    const Time time = trajectory.poses()[i].time;
    const Pose& pose = trajectory.poses()[i].pose;
    v1::ReferencePose reference;
    reference.set_time_ns(ToUnixNanoseconds(time));
    *reference.mutable_position() = ToProto(pose.position);
    *reference.mutable_q_enu_body() = ToProto(pose.q_enu_body);
    reference.set_position_sigma_m(poses_[i].position_sigma_m);
    reference.set_origin_sigma_m(std::hypot(origin_sigma_m_, frame.sigma_m()));
    // Publishers disagree on the frame of a twist, and many leave it zero.
    const std::optional<Motion> motion = trajectory.MotionAt(time, kVelocitySpan);
    if (motion && motion->velocity_enu_mps.norm() < kMaxSpeedMps) {
      *reference.mutable_velocity_enu_mps() = ToProto(motion->velocity_enu_mps);
    }
    writer.Write(reference);
  }
  if (is_local_) return trajectory;
  const v1::Geodetic start = ToProto(trajectory.poses().front().pose.position);
  remarks.notes.push_back(
      fmt::format("the reference starts at latitude {:.6f}, longitude {:.6f}, height {:.1f} m",
                  start.latitude_deg(), start.longitude_deg(), start.height_m()));
  return trajectory;
}

}  // namespace wayfix::importer
