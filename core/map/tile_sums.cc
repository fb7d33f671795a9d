#include "wayfix/map/tile_sums.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "wayfix/base/compression.h"
#include "wayfix/map/sight_lines.h"
#include "wayfix/sweep/host_device.h"

namespace wayfix {
namespace {

/// Intensity is summed in sixteenths, so that a dim sensor's steps are not lost.
constexpr double kIntensitySteps = 16;

/// The standard deviation of integers. Their squares are first moved to be about the mean, in
/// exact modular arithmetic, so that a high altitude costs no precision.
double Sigma(int64_t count, int64_t sum, uint64_t sum_of_squares) {
  const int64_t centre = sum / count;
  const int64_t remainder = sum - centre * count;
  const uint64_t about_centre =
      sum_of_squares - static_cast<uint64_t>(centre) * static_cast<uint64_t>(sum + remainder);
  const double mean = static_cast<double>(remainder) / count;
  return std::sqrt(std::max(0.0, static_cast<double>(about_centre) / count - mean * mean));
}

constexpr int kPatchesPerSide = Tile::kSide / SightLines::kPatchCells;

int PatchOf(int offset) {
  return offset / Tile::kSide / SightLines::kPatchCells * kPatchesPerSide +
         offset % Tile::kSide / SightLines::kPatchCells;
}

}  // namespace

TileSums::Moments TileSums::Moments::operator+(const Moments& other) const {
  return {count + other.count, intensity + other.intensity,
          intensity_squared + other.intensity_squared, altitude_mm + other.altitude_mm,
          altitude_squared_mm2 + other.altitude_squared_mm2};
}

void TileSums::Add(int offset, float intensity, double altitude_m, bool is_ground) {
  if (cells_.empty()) {
    cells_ = Unparked();
    parked_ = std::string();
  }
  const auto steps = static_cast<uint64_t>(std::lrint(intensity * kIntensitySteps));
  const int64_t altitude_mm = std::llrint(altitude_m * 1000);
  Moments& sums = is_ground ? cells_[offset].ground : cells_[offset].others;
  sums = sums + Moments{1, steps, steps * steps, altitude_mm,
                        static_cast<uint64_t>(altitude_mm * altitude_mm)};
  has_points_ = true;
}

void TileSums::Vote(int offset, bool blocked, uint32_t weight) {
  votes_.resize(Square(kPatchesPerSide));
  Votes& votes = votes_[PatchOf(offset)];
  (blocked ? votes.blocked : votes.clear) += weight;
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

Cell TileSums::StatisticsOf(const Moments& all, const Moments& ground) {
  if (all.count == 0) return {};
  const auto count = static_cast<int64_t>(all.count);
  const auto intensity = static_cast<int64_t>(all.intensity);
  Cell cell{.count = static_cast<uint16_t>(std::min<int64_t>(count, UINT16_MAX)),
            .intensity = static_cast<uint8_t>(std::lround(intensity / kIntensitySteps / count)),
            .intensity_sigma = static_cast<uint8_t>(
                std::lround(Sigma(count, intensity, all.intensity_squared) / kIntensitySteps)),
            .altitude_m = static_cast<float>(1e-3 * all.altitude_mm / count),
            .altitude_sigma_m =
                static_cast<float>(1e-3 * Sigma(count, all.altitude_mm, all.altitude_squared_mm2))};
  if (ground.count > 0)
    cell.ground_m = static_cast<float>(1e-3 * ground.altitude_mm / ground.count);
  return cell;
}

Tile TileSums::Statistics() const {
  const std::vector<CellSums> cells = Unparked();
  Tile tile;
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const auto& [ground, others] = cells[offset];
    const Votes votes = votes_.empty() ? Votes{} : votes_[PatchOf(offset)];
    const bool only_traffic = votes.blocked > 0 && votes.clear > votes.blocked;
    tile.cells[offset] = StatisticsOf(only_traffic ? ground : ground + others, ground);
  }
  return tile;
}

}  // namespace wayfix
