#pragma once

#include <Eigen/Core>
#include <array>
#include <initializer_list>
#include <span>
#include <vector>

namespace wayfix::gnss {

/// A weighted sum of a few states: one sparse row of a design matrix.
class Combination {
 public:
  struct Term {
    int state = 0;
    double weight = 0;
  };

  Combination() = default;
  Combination(std::initializer_list<Term> terms) {
    for (const Term& term : terms) Add(term.state, term.weight);
  }

  /// The dot product of `weights` with the first three states.
  static Combination Along(const Eigen::Vector3d& weights) {
    return {{0, weights.x()}, {1, weights.y()}, {2, weights.z()}};
  }

  Combination& Add(int state, double weight) {
    terms_.at(size_++) = {state, weight};
    return *this;
  }

  std::span<const Term> terms() const { return {terms_.data(), size_}; }

 private:
  std::array<Term, 10> terms_;
  size_t size_ = 0;
};

/// A measured value of a combination, with noise of its own.
struct Measurement {
  Combination row;
  double value = 0;
  double variance = 0;
  bool rejected = false;
};

/// States with a joint normal distribution. Every estimator here is sequential least squares on
/// one of these. Rows have under ten terms where there are hundreds of states, so one measurement
/// at a time is faster than a batch, and needs no matrix inverse.
class Gaussian {
 public:
  int size() const { return static_cast<int>(mean_.size()); }
  double mean(int state) const { return mean_[state]; }
  double covariance(int first, int second) const { return packed_[Index(first, second)]; }

  /// Appends an independent state and returns its index.
  int Add(double mean, double variance);
  void SetCovariance(int first, int second, double value) { packed_[Index(first, second)] = value; }
  void Shift(int state, double amount) { mean_[state] += amount; }

  /// Makes the state `retained` times itself, plus independent noise.
  void Propagate(int state, double retained, double noise_variance);
  /// Forgets all about the state.
  void Restart(int state, double mean, double variance);

  double Mean(const Combination& row) const;
  double Covariance(const Combination& first, const Combination& second) const;

  /// The joint distribution of `rows`.
  Gaussian Project(std::span<const Combination> rows) const;
  /// The joint distribution of `states`.
  Gaussian Select(std::span<const int> states) const;

  /// Takes in a measurement and returns the square of its normalized innovation. The same call
  /// with the variance negated takes it out again.
  double Update(const Combination& row, double value, double variance);
  /// Takes in all, and returns the sum of those squares.
  double Update(std::span<const Measurement> measurements);

  /// The first three states, which by convention are a position or a velocity.
  Eigen::Vector3d HeadMean() const { return {mean_[0], mean_[1], mean_[2]}; }
  Eigen::Matrix3d HeadCovariance() const;

 private:
  static constexpr size_t kBatch = 4;

  /// Of each state.
  std::vector<double> CovarianceWith(const Combination& row) const;
  double UpdateBatch(std::span<const Measurement, kBatch> measurements);

  static size_t Index(size_t first, size_t second) {
    return first >= second ? first * (first + 1) / 2 + second : second * (second + 1) / 2 + first;
  }

  std::vector<double> mean_;
  std::vector<double> packed_;  // The covariance's lower triangle, row by row.
};

/// Three independent states of mean zero, to be the head of a larger Gaussian.
Gaussian UnknownVector(double sigma);

/// How well measurements agree.
struct Fit {
  /// The weighted sum of squared residuals of those that were kept: the paper's V'PV.
  double squared_residuals = 0;
  int kept = 0;
  int rejected = 0;
};

/// The paper's V'PV / (n - r), which scales a covariance to the residuals. With few satellites it
/// can come out near zero by chance, hence the floor.
double VarianceFactor(double squared_residuals, int redundancy, double floor);

/// Updates `estimate` with all measurements. Then, while the largest normalized residual exceeds
/// `gate`, takes that measurement out and marks it (Baarda's data snooping).
Fit FitRobustly(Gaussian& estimate, std::span<Measurement> measurements, double gate);

constexpr double Square(double value) { return value * value; }

}  // namespace wayfix::gnss
