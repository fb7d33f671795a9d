#include "core/ins/imu_digest.h"

#include <cmath>
#include <utility>

namespace wayfix::ins {
namespace {

/// Longer than the periods of the engine and the wheels, and shorter than a driver's.
constexpr double kSmoothingS = 0.05;
/// The mean of one interval against that of a spell: all but one in 10,000 of sound ones pass.
constexpr double kQuietSigmas = 5;

void MoveTowards(const ImuSample& target, double share, ImuSample& sample) {
  sample.specific_force_mps2 += share * (target.specific_force_mps2 - sample.specific_force_mps2);
  sample.angular_rate_radps += share * (target.angular_rate_radps - sample.angular_rate_radps);
}

}  // namespace

ImuDigester::ImuDigester(const VehicleOptions& vehicle, const StandstillOptions& standstill,
                         const ImuNoise& imu, const ImuSample& first)
    : interval_(FromSeconds(vehicle.interval_s)),
      standstill_(standstill),
      imu_(imu),
      last_(first),
      smooth_(first),
      sum_{first.time},
      spell_{first.time} {}

ImuDigest ImuDigester::Add(const ImuSample& sample) {
  const Duration step = sample.time - last_.time;
  const double step_s = ToSeconds(step);
  MoveTowards(sample, 1 - std::exp(-step_s / kSmoothingS), smooth_);
  smooth_.time = sample.time;
  sum_.specific_force_mps2 += (last_.specific_force_mps2 + sample.specific_force_mps2) * step_s / 2;
  sum_.angular_rate_radps += (last_.angular_rate_radps + sample.angular_rate_radps) * step_s / 2;
  const auto scatter = [step_s](const Eigen::Vector3d& change) -> Eigen::Vector3d {
    return change.cwiseAbs2() * (step_s * step_s / 2);
  };
  open_.velocity_scatter_m2ps2 += scatter(sample.specific_force_mps2 - last_.specific_force_mps2);
  open_.angle_scatter_rad2 += scatter(sample.angular_rate_radps - last_.angular_rate_radps);
  last_ = sample;
  if (sample.time - sum_.time < interval_) return {smooth_};
  return {smooth_, CloseInterval(/*has_gap=*/step > interval_)};
}

ImuInterval ImuDigester::CloseInterval(bool has_gap) {
  const Time now = last_.time;
  const double length_s = ToSeconds(now - sum_.time);
  const ImuSample mean{now, sum_.specific_force_mps2 / length_s,
                       sum_.angular_rate_radps / length_s};
  const auto is_within = [&](const Eigen::Vector3d& change, double rocking, double density) {
    return change.norm() <= kQuietSigmas * std::hypot(rocking, density / std::sqrt(length_s));
  };
  const bool quiet = is_within(mean.specific_force_mps2 - spell_.specific_force_mps2,
                               standstill_.quiet_force_mps2, imu_.accelerometer_noise_density) &&
                     is_within(mean.angular_rate_radps - spell_.angular_rate_radps,
                               standstill_.quiet_rate_radps, imu_.gyroscope_noise_density);
  if (has_gap) {
    spell_ = {now};
  } else {
    if (!quiet) spell_.time = sum_.time;
    MoveTowards(mean, length_s / ToSeconds(now - spell_.time), spell_);
  }
  sum_ = {now};
  open_.mean = mean;
  open_.length_s = length_s;
  open_.quiet_s = quiet ? ToSeconds(now - spell_.time) : 0;
  return std::exchange(open_, {});
}

void AddVibrationNoise(const SamplingOptions& options, const ImuInterval& interval,
                       FilterState& state) {
  const Eigen::Matrix3d leak =
      options.vibration_leak * state.nav.pose.q_enu_body.toRotationMatrix();
  const auto add = [&](int start, const Eigen::Vector3d& scatter) {
    const Eigen::Matrix3d root = leak * scatter.cwiseSqrt().asDiagonal();
    state.covariance.block<3, 3>(start, start) += root * root.transpose();
  };
  add(kVelocity, interval.velocity_scatter_m2ps2);
  add(kAttitude, interval.angle_scatter_rad2);
}

}  // namespace wayfix::ins
