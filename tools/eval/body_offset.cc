#include "tools/eval/body_offset.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>

#include "core/base/quantile.h"
#include "tools/eval/score.h"

namespace wayfix::eval {
namespace {

/// East and north, or right and forward.
using Level = std::complex<double>;

/// Between two points that poses are given for.
constexpr double kLeastOffsetM = 0.2;
constexpr double kLongestVehicleM = 20;
constexpr double kOffsetSigmas = 3;
/// Of an offset, the most by which the error may scatter around it.
constexpr double kSteadyShare = 0.3;

struct OffsetSample {
  Level error_m;
  /// Turns the vehicle's axes into the earth's.
  Level turn;
  double vertical_m = 0;
  double sigma_m = 0;
};

std::vector<OffsetSample> OffsetSamplesOf(std::span<const TrajectoryRow> rows,
                                          const Trajectory& reference) {
  std::vector<OffsetSample> samples;
  for (const TrajectoryRow& row : rows) {
    const std::optional<RowError> error = ErrorOfRow(row, reference);
    if (!error || row.status == "lost") continue;
    samples.push_back({{error->enu_m.x(), error->enu_m.y()},
                       std::polar(1.0, -row.heading_rad),
                       error->vertical_m,
                       std::max(row.sigma_east_m, row.sigma_north_m)});
  }
  return samples;
}

template <typename Figure>
double TypicalOf(const std::vector<OffsetSample>& samples, const Figure& figure) {
  std::vector<double> values(samples.size());
  std::ranges::transform(samples, values.begin(), figure);
  return MedianOf(std::move(values));
}

/// Fits the errors as one offset on the earth and one on the vehicle. On a straight road all goes
/// to the second.
void FitLevelOffset(const std::vector<OffsetSample>& samples, double least_m, BodyOffset& found) {
  // That of headings spread evenly over about 60 degrees.
  constexpr double kLeastSpread = 0.1;
  const auto count = static_cast<double>(samples.size());
  Level mean_error_m;
  Level mean_turn;
  Level mean_on_body_m;
  for (const OffsetSample& sample : samples) {
    mean_error_m += sample.error_m / count;
    mean_turn += sample.turn / count;
    mean_on_body_m += std::conj(sample.turn) * sample.error_m / count;
  }
  const double spread = 1 - std::norm(mean_turn);
  const bool is_straight = spread < kLeastSpread;
  const Level body_m = is_straight
                           ? mean_on_body_m
                           : (mean_on_body_m - std::conj(mean_turn) * mean_error_m) / spread;
  const Level earth_m = is_straight ? Level() : mean_error_m - mean_turn * body_m;
  const double scatter_m = TypicalOf(samples, [&](const OffsetSample& sample) {
    return std::abs(sample.error_m - earth_m - sample.turn * body_m);
  });
  // Only the turns bear it out, so the fewer there are, the less scatter is allowed.
  const double telling_m = std::abs(body_m) * (is_straight ? 1 : std::sqrt(spread));
  if (std::abs(body_m) < least_m || scatter_m > kSteadyShare * telling_m) return;
  found.offset_m.head<2>() << body_m.real(), body_m.imag();
  found.is_straight = is_straight;
}

}  // namespace

std::optional<BodyOffset> FindBodyOffset(std::span<const TrajectoryRow> rows,
                                         const Trajectory& reference) {
  constexpr size_t kLeastRows = 10;
  // A height is known half as well.
  constexpr double kVerticalRatio = 2;
  const std::vector<OffsetSample> samples = OffsetSamplesOf(rows, reference);
  if (samples.size() < kLeastRows) return std::nullopt;
  const double doubt_m = kOffsetSigmas * TypicalOf(samples, &OffsetSample::sigma_m);
  BodyOffset found;
  FitLevelOffset(samples, std::max(kLeastOffsetM, doubt_m), found);
  const double up_m = TypicalOf(samples, &OffsetSample::vertical_m);
  const double scatter_m = TypicalOf(
      samples, [up_m](const OffsetSample& sample) { return std::abs(sample.vertical_m - up_m); });
  if (std::abs(up_m) > std::max(kLeastOffsetM, kVerticalRatio * doubt_m) &&
      scatter_m < kSteadyShare * std::abs(up_m)) {
    found.offset_m.z() = up_m;
  }
  const double size_m = found.offset_m.norm();
  return size_m > 0 && size_m < kLongestVehicleM ? std::optional(found) : std::nullopt;
}

std::string Describe(const BodyOffset& offset) {
  const Eigen::Vector3d& offset_m = offset.offset_m;
  std::string text = fmt::format(
      "the run stays {:.2f} m right, {:.2f} m forward and {:.2f} m up from the reference, so the "
      "two may be of different points of the vehicle, such as the IMU, base_link or the antenna",
      offset_m.x(), offset_m.y(), offset_m.z());
  if (offset.is_straight) {
    text += "; on so straight a road, a shifted map or a late clock looks the same";
  } else if (std::abs(offset_m.y()) > 3 * std::abs(offset_m.x())) {
    text += "; at a steady speed, a late clock looks the same";
  }
  if (offset_m.z() != 0) text += "; in height, so does another datum";
  return text;
}

}  // namespace wayfix::eval
