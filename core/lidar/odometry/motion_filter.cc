#include "core/lidar/odometry/motion_filter.h"

#include <Eigen/Cholesky>
#include <cmath>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "core/map/sweep/host_device.h"

namespace wayfix {

MotionFilter::MotionFilter(const Eigen::Quaterniond& q_odometry_body,
                           const Eigen::Vector3d& velocity_body_mps,
                           const Eigen::Vector3d& velocity_sigma_mps, const ins::ImuNoise& imu)
    : pose_(q_odometry_body), velocity_mps_(q_odometry_body * velocity_body_mps) {
  // The first attitude may come from accelerometers that were speeding up.
  constexpr double kAccelerationMps2 = 1.5;
  constexpr double kGravitySigmaMps2 = 0.1;
  constexpr double kEarthRateRadps = 1e-4;
  const Eigen::Matrix3d spread = pose_.linear() * velocity_sigma_mps.asDiagonal();
  covariance_.block<3, 3>(kSpeed, kSpeed) = spread * spread.transpose();
  AddNoise(kRateBias, Square(imu.gyroscope_bias_sigma_radps) + Square(kEarthRateRadps));
  AddNoise(kForceBias, Square(imu.accelerometer_bias_sigma_mps2));
  covariance_.diagonal().segment<3>(kGravity) << Square(kAccelerationMps2),
      Square(kAccelerationMps2), Square(kGravitySigmaMps2);
}

void MotionFilter::AddNoise(int first, double variance) {
  covariance_.diagonal().segment<3>(first).array() += variance;
}

void MotionFilter::Transform(const StateMatrix& transition) {
  const StateMatrix moved = transition * covariance_ * transition.transpose();
  covariance_ = (moved + moved.transpose()) / 2;
}

void MotionFilter::AddLooseness(double driven_m) {
  constexpr double kShiftM = 0.01;
  constexpr double kTurnRad = Radians(0.03);
  constexpr double kTiltPerRootM = Radians(0.015);
  AddNoise(kShift, Square(kShiftM));
  AddNoise(kTurn, Square(kTurnRad));
  AddNoise(kGravity, Square(kTiltPerRootM * gravity_mps2_.norm()) * driven_m);
}

void MotionFilter::Integrate(std::span<const ins::ImuSample> samples, const ins::ImuNoise& imu) {
  // Few rigs have their IMU on the LiDAR's clock, or know its mounting to better than this.
  constexpr double kClockSigmaS = 0.05;
  constexpr double kMountingSigmaRad = 0.02;
  const Eigen::Vector3d from_m = pose_.translation();
  double turned_rad = 0;
  for (size_t index = 1; index < samples.size(); ++index) {
    const ins::ImuSample& before = samples[index - 1];
    const ins::ImuSample& after = samples[index];
    const double step_s = ToSeconds(after.time - before.time);
    const Eigen::Vector3d turn_rad =
        step_s *
        ((before.angular_rate_radps + after.angular_rate_radps) / 2 - gyroscope_bias_radps_);
    const Eigen::Quaterniond q_before(pose_.linear());
    const Eigen::Matrix3d midway = (q_before * Exp(turn_rad / 2)).toRotationMatrix();
    const Eigen::Vector3d force_mps2 =
        midway *
        ((before.specific_force_mps2 + after.specific_force_mps2) / 2 - accelerometer_bias_mps2_);
    const Eigen::Vector3d gained_mps = step_s * (force_mps2 + gravity_mps2_);
    pose_.translation() += step_s * (velocity_mps_ + gained_mps / 2);
    pose_.linear() = (q_before * Exp(turn_rad)).normalized().toRotationMatrix();
    velocity_mps_ += gained_mps;
    turned_rad += turn_rad.norm();

    StateMatrix transition = StateMatrix::Identity();
    transition.block<3, 3>(kShift, kSpeed).diagonal().setConstant(step_s);
    transition.block<3, 3>(kTurn, kRateBias) = -step_s * midway;
    transition.block<3, 3>(kSpeed, kTurn) = -step_s * Skew(force_mps2);
    transition.block<3, 3>(kSpeed, kForceBias) = -step_s * midway;
    transition.block<3, 3>(kSpeed, kGravity).diagonal().setConstant(step_s);
    Transform(transition);
    const ins::ErrorVector noise = step_s * ins::ProcessNoiseDensity(imu, {}, step_s);
    AddNoise(kTurn, noise[ins::kAttitude]);
    AddNoise(kSpeed, noise[ins::kVelocity]);
    AddNoise(kRateBias, noise[ins::kGyroscopeBias]);
    AddNoise(kForceBias, noise[ins::kAccelerometerBias]);
  }
  const double change_radps =
      (samples.back().angular_rate_radps - samples.front().angular_rate_radps).norm();
  AddNoise(kTurn, Square(kClockSigmaS * change_radps) + Square(kMountingSigmaRad * turned_rad));
  AddLooseness((pose_.translation() - from_m).norm());
}

void MotionFilter::Follow(const Eigen::Isometry3d& step, double elapsed_s) {
  constexpr double kShiftShare = 0.03;
  constexpr double kTurnRad = Radians(0.2);
  constexpr double kSpeedShare = 0.01;
  const double driven_m = step.translation().norm();
  velocity_mps_ = pose_.linear() * step.translation() / elapsed_s;
  pose_ = Stepped(pose_ * step, Vector6d::Zero());
  covariance_.middleRows<3>(kSpeed).setZero();
  covariance_.middleCols<3>(kSpeed).setZero();
  AddNoise(kSpeed, Square(kSpeedShare * (1 + velocity_mps_.norm())));
  AddNoise(kShift, Square(kShiftShare * (1 + driven_m)));
  AddNoise(kTurn, Square(kTurnRad));
  AddLooseness(driven_m);
}

void MotionFilter::Coast(const Eigen::Vector3d& angular_rate_body_radps, double elapsed_s) {
  constexpr double kAccelerationMps2 = 3;
  constexpr double kTurnRadps = 0.15;
  const Eigen::Quaterniond half_turn =
      Exp(pose_.linear() * angular_rate_body_radps * elapsed_s / 2);
  velocity_mps_ = half_turn * velocity_mps_;
  pose_.translation() += elapsed_s * velocity_mps_;
  pose_.linear() =
      (half_turn * half_turn * Eigen::Quaterniond(pose_.linear())).normalized().toRotationMatrix();
  velocity_mps_ = half_turn * velocity_mps_;

  AddNoise(kSpeed, Square(kAccelerationMps2 * elapsed_s));
  StateMatrix transition = StateMatrix::Identity();
  transition.block<3, 3>(kShift, kSpeed).diagonal().setConstant(elapsed_s);
  Transform(transition);
  AddNoise(kTurn, Square(kTurnRadps * elapsed_s));
  AddLooseness(elapsed_s * velocity_mps_.norm());
}

void MotionFilter::Loosen() {
  constexpr double kTurnRad = Radians(2);
  constexpr double kWithinS = 0.5;
  const Eigen::Matrix3d spread_m = pose_.linear() * Eigen::Vector3d(0.3, 2, 0.1).asDiagonal();
  covariance_.block<3, 3>(kShift, kShift) += spread_m * spread_m.transpose();
  covariance_.block<3, 3>(kSpeed, kSpeed) += spread_m * spread_m.transpose() / Square(kWithinS);
  AddNoise(kTurn, Square(kTurnRad));
}

FitPrior MotionFilter::Prior() const {
  return {pose_, covariance_.topLeftCorner<6, 6>().ldlt().solve(Matrix6d::Identity())};
}

void MotionFilter::Correct(const SurfaceFit& fit) {
  // The other states follow the pose, as far as they are correlated with it.
  const FitPrior prior = Prior();
  const Eigen::Matrix<double, kStates, 6> following = covariance_.leftCols<6>() * prior.information;
  const Eigen::Matrix<double, kStates, 1> error = following * StepBetween(pose_, fit.pose);
  const Matrix6d learnt = covariance_.topLeftCorner<6, 6>() -
                          (prior.information + fit.information).ldlt().solve(Matrix6d::Identity());
  covariance_ -= following * learnt * following.transpose();
  pose_ = fit.pose;
  velocity_mps_ += error.segment<3>(kSpeed);
  gyroscope_bias_radps_ += error.segment<3>(kRateBias);
  accelerometer_bias_mps2_ += error.segment<3>(kForceBias);
  gravity_mps2_ += error.segment<3>(kGravity);
}

void MotionFilter::Anchor(const Eigen::Matrix3d& blind) {
  StateMatrix transition = StateMatrix::Identity();
  transition.block<3, 3>(kShift, kShift) -= blind;
  if (blind.trace() > 1.5) transition(kTurn + 2, kTurn + 2) = 0;
  Transform(transition);
}

double MotionFilter::up_sigma_rad() const {
  return std::sqrt(
             std::max(covariance_(kGravity, kGravity), covariance_(kGravity + 1, kGravity + 1))) /
         gravity_mps2_.norm();
}

}  // namespace wayfix
