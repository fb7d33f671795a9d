#include "core/gnss/integer_search.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace wayfix::gnss {
namespace {

using Rows = std::vector<std::vector<double>>;

/// An equivalent problem in unknowns z whose covariance is L D L', with L unit lower triangular.
/// So D holds the variance of each unknown given those before it.
struct Lattice {
  Rows lower;
  std::vector<double> variances;
  std::vector<double> floats;
  /// The original unknowns are the sum of z[i] * basis[i].
  Rows basis;
};

/// Factorizes with symmetric pivoting: the most precise of the remaining unknowns goes next, which
/// is close to the order that the reduction seeks. `offsets` are taken off the mean.
std::optional<Lattice> Factorize(const Gaussian& floats, const std::vector<double>& offsets) {
  const int size = floats.size();
  const Rows zeros(size, std::vector<double>(size, 0));
  Lattice lattice{zeros, std::vector<double>(size), std::vector<double>(size), zeros};
  auto& [lower, variances, means, basis] = lattice;
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  for (int i = 0; i < size; ++i) variances[i] = floats.covariance(i, i);

  for (int k = 0; k < size; ++k) {
    const auto pivot = std::min_element(variances.begin() + k, variances.end()) - variances.begin();
    std::swap(order[k], order[pivot]);
    std::swap(variances[k], variances[pivot]);
    std::swap(lower[k], lower[pivot]);
    means[k] = floats.mean(order[k]) - offsets[order[k]];
    basis[k][order[k]] = 1;
    if (!std::isnormal(variances[k]) || variances[k] < 0 || std::isnan(means[k])) return {};
    for (int i = k + 1; i < size; ++i) {
      double covariance = floats.covariance(order[i], order[k]);
      for (int j = 0; j < k; ++j) covariance -= lower[i][j] * lower[k][j] * variances[j];
      lower[i][k] = covariance / variances[k];
      variances[i] -= lower[i][k] * covariance;
    }
  }
  return lattice;
}

/// The integer Gauss transformation: takes the multiple of z[column] off z[row] that leaves them
/// least correlated.
void Decorrelate(Lattice& lattice, int row, int column) {
  if (std::abs(lattice.lower[row][column]) <= 0.5) return;
  const double multiple = std::round(lattice.lower[row][column]);
  for (int j = 0; j < column; ++j) lattice.lower[row][j] -= multiple * lattice.lower[column][j];
  lattice.lower[row][column] -= multiple;
  lattice.floats[row] -= multiple * lattice.floats[column];
  for (size_t j = 0; j < lattice.basis.size(); ++j) {
    lattice.basis[column][j] += multiple * lattice.basis[row][j];
  }
}

/// Exchanges z[k] and z[k + 1], and mends the factors.
void SwapNeighbours(Lattice& lattice, int k) {
  auto& [lower, variances, floats, basis] = lattice;
  const double link = lower[k + 1][k];
  const double first_variance = variances[k + 1] + Square(link) * variances[k];
  const double new_link = link * variances[k] / first_variance;
  const double share = variances[k + 1] / first_variance;
  variances[k + 1] = share * variances[k];
  variances[k] = first_variance;

  std::swap(lower[k], lower[k + 1]);
  lower[k][k] = 0;
  lower[k + 1][k] = new_link;
  for (size_t i = k + 2; i < lower.size(); ++i) {
    const double on_first = lower[i][k];
    const double on_second = lower[i][k + 1];
    lower[i][k] = new_link * on_first + share * on_second;
    lower[i][k + 1] = on_first - link * on_second;
  }
  std::swap(floats[k], floats[k + 1]);
  std::swap(basis[k], basis[k + 1]);
}

/// Flattens the spectrum of conditional variances, so that the search meets few dead ends. It is
/// lazy: a row is decorrelated only when it is about to move.
void Reduce(Lattice& lattice) {
  // A swap must gain this much, which bounds their number.
  constexpr double kWorthwhile = 0.99;
  const int size = static_cast<int>(lattice.floats.size());
  for (int k = 0; k + 1 < size;) {
    const double link = std::remainder(lattice.lower[k + 1][k], 1.0);
    const double swapped_variance = lattice.variances[k + 1] + Square(link) * lattice.variances[k];
    if (swapped_variance < kWorthwhile * lattice.variances[k]) {
      for (int column = k; column >= 0; --column) Decorrelate(lattice, k + 1, column);
      SwapNeighbours(lattice, k);
      k = std::max(k - 1, 0);
    } else {
      ++k;
    }
  }
}

/// Walks the tree of partial vectors depth first, each level outward from its conditional mean,
/// inside an ellipsoid that shrinks to the second-best vector so far.
std::optional<IntegerSolution> Enumerate(const Lattice& lattice, int max_steps) {
  const int size = static_cast<int>(lattice.floats.size());
  std::vector<double> centres(size);
  std::vector<double> values(size);
  std::vector<double> strides(size);
  std::vector<double> distance_above(size, 0);
  const auto enter = [&](int level) {
    double centre = lattice.floats[level];
    for (int j = 0; j < level; ++j) centre += lattice.lower[level][j] * (values[j] - centres[j]);
    centres[level] = centre;
    values[level] = std::round(centre);
    strides[level] = centre >= values[level] ? 1 : -1;
  };

  IntegerSolution found;
  found.best.squared_distance = std::numeric_limits<double>::infinity();
  found.second = found.best;
  int level = 0;
  enter(level);
  for (int step = 0; step < max_steps; ++step) {
    const double distance =
        distance_above[level] + Square(values[level] - centres[level]) / lattice.variances[level];
    const bool inside = distance < found.second.squared_distance;
    if (inside && level + 1 < size) {
      distance_above[++level] = distance;
      enter(level);
      continue;
    }
    if (inside) {
      found.second = {values, distance};
      if (distance < found.best.squared_distance) std::swap(found.best, found.second);
    } else if (--level < 0) {
      return found.second.values.empty() ? std::nullopt : std::optional(found);
    }
    values[level] += strides[level];
    strides[level] = -strides[level] - std::copysign(1.0, strides[level]);
  }
  return std::nullopt;
}

std::vector<double> ToOriginal(const Lattice& lattice, const std::vector<double>& values,
                               std::vector<double> offsets) {
  for (size_t i = 0; i < values.size(); ++i) {
    for (size_t j = 0; j < values.size(); ++j) offsets[j] += values[i] * lattice.basis[i][j];
  }
  return offsets;
}

}  // namespace

std::optional<IntegerSolution> SearchIntegers(const Gaussian& floats, int max_steps) {
  if (floats.size() == 0) return std::nullopt;
  // Ambiguities run to 1e8 cycles. Only their fractions go through the transformations.
  std::vector<double> offsets(floats.size());
  for (int i = 0; i < floats.size(); ++i) offsets[i] = std::round(floats.mean(i));
  std::optional<Lattice> lattice = Factorize(floats, offsets);
  if (!lattice) return std::nullopt;
  Reduce(*lattice);
  std::optional<IntegerSolution> solution = Enumerate(*lattice, max_steps);
  if (!solution) return std::nullopt;

  solution->best.values = ToOriginal(*lattice, solution->best.values, offsets);
  solution->second.values = ToOriginal(*lattice, solution->second.values, offsets);
  solution->success_rate = 1;
  for (const double variance : lattice->variances) {
    solution->success_rate *= std::erf(1 / std::sqrt(8 * variance));
  }
  return solution;
}

bool FitsIntegers(const IntegerCandidate& candidate, double max_misfit) {
  // The 2 leaves room for the long tail that a sum of few squares has.
  return candidate.squared_distance <=
         max_misfit * static_cast<double>(candidate.values.size() + 2);
}

double SquaredDistance(Gaussian floats, const std::vector<double>& values) {
  double sum = 0;
  for (int i = 0; i < floats.size(); ++i) sum += floats.Update({{i, 1}}, values[i], 0);
  return sum;
}

}  // namespace wayfix::gnss
