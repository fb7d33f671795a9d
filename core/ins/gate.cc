#include "core/ins/gate.h"

#include <cmath>

#include "core/geo/angle.h"

namespace wayfix::ins {
namespace {

/// Two refused residuals agree if each row differs by less than this share of its size, or by
/// noise. A drift passes from its third step on. Scatter does not.
constexpr double kAgreementShare = 0.5;

/// Twice the width of the gate: no state drifts that far between two measurements.
constexpr double kJumpLimits = 4;

struct RowSpan {
  int first;
  int end;
};

void NoteUse(Time now, Record& record) { record = {.last_used = now}; }

void NoteRefusal(const GateOptions& options, const Observation& observation, RowSpan span, Time now,
                 Record& record) {
  bool agrees = record.refusals > 0;
  for (int row = span.first; row < span.end; ++row) {
    const double noise = options.sigmas * std::sqrt(2 * observation.noise(row, row));
    const double residual = observation.residual[row];
    agrees &= std::abs(residual - record.residual[row]) <=
              std::max(noise, kAgreementShare * std::abs(residual));
  }
  if (!agrees) {
    record.agreeing = 0;
    record.agreeing_since = now;
  }
  ++record.agreeing;
  ++record.refusals;
  record.last_refusal = now;
  record.residual = observation.residual;
  record.sigma_m =
      WorstSigma(observation.noise(0, 0), observation.noise(1, 1), observation.noise(0, 1));
}

double LockoutSeconds(const GateOptions& options, Aid aid) {
  return aid == Aid::kLidar ? options.lidar_lockout_s : options.gnss_lockout_s;
}

/// While the filter coasts its gate widens, until a wrong fix would pass. Taken in as drift, it
/// would bend the velocity and the attitude. So a sensor that has jumped must come back, or wait
/// for the lock-out.
bool HasNotJumpedBack(const GateOptions& options, Aid aid, const Record& record,
                      const Observation& observation, Time now) {
  if (!record.jump_m ||
      ToSeconds(now - *record.last_used) > LockoutSeconds(options, aid) + options.support_s) {
    return false;
  }
  const Eigen::Vector2d residual_m = observation.residual.head<2>();
  return (residual_m - *record.jump_m).norm() < residual_m.norm();
}

bool ShouldGiveIn(const GateOptions& options, Aid aid, const std::array<Record, 2>& records,
                  Time now) {
  const Record& record = records[static_cast<size_t>(aid)];
  if (record.agreeing < options.lockout_count ||
      ToSeconds(now - record.agreeing_since) < LockoutSeconds(options, aid)) {
    return false;
  }
  const std::optional<Time>& lidar_used = records[static_cast<size_t>(Aid::kLidar)].last_used;
  return aid == Aid::kLidar || !lidar_used || ToSeconds(now - *lidar_used) > options.support_s;
}

/// Makes the filter as unsure as the refused rows show that it should be: of what they measure,
/// and of the velocity that would have led there.
void Reopen(const Observation& observation, RowSpan span, double elapsed_s, FilterState& state) {
  // A doubt of ten residuals makes the update go all but the whole way.
  constexpr double kResiduals = 10;
  for (int row = span.first; row < span.end; ++row) {
    const double residual = observation.residual[row];
    const double variance = std::pow(kResiduals * residual, 2);
    const bool is_position = !observation.jacobian.block<1, 3>(row, kPosition).isZero();
    for (int axis = 0; axis < 3; ++axis) {
      const int index = (is_position ? kPosition : kAttitude) + axis;
      if (observation.jacobian(row, index) == 0) continue;
      state.covariance(index, index) += variance;
      if (is_position) {
        state.covariance(kVelocity + axis, kVelocity + axis) += std::pow(residual / elapsed_s, 2);
      }
    }
  }
}

/// Whatever led the position astray may have bent the attitude and the biases too.
void ReopenAttitudeAndBiases(const GateOptions& options, const ImuNoise& imu, FilterState& state) {
  const auto add = [&state](int start, double sigma) {
    for (int i = start; i < start + 3; ++i) state.covariance(i, i) += sigma * sigma;
  };
  add(kAttitude, Radians(options.reset_attitude_sigma_deg));
  add(kAccelerometerBias, imu.accelerometer_bias_sigma_mps2);
  add(kGyroscopeBias, imu.gyroscope_bias_sigma_radps);
}

}  // namespace

GateResult Gate::Apply(const GateOptions& options, const ImuNoise& imu, Aid aid,
                       const Observation& observation, FilterState& state) {
  const Time now = state.nav.time;
  const RowSpan horizontal_span{0, observation.horizontal_rows};
  const RowSpan vertical_span{observation.horizontal_rows, observation.rows};
  Record& horizontal = horizontal_[static_cast<size_t>(aid)];
  Record& vertical = vertical_[static_cast<size_t>(aid)];

  GateResult result{GateVerdict::kUsed,
                    NormalizedInnovation(state, observation, horizontal_span.end)};
  const double limit = ChiSquareLimit(horizontal_span.end, options.sigmas);
  if (result.innovation > limit || HasNotJumpedBack(options, aid, horizontal, observation, now)) {
    if (aid == Aid::kGnss && Vouches(options, horizontal, now) &&
        result.innovation > kJumpLimits * limit) {
      horizontal.jump_m = observation.residual.head<2>();
    }
    NoteRefusal(options, observation, horizontal_span, now, horizontal);
    if (!ShouldGiveIn(options, aid, horizontal_, now)) {
      return {GateVerdict::kOutlier, result.innovation};
    }
    Reopen(observation, {0, observation.rows}, ToSeconds(now - horizontal.agreeing_since), state);
    ReopenAttitudeAndBiases(options, imu, state);
    result.verdict = GateVerdict::kReset;
  }
  NoteUse(now, horizontal);

  // A wrong height or tilt must not cost the vehicle the rows that it steers by.
  int rows = observation.rows;
  if (const int vertical_rows = rows - horizontal_span.end; vertical_rows > 0) {
    const double excess = NormalizedInnovation(state, observation, rows) - result.innovation;
    if (result.verdict == GateVerdict::kUsed &&
        excess > ChiSquareLimit(vertical_rows, options.sigmas)) {
      NoteRefusal(options, observation, vertical_span, now, vertical);
      if (ShouldGiveIn(options, aid, vertical_, now)) {
        Reopen(observation, vertical_span, ToSeconds(now - vertical.agreeing_since), state);
        result.verdict = GateVerdict::kVerticalReset;
      } else {
        rows = horizontal_span.end;
        result.verdict = GateVerdict::kUsedHorizontally;
      }
    }
    if (rows == observation.rows) NoteUse(now, vertical);
  }
  Update(observation, rows, state);
  return result;
}

bool Vouches(const GateOptions& options, const Record& record, Time now) {
  return record.last_used && record.refusals == 0 &&
         ToSeconds(now - *record.last_used) <= options.support_s;
}

GateResult UpdateIfLikely(const GateOptions& options, Observation observation, FilterState& state,
                          Scope scope) {
  observation.scope = scope;
  const double innovation = NormalizedInnovation(state, observation, observation.rows);
  if (innovation > ChiSquareLimit(observation.rows, options.sigmas)) {
    return {GateVerdict::kOutlier, innovation};
  }
  Update(observation, observation.rows, state);
  return {GateVerdict::kUsed, innovation};
}

// Wilson and Hilferty (1931): the cube root of a chi-square variable is nearly normal.
double ChiSquareLimit(int degrees_of_freedom, double sigmas) {
  const double variance = 2.0 / (9 * degrees_of_freedom);
  return degrees_of_freedom * std::pow(1 - variance + sigmas * std::sqrt(variance), 3);
}

}  // namespace wayfix::ins
