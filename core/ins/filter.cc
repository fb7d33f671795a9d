#include "core/ins/filter.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>

#include "core/ins/error_model.h"
#include "core/ins/strapdown.h"
#include "core/ins/unseen.h"

namespace wayfix::ins {
namespace {

using Square = Observation::Square;
using Gain = Eigen::Matrix<double, kErrorStates, kMaxObservationRows>;

/// A longer stretch is crossed in steps, so that the linearization follows the attitude.
constexpr Duration kMaxStep = std::chrono::milliseconds(125);

/// transition * covariance * transition', exactly symmetric.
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
  Innovation innovation;
  innovation.cross_covariance = TimesTransposed(state.covariance, observation.jacobian);
  innovation.covariance = observation.jacobian.lazyProduct(innovation.cross_covariance);
  innovation.covariance += observation.noise;
  innovation.persistent = observation.jacobian.lazyProduct(state.sensitivity);
  innovation.persistent += observation.persistent;
  return innovation;
}

/// What would be left of P H' if the rig were known.
Gain GivenRig(const ErrorMatrix& covariance, const Gain& cross_covariance) {
  const Eigen::LDLT<Eigen::MatrixXd> rig(covariance.bottomRightCorner<kRigStates, kRigStates>());
  const Eigen::MatrixXd weights = rig.solve(cross_covariance.bottomRows<kRigStates>());
  return cross_covariance - covariance.rightCols<kRigStates>().lazyProduct(weights);
}

Gain GainOf(const FilterState& state, const Observation& observation,
            const Innovation& innovation) {
  Gain cross_covariance = innovation.cross_covariance;
  Square covariance = innovation.covariance;
  if (observation.scope == Scope::kAllButRig) {
    cross_covariance = GivenRig(state.covariance, cross_covariance);
    cross_covariance.bottomRows<kRigStates>().setZero();
    covariance = observation.jacobian.lazyProduct(cross_covariance) + observation.noise;
  } else if (observation.scope == Scope::kVehicle) {
    cross_covariance.topRows<kInertialStates>().setZero();
    cross_covariance.bottomRows<kErrorStates - kEarthOffset>().setZero();
  }
  cross_covariance.topRows(observation.first_corrected_state).setZero();
  const Square information = Eigen::LDLT<Square>(covariance).solve(Square::Identity());
  return cross_covariance.lazyProduct(information);
}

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
  const Gain gain = GainOf(state, used, innovation);
  // Joseph's form, multiplied out. It holds for any gain.
  const Gain half = innovation.cross_covariance - gain.lazyProduct(innovation.covariance) / 2;
  const ErrorMatrix learnt = gain.lazyProduct(half.transpose());
  state.covariance -= learnt + learnt.transpose();
  const Sensitivity taken_in = gain.lazyProduct(innovation.persistent);
  state.sensitivity -= taken_in;
  const NavState before = state.nav;
  state.nav = Correct(before, gain.lazyProduct(used.residual));
  KeepUnseen(before, state);
}

void Forget(int index, double sigma, FilterState& state) {
  state.covariance.row(index).setZero();
  state.covariance.col(index).setZero();
  state.covariance(index, index) = sigma * sigma;
  state.sensitivity.row(index).setZero();
}

void AddToErrors(int first, const Eigen::Matrix<double, 3, kErrorStates>& gains,
                 FilterState& state) {
  const Eigen::Matrix<double, kErrorStates, 3> cross = TimesTransposed(state.covariance, gains);
  const Eigen::Matrix3d own = gains.lazyProduct(cross);
  state.covariance.middleCols<3>(first) += cross;
  state.covariance.middleRows<3>(first) += cross.transpose();
  const Eigen::Matrix3d corner = state.covariance.block<3, 3>(first, first) + own;
  state.covariance.block<3, 3>(first, first) = (corner + corner.transpose()) / 2;
  state.sensitivity.middleRows<3>(first) += gains.lazyProduct(state.sensitivity).eval();
}

ErrorMatrix TotalCovariance(const FilterState& state) {
  return state.covariance + state.sensitivity.lazyProduct(state.sensitivity.transpose());
}

double SigmaGivenRig(const FilterState& state, const Observation& observation) {
  const ErrorMatrix total = TotalCovariance(state);
  const Square covariance = observation.jacobian.lazyProduct(
      GivenRig(total, TimesTransposed(total, observation.jacobian)));
  return WorstSigma(covariance(0, 0), covariance(1, 1), covariance(0, 1));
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
