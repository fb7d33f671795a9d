#include "core/fusion/travel_direction.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/geo/earth.h"

namespace wayfix {
namespace {

constexpr Duration kKnotStep = std::chrono::milliseconds(950);
/// Over this long a consumer gyroscope's bias turns the heading by some ten degrees.
constexpr Duration kKnotSpan = std::chrono::seconds(25);
constexpr size_t kMostRecent = 4096;

}  // namespace

void TravelDirection::AddImu(const ins::ImuSample& sample) {
  Integrals next{sample.time};
  if (!recent_.empty()) {
    const Integrals& last = recent_.back();
    const double step_s = ToSeconds(sample.time - last.time);
    next.once_mps = last.once_mps + step_s * sample.specific_force_mps2.head<2>();
    next.twice_m = last.twice_m + step_s * (last.once_mps + next.once_mps) / 2;
    turn_rad_ -= step_s * sample.angular_rate_radps.z();
  }
  next.turn_rad = turn_rad_;
  recent_.push_back(next);
  while (sample.time - recent_.front().time > 2 * kKnotStep || recent_.size() > kMostRecent) {
    recent_.pop_front();
  }
  for (; !waiting_.empty() && waiting_.front().first <= sample.time; waiting_.pop_front()) {
    const auto& [time, position] = waiting_.front();
    if (time < recent_.front().time ||
        (!knots_.empty() && time - knots_.back().imu.time < kKnotStep)) {
      continue;
    }
    Integrals imu = *std::ranges::lower_bound(recent_, time, {}, &Integrals::time);
    imu.twice_m -= ToSeconds(imu.time - time) * imu.once_mps;
    imu.time = time;
    knots_.push_back({imu, position});
  }
  while (!knots_.empty() && sample.time - knots_.front().imu.time > kKnotSpan) knots_.pop_front();
}

void TravelDirection::AddFix(Time time, const Geodetic& position) {
  if (waiting_.size() < kMostRecent) waiting_.emplace_back(time, position);
}

double TravelDirection::Evidence(double heading_rad) const {
  // The slope and the camber change by this much from second to second, at the least.
  constexpr double kLeastMisfitMps2 = 0.01;
  // Neighbouring accelerations share two of their three knots.
  constexpr double kIndependentShare = 0.5;
  std::vector<Eigen::Vector2d> seen_mps2;
  std::vector<Eigen::Vector2d> felt_mps2;
  for (size_t index = 2; index < knots_.size(); ++index) {
    const Knot& first = knots_[index - 2];
    const Knot& middle = knots_[index - 1];
    const Knot& last = knots_[index];
    const double early_s = ToSeconds(middle.imu.time - first.imu.time);
    const double late_s = ToSeconds(last.imu.time - middle.imu.time);
    const auto acceleration = [&](const Eigen::Vector2d& early_m, const Eigen::Vector2d& late_m) {
      return Eigen::Vector2d(2 * (late_m / late_s - early_m / early_s) / (early_s + late_s));
    };
    const Eigen::Rotation2Dd body_from_enu(heading_rad - (turn_rad_ - middle.imu.turn_rad));
    seen_mps2.push_back(body_from_enu *
                        acceleration(EnuOffset(first.position, middle.position).head<2>(),
                                     EnuOffset(middle.position, last.position).head<2>()));
    felt_mps2.push_back(acceleration(middle.imu.twice_m - first.imu.twice_m,
                                     last.imu.twice_m - middle.imu.twice_m));
  }
  if (seen_mps2.size() < 2) return 0;

  // Biases and tilt add an unknown constant. The misfit of the better way tells the noise.
  const auto misfit = [&](double sign) {
    Eigen::Vector2d sum = Eigen::Vector2d::Zero();
    double squares = 0;
    for (size_t index = 0; index < seen_mps2.size(); ++index) {
      const Eigen::Vector2d residual_mps2 = felt_mps2[index] - sign * seen_mps2[index];
      sum += residual_mps2;
      squares += residual_mps2.squaredNorm() + kLeastMisfitMps2 * kLeastMisfitMps2;
    }
    return squares - sum.squaredNorm() / static_cast<double>(seen_mps2.size());
  };
  return kIndependentShare * static_cast<double>(seen_mps2.size() - 1) *
         std::log(misfit(-1) / misfit(1));
}

}  // namespace wayfix
