#include "core/gnss/gaussian.h"

#include <algorithm>

namespace wayfix::gnss {
namespace {

using Span = Eigen::Map<Eigen::VectorXd>;

Eigen::Map<const Eigen::VectorXd> Head(const std::vector<double>& values, int count) {
  return {values.data(), count};
}

double Dot(const Combination& row, const std::vector<double>& values) {
  double sum = 0;
  for (const auto& [state, weight] : row.terms()) sum += weight * values[state];
  return sum;
}

/// The measurement with the largest normalized residual, if that exceeds `gate`.
Measurement* WorstBeyond(double gate, const Gaussian& estimate,
                         std::span<Measurement> measurements) {
  // Below this share of its variance, a residual is rounding error: nothing checks the value.
  constexpr double kLeastRedundancy = 1e-4;
  Measurement* worst = nullptr;
  double worst_score = Square(gate);
  for (Measurement& measurement : measurements) {
    if (measurement.rejected) continue;
    const Combination& row = measurement.row;
    const double residual_variance = measurement.variance - estimate.Covariance(row, row);
    if (residual_variance < kLeastRedundancy * measurement.variance) continue;
    const double score = Square(measurement.value - estimate.Mean(row)) / residual_variance;
    if (score <= worst_score) continue;
    worst = &measurement;
    worst_score = score;
  }
  return worst;
}

}  // namespace

int Gaussian::Add(double mean, double variance) {
  packed_.resize(packed_.size() + mean_.size(), 0);
  packed_.push_back(variance);
  mean_.push_back(mean);
  return size() - 1;
}

void Gaussian::Propagate(int state, double retained, double noise_variance) {
  mean_[state] *= retained;
  for (int other = 0; other < size(); ++other) packed_[Index(state, other)] *= retained;
  double& variance = packed_[Index(state, state)];
  variance = variance * retained + noise_variance;
}

void Gaussian::Restart(int state, double mean, double variance) {
  Propagate(state, 0, variance);
  mean_[state] = mean;
}

double Gaussian::Mean(const Combination& row) const { return Dot(row, mean_); }

double Gaussian::Covariance(const Combination& first, const Combination& second) const {
  double sum = 0;
  for (const Combination::Term& left : first.terms()) {
    for (const Combination::Term& right : second.terms()) {
      sum += left.weight * right.weight * covariance(left.state, right.state);
    }
  }
  return sum;
}

Gaussian Gaussian::Project(std::span<const Combination> rows) const {
  Gaussian projected;
  for (size_t row = 0; row < rows.size(); ++row) {
    projected.mean_.push_back(Mean(rows[row]));
    for (size_t column = 0; column <= row; ++column) {
      projected.packed_.push_back(Covariance(rows[row], rows[column]));
    }
  }
  return projected;
}

Gaussian Gaussian::Select(std::span<const int> states) const {
  Gaussian selected;
  selected.packed_.reserve(Index(states.size(), 0));
  for (size_t row = 0; row < states.size(); ++row) {
    selected.mean_.push_back(mean_[states[row]]);
    for (size_t column = 0; column <= row; ++column) {
      selected.packed_.push_back(covariance(states[row], states[column]));
    }
  }
  return selected;
}

std::vector<double> Gaussian::CovarianceWith(const Combination& row) const {
  std::vector<double> cross(mean_.size(), 0);
  for (const auto& [state, weight] : row.terms()) {
    // Along the state's row of the triangle, then down its column.
    size_t place = Index(state, 0);
    for (int other = 0; other < size(); ++other) {
      cross[other] += weight * packed_[place];
      place += other < state ? 1 : other + 1;
    }
  }
  return cross;
}

double Gaussian::Update(const Combination& row, double value, double variance) {
  const std::vector<double> cross = CovarianceWith(row);
  const double innovation_variance = variance + Dot(row, cross);
  const double innovation = value - Mean(row);
  for (int state = 0; state < size(); ++state) {
    const double gain = cross[state] / innovation_variance;
    mean_[state] += gain * innovation;
    Span(&packed_[Index(state, 0)], state + 1) -= gain * Head(cross, state + 1);
  }
  return Square(innovation) / innovation_variance;
}

double Gaussian::Update(std::span<const Measurement> measurements) {
  double sum = 0;
  for (; measurements.size() >= kBatch; measurements = measurements.subspan(kBatch)) {
    sum += UpdateBatch(measurements.first<kBatch>());
  }
  for (const Measurement& rest : measurements) sum += Update(rest.row, rest.value, rest.variance);
  return sum;
}

/// The same as one update after the other, but with a single pass over the covariance, which is
/// where an epoch spends its time.
double Gaussian::UpdateBatch(std::span<const Measurement, kBatch> measurements) {
  std::array<std::vector<double>, kBatch> crosses;
  std::array<double, kBatch> weights{};  // The inverse innovation variances.
  double sum = 0;
  for (size_t index = 0; index < kBatch; ++index) {
    const Measurement& measurement = measurements[index];
    std::vector<double>& cross = crosses[index] = CovarianceWith(measurement.row);
    for (size_t earlier = 0; earlier < index; ++earlier) {
      const double overlap = weights[earlier] * Dot(measurement.row, crosses[earlier]);
      Span(cross.data(), size()) -= overlap * Head(crosses[earlier], size());
    }
    weights[index] = 1 / (measurement.variance + Dot(measurement.row, cross));
    const double innovation = measurement.value - Mean(measurement.row);
    Span(mean_.data(), size()) += weights[index] * innovation * Head(cross, size());
    sum += weights[index] * Square(innovation);
  }
  const std::array<const double*, kBatch> c = {crosses[0].data(), crosses[1].data(),
                                               crosses[2].data(), crosses[3].data()};
  for (size_t row = 0; row < mean_.size(); ++row) {
    const std::array<double, kBatch> gain = {weights[0] * c[0][row], weights[1] * c[1][row],
                                             weights[2] * c[2][row], weights[3] * c[3][row]};
    double* const entries = &packed_[Index(row, 0)];
    const auto updated = [&](size_t i) {
      return entries[i] - (gain[0] * c[0][i] + gain[1] * c[1][i]) -
             (gain[2] * c[2][i] + gain[3] * c[3][i]);
    };
    // In pairs, both read before either is written, which compilers turn into SIMD.
    size_t column = 0;
    for (; column < row; column += 2) {
      const double first = updated(column);
      const double second = updated(column + 1);
      entries[column] = first;
      entries[column + 1] = second;
    }
    if (column == row) entries[column] = updated(column);
  }
  return sum;
}

Eigen::Matrix3d Gaussian::HeadCovariance() const {
  Eigen::Matrix3d head;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) head(row, column) = covariance(row, column);
  }
  return head;
}

Gaussian UnknownVector(double sigma) {
  Gaussian vector;
  for (int axis = 0; axis < 3; ++axis) vector.Add(0, Square(sigma));
  return vector;
}

double VarianceFactor(double squared_residuals, int redundancy, double floor) {
  return std::max(floor, squared_residuals / std::max(redundancy, 1));
}

Fit FitRobustly(Gaussian& estimate, std::span<Measurement> measurements, double gate) {
  // Taking out an outlier beyond this leaves rounding errors as large as the other residuals.
  constexpr double kGrossScore = 1e4;
  const Gaussian prior = estimate;
  Fit fit{estimate.Update(measurements), static_cast<int>(measurements.size())};
  bool any_gross = false;
  while (Measurement* worst = WorstBeyond(gate, estimate, measurements)) {
    worst->rejected = true;
    const double score = -estimate.Update(worst->row, worst->value, -worst->variance);
    any_gross = any_gross || score > kGrossScore;
    fit.squared_residuals -= score;
    --fit.kept;
    ++fit.rejected;
  }
  if (!any_gross) return fit;

  std::vector<Measurement> kept(measurements.begin(), measurements.end());
  std::erase_if(kept, [](const Measurement& measurement) { return measurement.rejected; });
  estimate = prior;
  fit.squared_residuals = estimate.Update(kept);
  return fit;
}

}  // namespace wayfix::gnss
