#include "wayfix/gnss/gaussian.h"

#include <algorithm>

namespace wayfix::gnss {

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

double Gaussian::Mean(const Combination& row) const {
  double sum = 0;
  for (const auto& [state, weight] : row.terms()) sum += weight * mean_[state];
  return sum;
}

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

double Gaussian::Update(const Combination& row, double value, double variance) {
  using Vector = Eigen::Map<Eigen::VectorXd>;
  std::vector<double> cross(mean_.size(), 0);  // Each state's covariance with the row.
  for (const auto& [state, weight] : row.terms()) {
    for (int other = 0; other < size(); ++other) cross[other] += weight * covariance(state, other);
  }
  double innovation_variance = variance;
  for (const auto& [state, weight] : row.terms()) innovation_variance += weight * cross[state];
  const double innovation = value - Mean(row);

  for (int state = 0; state < size(); ++state) {
    if (cross[state] == 0) continue;
    const double gain = cross[state] / innovation_variance;
    mean_[state] += gain * innovation;
    Vector(&packed_[Index(state, 0)], state + 1) -= gain * Vector(cross.data(), state + 1);
  }
  return Square(innovation) / innovation_variance;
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
  // Below this share of its variance, a residual is rounding error: nothing checks the value.
  constexpr double kLeastRedundancy = 1e-4;
  Fit fit{.kept = static_cast<int>(measurements.size())};
  for (const Measurement& measurement : measurements) {
    fit.squared_residuals +=
        estimate.Update(measurement.row, measurement.value, measurement.variance);
  }
  while (true) {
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
    if (worst == nullptr) return fit;
    worst->rejected = true;
    fit.squared_residuals += estimate.Update(worst->row, worst->value, -worst->variance);
    --fit.kept;
    ++fit.rejected;
  }
}

double Median(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace wayfix::gnss
