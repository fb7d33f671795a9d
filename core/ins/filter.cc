#include "core/ins/filter.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>

#include "core/ins/error_model.h"
#include "core/ins/strapdown.h"

namespace wayfix::ins {
namespace {

using Square = Observation::Square;
using Gain = Eigen::Matrix<double, kErrorStates, kMaxObservationRows>;

/// A longer stretch is crossed in steps, so that the linearization follows the attitude.
constexpr Duration kMaxStep = std::chrono::milliseconds(125);

/// map * covariance * map', exactly symmetric.
ErrorMatrix Congruence(const ErrorMatrix& map, const ErrorMatrix& covariance) {
  const ErrorMatrix transposed = map.transpose();
  const ErrorMatrix half = map.lazyProduct(covariance);
  const ErrorMatrix whole = half.lazyProduct(transposed);
  return (whole + whole.transpose()) / 2;
}

/// The same for a transition, at a sixth of the cost.
void Propagate(const MotionTransition& transition, ErrorMatrix& covariance) {
  using Columns = Eigen::Matrix<double, kErrorStates, kMotionStates>;
  using Corner = Eigen::Matrix<double, kMotionStates, kMotionStates>;
  const Columns columns =
      covariance.leftCols<kInertialStates>().lazyProduct(transition.transpose());
  const Corner corner = transition.lazyProduct(columns.topRows<kInertialStates>());
  covariance.leftCols<kMotionStates>() = columns;
  covariance.topRows<kMotionStates>() = columns.transpose();
  covariance.topLeftCorner<kMotionStates, kMotionStates>() = (corner + corner.transpose()) / 2;
}

/// Makes the rows from `rows` on say nothing: no residual, no Jacobian, and noise of their own.
Observation FirstRows(Observation observation, int rows) {
  for (int row = rows; row < kMaxObservationRows; ++row) {
    observation.residual[row] = 0;
    observation.jacobian.row(row).setZero();
    observation.persistent.row(row).setZero();
    observation.noise.row(row).setZero();
    observation.noise.col(row).setZero();
    observation.noise(row, row) = 1;
  }
  return observation;
}

/// What the gate and the update both need.
struct Innovation {
  Gain cross_covariance;               // P H'
  Square covariance;                   // H P H' + R
  Observation::Persistent persistent;  // The residual's sensitivity to the persistent errors.
};

Innovation Innovate(const FilterState& state, const Observation& observation) {
  const Gain jacobian_transposed = observation.jacobian.transpose();
  Innovation innovation;
  innovation.cross_covariance = state.covariance.lazyProduct(jacobian_transposed);
  innovation.covariance = observation.jacobian.lazyProduct(innovation.cross_covariance);
  innovation.covariance += observation.noise;
  innovation.persistent = observation.jacobian.lazyProduct(state.sensitivity);
  innovation.persistent += observation.persistent;
  return innovation;
}

/// a * b', for the matrices with a row for each error state.
ErrorMatrix Outer(const Gain& a, const Gain& b) { return a.lazyProduct(b.transpose()); }

}  // namespace

void Predict(const ProcessModel& model, const ImuSample& before, const ImuSample& after, Time time,
             FilterState& state) {
  // Holding a sample is about as wrong as bridging a gap twice as long.
  const Duration interval = time > after.time ? 2 * (time - after.time) : after.time - before.time;
  const ErrorVector density = ProcessNoiseDensity(model.imu, model.sampling, ToSeconds(interval));
  while (state.nav.time < time) {
    const ImuSample start = Interpolate(before, after, state.nav.time);
    const ImuSample end = Interpolate(before, after, std::min(time, state.nav.time + kMaxStep));
    const NavState next = Integrate(state.nav, start, end);
    const MotionTransition transition =
        Transition(state.nav, next, (start.specific_force_mps2 + end.specific_force_mps2) / 2);

    // The trapezoid rule: half of the noise enters at each end of the step.
    const ErrorVector half_noise = density * (ToSeconds(end.time - start.time) / 2);
    state.covariance.diagonal() += half_noise;
    Propagate(transition, state.covariance);
    state.covariance.diagonal() += half_noise;
    state.sensitivity.topRows<kMotionStates>() =
        transition.lazyProduct(state.sensitivity.topRows<kInertialStates>()).eval();
    state.nav = next;
  }
}

double NormalizedInnovation(const FilterState& state, const Observation& observation, int rows) {
  const Observation used = FirstRows(observation, rows);
  const Innovation innovation = Innovate(state, used);
  Square covariance = innovation.persistent.lazyProduct(innovation.persistent.transpose());
  covariance += innovation.covariance;
  const Observation::Vector weighted = Eigen::LDLT<Square>(covariance).solve(used.residual);
  const double length = used.residual.dot(weighted);
  return length >= 0 ? length : std::numeric_limits<double>::infinity();
}

void Update(const Observation& observation, int rows, FilterState& state) {
  const Observation used = FirstRows(observation, rows);
  const Innovation innovation = Innovate(state, used);
  const Eigen::LDLT<Square> factors(innovation.covariance);
  Gain gain = Gain::Zero();
  for (int i = observation.first_corrected_state; i < kErrorStates; ++i) {
    const Observation::Vector cross = innovation.cross_covariance.row(i).transpose();
    const Observation::Vector weights = factors.solve(cross);
    gain.row(i) = weights.transpose();
  }

  // Joseph's form holds for any gain, and stays positive definite under rounding.
  const ErrorMatrix kept = ErrorMatrix::Identity() - Outer(gain, used.jacobian.transpose());
  state.covariance = Congruence(kept, state.covariance) + Outer(gain.lazyProduct(used.noise), gain);
  const Sensitivity taken_in = gain.lazyProduct(innovation.persistent);
  state.sensitivity -= taken_in;
  state.nav = Correct(state.nav, gain.lazyProduct(used.residual));
}

ErrorMatrix TotalCovariance(const FilterState& state) {
  return state.covariance + Outer(state.sensitivity, state.sensitivity);
}

Square PredictionCovariance(const FilterState& state, const Observation& observation) {
  const Innovation innovation = Innovate(state, {.jacobian = observation.jacobian});
  Square covariance = innovation.persistent.lazyProduct(innovation.persistent.transpose());
  covariance += innovation.covariance;
  return covariance;
}

double WorstSigma(double variance_x, double variance_y, double covariance_xy) {
  return std::sqrt((variance_x + variance_y) / 2 +
                   std::hypot((variance_x - variance_y) / 2, covariance_xy));
}

bool IsCovariance(const Square& matrix, int rows) {
  const Square used = FirstRows({.noise = matrix}, rows).noise;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column <= row; ++column) {
      const double scale = std::sqrt(used(row, row) * used(column, column));
      const bool symmetric = std::abs(used(row, column) - used(column, row)) <= 1e-4 * scale;
      if (!symmetric) return false;  // Also for NaN and infinity.
    }
  }
  return Eigen::LDLT<Square>(used).vectorD().minCoeff() > 0;
}

}  // namespace wayfix::ins
