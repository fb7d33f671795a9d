#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/lidar/backend/point_picker.h"
#include "core/lidar/odometry/motion_filter.h"
#include "core/map/placement.h"

namespace wayfix {

/// Why a sweep could not place the vehicle in every direction.
enum class Weakness {
  kNone,
  kCorridor,
  kOpenGround,
  kTooFewPoints,
  kNoFit,
  kGap,  ///< Nothing tells the way from the sweep before, so a new frame begins.
};

/// Where a sweep was taken, in the odometry's own frame.
struct OdometryStep {
  Time time;
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  /// Of the step from the sweep before, in what the LiDAR did not see.
  Eigen::Matrix3d slip_m2 = Eigen::Matrix3d::Zero();
  double turn_slip_rad2 = 0;
  Weakness weakness = Weakness::kNone;
  /// Projects onto the directions that this sweep did not show. It is not stored.
  Eigen::Matrix3d blind = Eigen::Matrix3d::Zero();

  template <typename Archive>
  void Serialize(Archive& archive) {
    archive(time, pose, slip_m2, turn_slip_rad2, weakness);
  }
};

/// Follows a vehicle by fitting each sweep to the structure of those before it. Between sweeps it
/// goes by the IMU, or else by given poses, or else at a constant twist.
class Odometry {
 public:
  /// `imu` is all of the drive's samples in order, or none, and must outlive it. With no
  /// `velocity_body_mps` and no given pose, the first sweeps are skewed: see velocity_body_mps().
  Odometry(LidarRig rig, const PointOptions& points, std::span<const ins::ImuSample> imu = {},
           const ins::ImuNoise& noise = {},
           std::optional<Eigen::Vector3d> velocity_body_mps = std::nullopt);

  /// A longer step of the clock is a gap in the recording, and so is one as far back.
  static constexpr Duration kLongestStep = std::chrono::seconds(5);

  /// `time` must be later than the last, but for a gap. `given` is another source's word on the
  /// motion then.
  OdometryStep Add(const SweepView& sweep, Time time, const std::optional<Motion>& given);

  /// Of the sweep that was added last: at most `most` well-spread points, de-skewed, in the body
  /// frame.
  std::vector<Float3> PickPoints(const SweepView& sweep, size_t most) const;

  /// After a few sweeps, this is good for starting over with.
  Eigen::Vector3d velocity_body_mps() const {
    return filter_.pose().linear().transpose() * filter_.velocity_mps();
  }
  const MotionFilter& filter() const { return filter_; }

  template <typename Archive>
  void Serialize(Archive& archive) {
    archive(filter_, structure_, sweeps_, time_, has_given_, given_, rate_radps_, laid_at_,
            swept_at_m_, slipped_m_);
  }

 private:
  void Begin(Time time, const std::optional<Motion>& given);
  /// Returns whether the vehicle is where it was before a gap.
  bool HasStayed(const SweepView& sweep);
  void Advance(const SweepView& sweep, const std::optional<Motion>& given, OdometryStep& step);
  /// Returns whether the rate that de-skews the sweep was measured.
  bool Predict(Time time, const std::optional<Motion>& given);
  /// From `first` to `last`, both interpolated. Empty where the IMU has a gap.
  std::vector<ins::ImuSample> SamplesOver(Time first, Time last) const;
  std::optional<Eigen::Vector3d> MeanRateAround(Time time) const;
  Deskew MakeBodyDeskew() const;
  SurfaceFit Fit(const std::vector<Float3>& points_m);
  void NoteSlip(const SurfaceFit& fit, double elapsed_s, OdometryStep& step);
  void LayDown(const SweepView& sweep, bool is_held);

  LidarRig rig_;
  PointOptions points_;
  std::span<const ins::ImuSample> imu_;
  ins::ImuNoise noise_;
  std::optional<Eigen::Vector3d> first_velocity_mps_;
  PointPicker sparse_;
  PointPicker dense_;

  MotionFilter filter_;
  VoxelMap structure_;
  uint64_t sweeps_ = 0;
  Time time_;
  /// The given pose at that time, against the earth's centre.
  bool has_given_ = false;
  Eigen::Isometry3d given_ = Eigen::Isometry3d::Identity();
  Eigen::Vector3d rate_radps_ = Eigen::Vector3d::Zero();
  /// Where structure was last added, and last thrown out.
  Eigen::Isometry3d laid_at_ = Eigen::Isometry3d::Identity();
  Eigen::Vector3d swept_at_m_ = Eigen::Vector3d::Zero();
  /// The doubt that has built up since the LiDAR last saw every direction.
  double slipped_m_ = 0;
};

}  // namespace wayfix
