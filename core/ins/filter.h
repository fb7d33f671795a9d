#pragma once

#include "core/ins/imu_noise.h"
#include "core/ins/observation.h"
#include "core/ins/options.h"
#include "core/ins/state.h"

// The error-state Kalman filter (Wan et al., "Sensor Fusion"), as functions of a plain state. The
// state can be copied, kept and run again, which is all that the delay handling needs.

namespace wayfix::ins {

struct ProcessModel {
  ImuNoise imu = kConsumerImu;
  SamplingOptions sampling;
};

/// The time update, up to `time`. `before` and `after` are the samples on either side of the
/// stretch. To go past the newest sample, give it as both.
void Predict(const ProcessModel& model, const ImuSample& before, const ImuSample& after, Time time,
             FilterState& state);

/// The squared Mahalanobis length of the first `rows` rows of the residual. It is chi-square for a
/// sound measurement, and infinite if it cannot be worked out.
double NormalizedInnovation(const FilterState& state, const Observation& observation, int rows);

/// The measurement update with the first `rows` rows. The error is moved into the state at once.
void Update(const Observation& observation, int rows, FilterState& state);

/// Leaves a state with this doubt, and unrelated to all others.
void Forget(int index, double sigma, FilterState& state);

/// covariance * jacobian'. A Jacobian is mostly zeros, which this passes over.
template <int Rows>
Eigen::Matrix<double, kErrorStates, Rows> TimesTransposed(
    const ErrorMatrix& covariance, const Eigen::Matrix<double, Rows, kErrorStates>& jacobian) {
  Eigen::Matrix<double, kErrorStates, Rows> product;
  product.setZero();
  for (int column = 0; column < kErrorStates; ++column) {
    for (int row = 0; row < Rows; ++row) {
      const double factor = jacobian(row, column);
      if (factor != 0) product.col(row) += factor * covariance.col(column);
    }
  }
  return product;
}

/// Redefines three errors from `first` on: each gains `gains` times the error state.
void AddToErrors(int first, const Eigen::Matrix<double, 3, kErrorStates>& gains,
                 FilterState& state);

/// The covariance of the whole error: noise and persistent errors.
ErrorMatrix TotalCovariance(const FilterState& state);

/// The covariance of the whole error in what the state predicts for an observation.
Observation::Square PredictionCovariance(const FilterState& state, const Observation& observation);

/// Along the worst direction of that prediction's first two rows, if the rig were known.
double SigmaGivenRig(const FilterState& state, const Observation& observation);

/// The standard deviation along the worst direction of a 2 x 2 covariance.
double WorstSigma(double variance_x, double variance_y, double covariance_xy);

/// Whether the first `rows` rows and columns are finite, symmetric and positive definite.
bool IsCovariance(const Observation::Square& matrix, int rows);

}  // namespace wayfix::ins
