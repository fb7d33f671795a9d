#include "core/map/surfel_codec.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/base/error.h"

namespace wayfix {
namespace {

/// In the order of v1::PackedTile's surfel_columns.
enum SurfelColumn {
  kVoxelColumnSteps,  ///< From the surfel before, in rows that run northward.
  kEasts,             ///< Within the voxel.
  kNorths,
  kHeightSteps,  ///< From the surfel before, or at a new column from the lowest of the one before.
  kShapes,       ///< Twice the sigma's level, plus 1 for a pole.
  kAxisEasts,    ///< Of the axis that points upward, divided by the sum of its parts' sizes.
  kAxisNorths,
  kSurfelColumns
};

constexpr int kPlaceSteps = 64;
constexpr int kAxisSteps = 63;
constexpr int kSigmaLevels = 11;
constexpr float kLeastSigmaM = 0.01F;

/// What each column counts from.
struct Cursor {
  int64_t column = 0;
  int64_t height_cm = 0;
  int64_t lowest_cm = 0;

  int64_t HeightBefore(int column_step) const { return column_step == 0 ? height_cm : lowest_cm; }

  void Move(int column_step, int64_t to_height_cm) {
    column += column_step;
    height_cm = to_height_cm;
    if (column_step != 0) lowest_cm = height_cm;
  }
};

}  // namespace

std::vector<std::string> PackSurfels(const std::vector<Surfel>& surfels) {
  const auto rounded = [](double value) { return static_cast<int>(std::lround(value)); };
  const auto place_steps = [](float place_m) {
    return Bounded(static_cast<int>(place_m * kPlaceSteps), 0, Tile::kSideVoxels * kPlaceSteps - 1);
  };
  std::array<v1::PackedTile, kSurfelColumns> columns;
  for (v1::PackedTile& piece : columns) piece.add_surfel_columns();
  Cursor cursor;
  for (const Surfel& surfel : surfels) {
    const int east = place_steps(surfel.centre_m.x);
    const int north = place_steps(surfel.centre_m.y);
    const int step = north / kPlaceSteps * Tile::kSideVoxels + east / kPlaceSteps - cursor.column;
    const int height_cm = rounded(100.0 * surfel.centre_m.z);
    const int sigma = rounded(2 * std::log2(std::max(surfel.sigma_m / kLeastSigmaM, 1.0F)));
    const Float3& axis = surfel.axis;
    const float scale = std::copysign(kAxisSteps, axis.z) /
                        (std::abs(axis.x) + std::abs(axis.y) + std::abs(axis.z));
    const std::array<int64_t, kSurfelColumns> values{
        step,
        east % kPlaceSteps,
        north % kPlaceSteps,
        height_cm - cursor.HeightBefore(step),
        2 * std::min(sigma, kSigmaLevels - 1) + (surfel.is_pole ? 1 : 0),
        rounded(scale * axis.x),
        rounded(scale * axis.y)};
    for (int column = 0; column < kSurfelColumns; ++column) {
      columns[column].mutable_surfel_columns(0)->add_values(static_cast<int>(values[column]));
    }
    cursor.Move(step, height_cm);
  }
  std::vector<std::string> pieces;
  for (const v1::PackedTile& piece : columns) {
    if (!surfels.empty()) pieces.push_back(piece.SerializeAsString());
  }
  return pieces;
}

std::vector<Surfel> UnpackSurfels(const v1::PackedTile& message) {
  constexpr int kMaxSurfels = 1 << 18;
  constexpr int64_t kMaxHeightCm = 10'000'000;
  const auto& columns = message.surfel_columns();
  if (columns.empty()) return {};
  const int count = columns[0].values_size();
  if (columns.size() != kSurfelColumns || count > kMaxSurfels ||
      std::ranges::count(columns, count, &v1::PackedTile::Column::values_size) != kSurfelColumns) {
    throw Error("it is damaged: the columns of its structure differ in length");
  }
  std::vector<Surfel> surfels(count);
  Cursor cursor;
  for (int row = 0; row < count; ++row) {
    const auto value = [&](SurfelColumn column, int64_t low, int64_t high) {
      const int stored = columns[column].values(row);
      if (stored < low || stored > high) throw Error("it is damaged: a surfel is out of range");
      return stored;
    };
    const int step = value(kVoxelColumnSteps, 0, Square(Tile::kSideVoxels) - 1 - cursor.column);
    const int64_t before_cm = cursor.HeightBefore(step);
    cursor.Move(
        step, before_cm + value(kHeightSteps, -kMaxHeightCm - before_cm, kMaxHeightCm - before_cm));
    const auto place_m = [&](int64_t voxel, SurfelColumn column) {
      return voxel + (value(column, 0, kPlaceSteps - 1) + 0.5F) / kPlaceSteps;
    };
    const int shape = value(kShapes, 0, 2 * kSigmaLevels - 1);
    const int sigma = shape / 2;
    Float3 axis{1.0F * value(kAxisEasts, -kAxisSteps, kAxisSteps),
                1.0F * value(kAxisNorths, -kAxisSteps, kAxisSteps), 0};
    axis.z = std::max(kAxisSteps - std::abs(axis.x) - std::abs(axis.y), 0.0F);
    surfels[row] = {{place_m(cursor.column % Tile::kSideVoxels, kEasts),
                     place_m(cursor.column / Tile::kSideVoxels, kNorths),
                     static_cast<float>(0.01 * cursor.height_cm)},
                    1 / std::sqrt(Dot(axis, axis)) * axis,
                    kLeastSigmaM * std::exp2(sigma / 2.0F),
                    shape % 2 == 1};
  }
  return surfels;
}

}  // namespace wayfix
