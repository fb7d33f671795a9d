#include "tools/check/alignment.h"

#include <cmath>

#include "tools/check/refinement.h"

namespace wayfix::check {
namespace {

/// By triad, the least standard deviation of a signal that says something: rad/s and m/s^2.
constexpr std::array kLivelySigma{0.003, 0.15};
/// Of the search over all offsets.
constexpr double kGridS = 0.1;

/// Sums of products of the base's three signals and the witness's one.
struct Moments {
  double count = 0;
  Eigen::Vector4d first = Eigen::Vector4d::Zero();
  Eigen::Matrix4d second = Eigen::Matrix4d::Zero();

  void Add(const Eigen::Vector4d& values) {
    ++count;
    first += values;
    second.noalias() += values * values.transpose();
  }

  void Add(const Moments& other) {
    count += other.count;
    first += other.first;
    second += other.second;
  }

  Comparison ToComparison(Triad triad, double spans_per_sample) const {
    if (count < 2) return {};
    const Eigen::Vector4d mean = first / count;
    const Eigen::Matrix4d covariance = second / count - mean * mean.transpose();
    return {count * std::min(1.0, spans_per_sample), covariance,
            covariance(3, 3) > kLivelySigma[triad] * kLivelySigma[triad]};
  }
};

Eigen::Vector4d ReadingsAt(const std::array<Signal, 3>& base, double time_s, double span_s,
                           double witnessed) {
  return {base[0].Mean(time_s, span_s), base[1].Mean(time_s, span_s), base[2].Mean(time_s, span_s),
          witnessed};
}

/// A signal's means at evenly spaced times, where it has them.
struct Samples {
  Triad triad = kTurn;
  int axis = 0;
  double span_s = 0;
  double step_s = 0;
  std::vector<double> times_s;
  std::vector<double> values;
};

/// The times are whole numbers of kGridS from `origin_s`.
Samples SampleSignal(const Witness& witness, Triad triad, int axis, double origin_s,
                     double max_count) {
  const Signal& signal = witness.inertial[triad][axis];
  Samples samples{triad, axis, SpanOf(witness, triad)};
  if (signal.empty()) return samples;
  for (double time_s = origin_s; time_s < signal.end_s();) {
    const double value = signal.Mean(time_s, samples.span_s);
    if (std::isfinite(value)) {
      samples.times_s.push_back(time_s);
      samples.values.push_back(value);
    }
    time_s = origin_s + kGridS * (std::round((time_s - origin_s) / kGridS) + 1);
  }
  const auto stride = static_cast<size_t>(1 + samples.values.size() / max_count);
  const size_t kept = samples.values.size() / stride;
  for (size_t i = 0; i < kept; ++i) {
    samples.times_s[i] = samples.times_s[i * stride];
    samples.values[i] = samples.values[i * stride];
  }
  samples.times_s.resize(kept);
  samples.values.resize(kept);
  samples.step_s = kGridS * stride;
  return samples;
}

/// When any of its signals begins and ends. NaN if it has none.
std::pair<double, double> TimesOf(const Witness& witness) {
  std::pair<double, double> times_s{kUnknown, kUnknown};
  for (const std::array<Signal, 3>& triad : witness.inertial) {
    for (const Signal& signal : triad) {
      times_s = {std::fmin(times_s.first, signal.begin_s()),
                 std::fmax(times_s.second, signal.end_s())};
    }
  }
  return times_s;
}

/// How well the two fit at each offset on a grid.
class OffsetSearch {
 public:
  struct Fit {
    /// The log-likelihood ratio of the fit against none, were the spans independent.
    double evidence = 0;
    /// The best signal's.
    double explained = 0;
    double matched_s = 0;
    double offset_s = 0;
  };

  OffsetSearch(const Witness& witness, const Witness& base) {
    constexpr double kMaxSamples = 200;
    const auto [witness_begin_s, witness_end_s] = TimesOf(witness);
    const auto [base_begin_s, base_end_s] = TimesOf(base);
    witness_origin_s_ = witness_begin_s;
    base_origin_s_ = base_begin_s;
    witness_cells_ = static_cast<int>((witness_end_s - witness_begin_s) / kGridS) + 1;
    base_cells_ = static_cast<int>((base_end_s - base_begin_s) / kGridS) + 1;
    for (const Triad triad : {kTurn, kForce}) {
      for (int cell = 0; cell < base_cells_; ++cell) {
        base_[triad].push_back(ReadingsAt(base.inertial[triad], base_origin_s_ + kGridS * cell,
                                          SpanOf(witness, triad), 0));
      }
      for (int axis = 0; axis < 3; ++axis) {
        Samples samples = SampleSignal(witness, triad, axis, witness_origin_s_, kMaxSamples);
        for (double& time_s : samples.times_s) time_s = (time_s - witness_origin_s_) / kGridS + 0.5;
        if (!samples.values.empty()) signals_.push_back(std::move(samples));
      }
    }
  }

  /// Of the offsets at which at least half of the shorter one is overlapped.
  std::vector<Fit> Fits() const {
    const int least_cells = std::min(witness_cells_, base_cells_) / 2;
    std::vector<Fit> fits;
    for (int shift = least_cells - witness_cells_; shift <= base_cells_ - least_cells; ++shift) {
      fits.push_back(FitAt(shift));
    }
    return fits;
  }

 private:
  Fit FitAt(int shift) const {
    constexpr double kMinSpans = 3;
    // Model errors leave at least this much unexplained, so more is luck.
    constexpr double kLeastMisfit = 0.005;
    Fit fit{.offset_s = witness_origin_s_ - base_origin_s_ - kGridS * shift};
    for (const Samples& signal : signals_) {
      Moments moments;
      for (size_t i = 0; i < signal.values.size(); ++i) {
        const int cell = static_cast<int>(signal.times_s[i]) + shift;
        if (cell < 0 || cell >= base_cells_) continue;
        Eigen::Vector4d values = base_[signal.triad][cell];
        values[3] = signal.values[i];
        if (!std::isnan(values[0])) moments.Add(values);
      }
      const Comparison comparison =
          moments.ToComparison(signal.triad, signal.step_s / signal.span_s);
      if (!comparison.is_lively || comparison.spans < kMinSpans) continue;
      const double explained = comparison.Explained(comparison.BestAxis());
      fit.evidence -= comparison.spans / 2 * std::log(std::max(1 - explained, kLeastMisfit));
      fit.explained = std::max(fit.explained, explained);
      fit.matched_s = std::max(fit.matched_s, moments.count * signal.step_s);
    }
    return fit;
  }

  double witness_origin_s_;
  double base_origin_s_;
  int witness_cells_;
  int base_cells_;
  std::array<std::vector<Eigen::Vector4d>, 2> base_;
  /// Their times are numbers of cells.
  std::vector<Samples> signals_;
};

std::optional<OffsetSearch::Fit> ChooseFit(const std::vector<OffsetSearch::Fit>& fits) {
  using Fit = OffsetSearch::Fit;
  constexpr double kMinEvidence = 10;
  constexpr double kMinExplained = 0.7;
  // A peak is as wide as a manoeuvre is long. A fit beyond it is a rival.
  constexpr double kPeakWidthS = 2;
  constexpr double kRivalShare = 0.7;
  // A drive that repeats itself fits at several offsets. The one near zero is then believed.
  constexpr double kTieShare = 0.9;
  Fit best;
  Fit near_zero;
  for (const Fit& fit : fits) {
    if (fit.evidence > best.evidence) best = fit;
    if (std::abs(fit.offset_s) < 1 && fit.evidence > near_zero.evidence) near_zero = fit;
  }
  const bool stays_near_zero = near_zero.evidence >= kTieShare * best.evidence &&
                               std::abs(near_zero.offset_s - best.offset_s) > kPeakWidthS;
  if (stays_near_zero) best = near_zero;
  if (best.evidence < kMinEvidence || best.explained < kMinExplained) return std::nullopt;
  if (std::abs(best.offset_s) < 1) return best;
  const bool has_rival = std::ranges::any_of(fits, [&](const Fit& fit) {
    return std::abs(fit.offset_s - best.offset_s) > kPeakWidthS &&
           fit.evidence > kRivalShare * best.evidence;
  });
  return has_rival ? std::nullopt : std::optional(best);
}

}  // namespace

double SpanOf(const Witness& witness, Triad triad) {
  return witness.has_attitude && triad == kTurn ? 0.3 : 1.0;
}

double Comparison::Explained(int base_axis) const {
  const double product = covariance(base_axis, base_axis) * covariance(3, 3);
  return product > 0 ? std::min(1.0, covariance(base_axis, 3) * covariance(base_axis, 3) / product)
                     : 0;
}

int Comparison::BestAxis() const {
  const std::array explained{Explained(0), Explained(1), Explained(2)};
  return std::ranges::max_element(explained) - explained.begin();
}

Comparison Compare(const Witness& witness, Triad triad, int axis, const Witness& base,
                   double offset_s) {
  constexpr double kMaxSamples = 3000;
  const Samples samples = SampleSignal(witness, triad, axis, TimesOf(witness).first, kMaxSamples);
  Moments moments;
  for (size_t i = 0; i < samples.values.size(); ++i) {
    const Eigen::Vector4d values = ReadingsAt(base.inertial[triad], samples.times_s[i] - offset_s,
                                              samples.span_s, samples.values[i]);
    if (std::isfinite(values.sum())) moments.Add(values);
  }
  return moments.ToComparison(triad, samples.step_s / samples.span_s);
}

std::optional<Alignment> Align(const Witness& witness, const Witness& base) {
  // Of an offset that only the search over the grid has found.
  constexpr double kCoarseSigmaS = 0.4;

  for (const Witness* one : {&witness, &base}) {
    const auto [begin_s, end_s] = TimesOf(*one);
    if (!std::isless(end_s - begin_s, kMaxSeriesSpanS)) return std::nullopt;
  }
  const std::vector<OffsetSearch::Fit> fits = OffsetSearch(witness, base).Fits();
  const std::optional<OffsetSearch::Fit> fit = ChooseFit(fits);
  if (!fit) return std::nullopt;
  Alignment alignment{fit->offset_s, kCoarseSigmaS, fit->matched_s,
                      fits.front().offset_s >= 0 && fits.back().offset_s <= 0};
  RefineAlignment(witness, base, alignment);
  return alignment;
}

}  // namespace wayfix::check
