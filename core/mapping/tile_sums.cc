#include "core/mapping/tile_sums.h"

#include <algorithm>
#include <cmath>

#include "core/map/sweep/host_device.h"

namespace wayfix {
namespace {

/// Of `count` values with about this mean and standard deviation.
TileSums::Powers PowersOf(uint64_t count, double mean, double sigma) {
  const TileSums::Powers centred{0, static_cast<uint64_t>(std::llround(count * Square(sigma)))};
  return centred.Shifted(count, std::llrint(mean));
}

}  // namespace

TileSums::Powers TileSums::Powers::Shifted(uint64_t count, int64_t shift) const {
  const auto step = static_cast<uint64_t>(shift);
  return {sum + count * step, sum_of_squares + step * (2 * sum + count * step)};
}

int64_t TileSums::Powers::WholeMean(uint64_t count) const {
  return static_cast<int64_t>(sum) / static_cast<int64_t>(count);
}

double TileSums::Powers::Mean(uint64_t count) const {
  return static_cast<double>(static_cast<int64_t>(sum)) / count;
}

/// The squares are first moved to be about the mean, so that a high altitude costs no precision.
double TileSums::Powers::Sigma(uint64_t count) const {
  const Powers centred = Shifted(count, -WholeMean(count));
  const double mean_square = static_cast<double>(centred.sum_of_squares) / count;
  return std::sqrt(std::max(0.0, mean_square - Square(centred.Mean(count))));
}

void TileSums::Moments::Add(const Moments& other, uint64_t factor) {
  count += factor * other.count;
  intensity.sum += factor * other.intensity.sum;
  intensity.sum_of_squares += factor * other.intensity.sum_of_squares;
  altitude_mm.sum += factor * other.altitude_mm.sum;
  altitude_mm.sum_of_squares += factor * other.altitude_mm.sum_of_squares;
}

TileSums::TileSums(const Tile& tile) {
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const Cell& cell = tile.cells[offset];
    if (cell.count == 0) continue;
    const auto add = [&](bool is_ground, uint64_t count, double altitude_m, double sigma_m) {
      Filled(2 * offset + (is_ground ? 0 : 1)) = {
          count,
          PowersOf(count, kIntensitySteps * cell.intensity, kIntensitySteps * cell.intensity_sigma),
          PowersOf(count, 1e3 * altitude_m, 1e3 * sigma_m)};
    };
    if (!cell.has_ground() || cell.ground_m == cell.altitude_m) {
      add(cell.has_ground(), cell.count, cell.altitude_m, cell.altitude_sigma_m);
      continue;
    }
    const uint64_t half = (cell.count + 1) / 2;
    add(true, half, cell.ground_m, 0);
    add(false, half, 2.0 * cell.altitude_m - cell.ground_m, 0);
  }
}

TileSums::Moments& TileSums::Filled(int slot) {
  if (places_[slot] == 0) {
    places_[slot] = moments_.size();
    moments_.emplace_back();
  }
  return moments_[places_[slot]];
}

void TileSums::Add(int offset, float intensity, double altitude_m, bool is_ground) {
  Filled(2 * offset + (is_ground ? 0 : 1))
      .Add({1, Powers().Shifted(1, std::llrint(intensity * kIntensitySteps)),
            Powers().Shifted(1, std::llrint(altitude_m * 1000))});
}

void TileSums::Combine(const TileSums& other, uint64_t factor) {
  for (int slot = 0; slot < kSlots; ++slot) {
    if (other.places_[slot] != 0) Filled(slot).Add(other.At(slot), factor);
  }
  for (int patch = 0; patch < kPatches; ++patch) {
    votes_[patch].clear += factor * other.votes_[patch].clear;
    votes_[patch].blocked += factor * other.votes_[patch].blocked;
  }
}

void TileSums::Vote(int offset, bool blocked, uint32_t weight) {
  Votes& votes = votes_[Tile::Patch(offset, SightLines::kPatchCells)];
  (blocked ? votes.blocked : votes.clear) += weight;
}

Tile TileSums::Statistics() const {
  const auto to_byte = [](double steps) {
    return static_cast<uint8_t>(std::lround(std::min(steps / kIntensitySteps, 255.0)));
  };
  Tile tile;
  for (int offset = 0; offset < Tile::kCells; ++offset) {
    const Votes& votes = votes_[Tile::Patch(offset, SightLines::kPatchCells)];
    const bool only_traffic = votes.blocked > 0 && votes.clear > votes.blocked;
    const Moments& ground = At(2 * offset);
    Moments all = ground;
    if (!only_traffic) all.Add(At(2 * offset + 1));
    if (all.count == 0) continue;
    Cell& cell = tile.cells[offset];
    cell = {.count = static_cast<uint16_t>(std::min<uint64_t>(all.count, UINT16_MAX)),
            .intensity = to_byte(all.intensity.Mean(all.count)),
            .intensity_sigma = to_byte(all.intensity.Sigma(all.count)),
            .altitude_m = static_cast<float>(1e-3 * all.altitude_mm.Mean(all.count)),
            .altitude_sigma_m = static_cast<float>(1e-3 * all.altitude_mm.Sigma(all.count))};
    if (ground.count > 0) {
      cell.ground_m = static_cast<float>(1e-3 * ground.altitude_mm.Mean(ground.count));
    }
  }
  return tile;
}

}  // namespace wayfix
