#include "wayfix/map/tile_sums.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "wayfix/base/compression.h"

namespace wayfix {
namespace {

/// Intensity is summed in sixteenths, so that a dim sensor's steps are not lost.
constexpr double kIntensitySteps = 16;

/// The standard deviation of integers. Their squares are first moved to be about the mean, in
/// exact modular arithmetic, so that a high altitude costs no precision.
double Sigma(uint32_t count, int64_t sum, uint64_t sum_of_squares) {
  const int64_t centre = sum / count;
  const int64_t remainder = sum - centre * count;
  const uint64_t about_centre =
      sum_of_squares - static_cast<uint64_t>(centre) * static_cast<uint64_t>(sum + remainder);
  const double mean = static_cast<double>(remainder) / count;
  return std::sqrt(std::max(0.0, static_cast<double>(about_centre) / count - mean * mean));
}

}  // namespace

void TileSums::Add(int offset, float intensity, double altitude_m, bool is_ground) {
  if (cells_.empty()) {
    cells_ = Unparked();
    parked_ = std::string();
  }
  CellSums& cell = cells_[offset];
  if (cell.count == std::numeric_limits<uint32_t>::max()) return;
  const auto steps = static_cast<uint64_t>(std::lrint(intensity * kIntensitySteps));
  const int64_t altitude_mm = std::llrint(altitude_m * 1000);
  cell.count += 1;
  cell.intensity += steps;
  cell.intensity_squared += steps * steps;
  cell.altitude_mm += altitude_mm;
  cell.altitude_squared_mm2 += static_cast<uint64_t>(altitude_mm * altitude_mm);
  if (is_ground) {
    cell.ground_count += 1;
    cell.ground_mm += altitude_mm;
  }
}

void TileSums::Park() {
  if (cells_.empty()) return;
  parked_ = ZstdCompress(
      {reinterpret_cast<const char*>(cells_.data()), cells_.size() * sizeof(CellSums)}, 1);
  parked_.shrink_to_fit();
  cells_ = std::vector<CellSums>();
}

std::vector<TileSums::CellSums> TileSums::Unparked() const {
  if (!cells_.empty()) return cells_;
  std::vector<CellSums> cells(Tile::kCells);
  if (!parked_.empty()) {
    const std::string bytes = ZstdDecompress(parked_, cells.size() * sizeof(CellSums));
    std::memcpy(cells.data(), bytes.data(), bytes.size());
  }
  return cells;
}

Cell TileSums::StatisticsOf(const CellSums& sums) {
  if (sums.count == 0) return {};
  const auto intensity = static_cast<int64_t>(sums.intensity);
  Cell cell{
      .count = static_cast<uint16_t>(std::min<uint32_t>(sums.count, UINT16_MAX)),
      .intensity = static_cast<uint8_t>(std::lround(intensity / kIntensitySteps / sums.count)),
      .intensity_sigma = static_cast<uint8_t>(
          std::lround(Sigma(sums.count, intensity, sums.intensity_squared) / kIntensitySteps)),
      .altitude_m = static_cast<float>(1e-3 * sums.altitude_mm / sums.count),
      .altitude_sigma_m = static_cast<float>(
          1e-3 * Sigma(sums.count, sums.altitude_mm, sums.altitude_squared_mm2))};
  if (sums.ground_count > 0) {
    cell.ground_m = static_cast<float>(1e-3 * sums.ground_mm / sums.ground_count);
  }
  return cell;
}

Tile TileSums::Statistics() const {
  Tile tile;
  std::ranges::transform(Unparked(), tile.cells.begin(), StatisticsOf);
  return tile;
}

}  // namespace wayfix
