#pragma once

#include <span>

#include "core/ins/imu_noise.h"
#include "core/lidar/odometry/surface_fit.h"

namespace wayfix {

/// The odometry's error-state Kalman filter, after FAST-LIO2 (Xu et al. 2022). Its frame is that of
/// the odometry's own structure, which is not tied to the earth, so gravity is one of its states.
class MotionFilter {
 public:
  MotionFilter() = default;
  /// `velocity_sigma_mps` is along each of the body's axes.
  MotionFilter(const Eigen::Quaterniond& q_odometry_body, const Eigen::Vector3d& velocity_body_mps,
               const Eigen::Vector3d& velocity_sigma_mps, const ins::ImuNoise& imu);

  // Three ways from one sweep to the next.

  /// The first sample is at the last sweep's time, and the last at the next one's.
  void Integrate(std::span<const ins::ImuSample> samples, const ins::ImuNoise& imu);
  /// By a step of given poses, in the body's frame before it.
  void Follow(const Eigen::Isometry3d& step, double elapsed_s);
  /// At a constant twist.
  void Coast(const Eigen::Vector3d& angular_rate_body_radps, double elapsed_s);

  /// For a prediction that has proved wrong. It is most likely so along the way.
  void Loosen();

  FitPrior Prior() const;
  /// Takes in a fit that was made with Prior().
  void Correct(const SurfaceFit& fit);

  const Eigen::Isometry3d& pose() const { return pose_; }
  const Eigen::Vector3d& velocity_mps() const { return velocity_mps_; }
  const Eigen::Vector3d& gyroscope_bias_radps() const { return gyroscope_bias_radps_; }
  Eigen::Vector3d up() const { return -gravity_mps2_.normalized(); }
  double up_sigma_rad() const;
  Eigen::Matrix3d position_covariance() const { return covariance_.block<3, 3>(kShift, kShift); }
  Eigen::Matrix3d velocity_covariance() const { return covariance_.block<3, 3>(kSpeed, kSpeed); }
  double heading_variance() const { return covariance_(kTurn + 2, kTurn + 2); }

  /// New structure is laid down from the present pose. So along the directions that the old did not
  /// show, that pose now defines the frame, and has no error in it.
  void Anchor(const Eigen::Matrix3d& blind);

  template <typename Archive>
  void Serialize(Archive& archive) {
    archive(pose_, velocity_mps_, gyroscope_bias_radps_, accelerometer_bias_mps2_, gravity_mps2_,
            covariance_);
  }

 private:
  static constexpr int kShift = 0;
  static constexpr int kTurn = 3;
  static constexpr int kSpeed = 6;
  static constexpr int kRateBias = 9;
  static constexpr int kForceBias = 12;
  static constexpr int kGravity = 15;
  static constexpr int kStates = 18;
  using StateMatrix = Eigen::Matrix<double, kStates, kStates>;

  void AddNoise(int first, double variance);
  void Transform(const StateMatrix& transition);
  /// What every step adds: the rig is not quite rigid, and the frame itself tilts as it drifts.
  void AddLooseness(double driven_m);

  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  Eigen::Vector3d velocity_mps_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d gyroscope_bias_radps_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d accelerometer_bias_mps2_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d gravity_mps2_{0, 0, -9.806};
  StateMatrix covariance_ = StateMatrix::Zero();
};

}  // namespace wayfix
