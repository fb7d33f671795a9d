#include "tools/check/refinement.h"

#include <Eigen/Cholesky>
#include <cmath>
#include <functional>

namespace wayfix::check {
namespace {

/// A witness's signal is fitted to all axes of the base at once, so that neither the base's units
/// nor its mounting bias the offset. Those that are not needed are zero.
using Regressors = Eigen::Matrix<double, 6, 1>;

/// The sums for a least-squares fit with a constant.
class Regression {
 public:
  void Add(const Regressors& regressors, double value) {
    Terms terms;
    terms << regressors, value, 1;
    products_.noalias() += terms * terms.transpose();
  }

  void Add(const Regression& other) { products_ += other.products_; }

  /// The sum of the squares that the fit leaves.
  double Misfit() const {
    constexpr double kRidge = 1e-6;
    constexpr double kTiny = 1e-30;
    const Terms sums = products_.col(7);
    const Eigen::Matrix<double, 8, 8> centred = products_ - sums * sums.transpose() / sums[7];
    Eigen::Matrix<double, 6, 6> among = centred.topLeftCorner<6, 6>();
    for (int i = 0; i < 6; ++i) among(i, i) += kRidge * products_(i, i) + kTiny;
    const Regressors with_value = centred.block<6, 1>(0, 6);
    const Regressors weights = among.llt().solve(with_value);
    return centred(6, 6) - with_value.dot(weights);
  }

 private:
  using Terms = Eigen::Matrix<double, 8, 1>;

  Eigen::Matrix<double, 8, 8> products_ = Eigen::Matrix<double, 8, 8>::Zero();
};

/// The fits of some signals at each of a range of offsets, kept apart by blocks of the drive.
class OffsetFits {
 public:
  static constexpr int kBlocks = 8;

  OffsetFits(double middle_s, double reach_s) : middle_s_(middle_s), step_s_(reach_s / kSteps) {}

  /// `value_at` is on the witness's clock, within the span of `times`. `regressors_at` is on the
  /// base's. Either is NaN where it is not known.
  void AddSignal(const Signal& times, const std::function<double(double)>& value_at,
                 const std::function<Regressors(double)>& regressors_at) {
    constexpr double kMinStepS = 0.1;
    constexpr double kMaxSamples = 2000;
    constexpr int kMinSamples = 2 * kBlocks;
    const double span_s = times.end_s() - times.begin_s();
    const double step_s = std::max(kMinStepS, span_s / kMaxSamples);
    std::vector<std::pair<double, std::array<Regressors, kOffsets>>> rows;
    for (int sample = 0; sample * step_s < span_s; ++sample) {
      const double time_s = times.begin_s() + sample * step_s;
      const double value = value_at(time_s);
      std::array<Regressors, kOffsets> row;
      double sum = value;
      for (int place = 0; place < kOffsets && std::isfinite(sum); ++place) {
        row[place] = regressors_at(time_s - OffsetAt(place));
        sum += row[place].sum();
      }
      if (std::isfinite(sum)) rows.emplace_back(value, row);
    }
    if (rows.size() < kMinSamples) return;
    std::vector<Regression>& fits = signals_.emplace_back(kBlocks * kOffsets);
    for (size_t i = 0; i < rows.size(); ++i) {
      const size_t block = i * kBlocks / rows.size();
      for (int place = 0; place < kOffsets; ++place) {
        fits[block * kOffsets + place].Add(rows[i].second[place], rows[i].first);
      }
    }
  }

  /// NaN with no signal, and if the best offset is at the edge of the reach.
  double BestWithout(int left_out_block) const {
    std::array<double, kOffsets> costs{};
    for (int place = 0; place < kOffsets; ++place) {
      for (const std::vector<Regression>& fits : signals_) {
        Regression fit;
        for (int block = 0; block < kBlocks; ++block) {
          if (block != left_out_block) fit.Add(fits[block * kOffsets + place]);
        }
        costs[place] += std::log(fit.Misfit());
      }
    }
    const int best = std::ranges::min_element(costs) - costs.begin();
    if (best == 0 || best == kOffsets - 1) return kUnknown;
    const double curvature = costs[best - 1] - 2 * costs[best] + costs[best + 1];
    return OffsetAt(best + (costs[best - 1] - costs[best + 1]) / (2 * curvature));
  }

  /// By the jackknife, in which each block is left out in turn. That takes in errors that last for
  /// seconds, and a clock's drift. `model_sigma_s` is for what is the same in all blocks.
  void Conclude(double model_sigma_s, Alignment& alignment) const {
    const double offset_s = BestWithout(-1);
    double variance_s2 = model_sigma_s * model_sigma_s;
    for (int block = 0; block < kBlocks; ++block) {
      variance_s2 += std::pow(BestWithout(block) - offset_s, 2) * (kBlocks - 1) / kBlocks;
    }
    if (!std::isless(variance_s2, alignment.sigma_s * alignment.sigma_s)) return;
    alignment.offset_s = offset_s;
    alignment.sigma_s = std::sqrt(variance_s2);
  }

 private:
  static constexpr int kSteps = 12;
  static constexpr int kOffsets = 2 * kSteps + 1;

  double OffsetAt(double place) const { return middle_s_ + (place - kSteps) * step_s_; }

  double middle_s_;
  double step_s_;
  std::vector<std::vector<Regression>> signals_;
};

Regressors MeansOf(const std::array<Signal, 3>& triad, double time_s, double span_s) {
  Regressors means = Regressors::Zero();
  for (int axis = 0; axis < 3; ++axis) means[axis] = triad[axis].Mean(time_s, span_s);
  return means;
}

/// Adds the witness's signal as it is, if the base shows it too.
void AddIfShared(const Witness& witness, Triad triad, int axis, const Witness& base,
                 double offset_s, OffsetFits& fits) {
  constexpr double kMinExplained = 0.5;
  const Comparison comparison = Compare(witness, triad, axis, base, offset_s);
  if (!comparison.is_lively || comparison.Explained(comparison.BestAxis()) < kMinExplained) return;
  const Signal& signal = witness.inertial[triad][axis];
  const double span_s = SpanOf(witness, triad);
  fits.AddSignal(
      signal, [&](double time_s) { return signal.Mean(time_s, span_s); },
      [&](double time_s) { return MeansOf(base.inertial[triad], time_s, span_s); });
}

/// From one second to the next, the accelerometers change by the change in acceleration, and by
/// gravity times the change in pitch, which the gyroscopes give.
void AddChangeOfAcceleration(const Witness& witness, const Witness& base, OffsetFits& fits) {
  const Signal& signal = witness.acceleration_mps2;
  const auto change_at = [&](double time_s) {
    return signal.Mean(time_s + 0.5, 1) - signal.Mean(time_s - 0.5, 1);
  };
  const auto regressors_at = [&](double time_s) {
    const auto& [turn, force] = base.inertial;
    Regressors regressors = MeansOf(force, time_s + 0.5, 1) - MeansOf(force, time_s - 0.5, 1);
    // Two steps stand in for the triangle by which the turns count.
    const Regressors tilt = MeansOf(turn, time_s, 0.5) + 3 * MeansOf(turn, time_s, 1.5);
    regressors.tail<3>() = tilt.head<3>();
    return regressors;
  };
  fits.AddSignal(signal, change_at, regressors_at);
}

}  // namespace

void RefineAlignment(const Witness& witness, const Witness& base, Alignment& alignment) {
  if (witness.has_attitude) {
    constexpr double kReachS = 0.2;
    // The sensors' own filters, and the skew of a sweep.
    constexpr double kModelSigmaS = 0.005;
    OffsetFits fits(alignment.offset_s, kReachS);
    for (int axis = 0; axis < 3; ++axis) {
      AddIfShared(witness, kTurn, axis, base, alignment.offset_s, fits);
    }
    fits.Conclude(kModelSigmaS, alignment);
    return;
  }

  // The course of an antenna leads the heading by its distance from the rear axle over the speed,
  // some tenths of a second. So a track is timed by its acceleration along the road alone.
  constexpr double kTrackReachS = 0.6;
  // A shorter drive cannot tell the gyroscopes' part from an offset. The slope of the road must
  // then stand in for the pitch.
  constexpr double kLongDriveS = 15;
  // The antenna's sway on the body's springs, and with that the pitch that the slope does not show.
  constexpr double kSwaySigmaS = 0.015;
  constexpr double kPitchSigmaS = 0.06;
  OffsetFits fits(alignment.offset_s, kTrackReachS);
  if (alignment.matched_s > kLongDriveS) {
    AddChangeOfAcceleration(witness, base, fits);
    fits.Conclude(kSwaySigmaS, alignment);
  } else {
    AddIfShared(witness, kForce, 1, base, alignment.offset_s, fits);
    fits.Conclude(kPitchSigmaS, alignment);
  }
}

}  // namespace wayfix::check
