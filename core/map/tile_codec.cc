// Each level is stored as its difference from a guess that rests on the cells before it, in a
// column with others of its kind. One walk over the tile serves both for writing and for reading.

#include "core/map/tile_codec.h"

#include <bitset>
#include <span>
#include <utility>

#include "core/base/error.h"
#include "core/base/wire.h"
#include "core/map/surfel_codec.h"
#include "core/map/tile_levels.h"
#include "wayfix/v1/map.pb.h"

namespace wayfix {
namespace {

/// In the order of v1::PackedTile's columns.
enum Column {
  kRuns,
  kFloors,
  kKindsOnGround,
  kKindsElsewhere,
  kIntensitiesOfFew,
  kIntensitiesOfMany,
  kIntensitySigmas,
  kGrounds,
  kMixedAltitudes,
  kOtherAltitudes,
  kAltitudeSigmas,
  kColumns
};

/// The levels that a value may have, both included.
struct Span {
  int low;
  int high;
};

class ColumnWriter {
 public:
  void Code(Column column, const int& level, int guess, Span /*span*/) {
    columns_[column].add_values(level - guess);
  }

  std::vector<std::string> Pieces() {
    std::vector<std::string> pieces;
    for (v1::PackedTile::Column& column : columns_) {
      v1::PackedTile piece;
      *piece.add_columns() = std::move(column);
      pieces.push_back(piece.SerializeAsString());
    }
    return pieces;
  }

 private:
  std::array<v1::PackedTile::Column, kColumns> columns_;
};

class ColumnReader {
 public:
  explicit ColumnReader(const v1::PackedTile& message) {
    if (message.columns_size() != kColumns) throw Error("it is damaged: its columns do not parse");
    for (int column = 0; column < kColumns; ++column) {
      const auto& values = message.columns(column).values();
      rest_[column] = {values.data(), static_cast<size_t>(values.size())};
    }
  }

  void Code(Column column, int& level, int guess, Span span) {
    if (rest_[column].empty()) throw Error("it is damaged: a column is too short");
    const int64_t sum = int64_t{guess} + rest_[column].front();
    rest_[column] = rest_[column].subspan(1);
    if (sum < span.low || sum > span.high) throw Error("it is damaged: a value is out of range");
    level = static_cast<int>(sum);
  }

  void CheckEnd() const {
    if (!std::ranges::all_of(rest_, &std::span<const int32_t>::empty)) {
      throw Error("it is damaged: a column is too long");
    }
  }

 private:
  std::array<std::span<const int32_t>, kColumns> rest_;
};

/// The rounded mean of the values that it is given. Halves go away from zero.
class Guess {
 public:
  void Add(int value) {
    sum_ += value;
    ++count_;
  }

  bool empty() const { return count_ == 0; }

  int Or(int fallback) const {
    if (empty()) return fallback;
    return (2 * sum_ + (sum_ < 0 ? -count_ : count_)) / (2 * count_);
  }

 private:
  int sum_ = 0;
  int count_ = 0;
};

template <typename Coder>
class TileWalk {
 public:
  TileWalk(TileLevels& levels, Coder& coder) : levels_(levels), coder_(coder) {}

  void Run() {
    for (int offset = 0; offset < Tile::kCells;) {
      offset += CodeRun(offset, false, offset == 0 ? 0 : 1);
      if (offset == Tile::kCells) break;
      for (const int end = offset + CodeRun(offset, true, 1); offset < end; ++offset) {
        CodeFloor(Tile::Patch(offset, TileLevels::kPatchCells));
        CodeCell(offset);
      }
    }
  }

 private:
  static constexpr int kMaxSteps = TileLevels::kMaxAltitudeSteps;
  static constexpr int kMaxOverFloor = TileLevels::kAltitude.Level(2 * kMaxSteps);
  static constexpr int kLayerKinds = 3;
  static constexpr Span kSigmaSpan{0, 16};

  /// What the occupied neighbours to the west, south-west, south and south-east suggest.
  struct Guesses {
    Guess count;
    Guess intensity;
    Guess ground;  ///< In altitude steps, as is the next.
    Guess off_ground;
  };

  int CodeRun(int offset, bool occupied, int shortest) {
    int length = 0;
    if constexpr (std::is_same_v<Coder, ColumnWriter>) {
      while (offset + length < Tile::kCells &&
             (levels_.cells[offset + length].count > 0) == occupied) {
        ++length;
      }
    }
    coder_.Code(kRuns, length, 0, {shortest, Tile::kCells - offset});
    return length;
  }

  void CodeFloor(int patch) {
    if (has_floor_[patch]) return;
    has_floor_[patch] = true;
    coder_.Code(kFloors, levels_.floors[patch], last_floor_, {-kMaxSteps, kMaxSteps});
    last_floor_ = levels_.floors[patch];
  }

  Guesses GuessesFor(int offset) const {
    const int column = offset % Tile::kSide;
    Guesses guesses;
    const auto hear = [&](int neighbour) {
      if (neighbour < 0 || levels_.cells[neighbour].count == 0) return;
      const CellLevels& cell = levels_.cells[neighbour];
      const int floor = levels_.FloorUnder(neighbour);
      guesses.count.Add(cell.count);
      guesses.intensity.Add(cell.intensity);
      if (cell.layers != CellLevels::kNoGround) {
        guesses.ground.Add(floor + TileLevels::kAltitude.Value(cell.ground));
      }
      if (cell.layers != CellLevels::kOnlyGround) {
        guesses.off_ground.Add(floor + TileLevels::kAltitude.Value(cell.altitude));
      }
    };
    hear(offset - Tile::kSide);
    if (column > 0) {
      hear(offset - 1);
      hear(offset - Tile::kSide - 1);
    }
    if (column < Tile::kSide - 1) hear(offset - Tile::kSide + 1);
    return guesses;
  }

  void CodeCell(int offset) {
    CellLevels& cell = levels_.cells[offset];
    const Guesses guesses = GuessesFor(offset);
    CodeKind(cell, guesses);
    // The mean of few points is noisy, and so is a guess from such means.
    const bool few = cell.count + guesses.count.Or(0) < 4;
    coder_.Code(few ? kIntensitiesOfFew : kIntensitiesOfMany, cell.intensity,
                guesses.intensity.Or(last_intensity_), {0, TileLevels::kIntensity.Level(255)});
    last_intensity_ = cell.intensity;

    const int floor = levels_.FloorUnder(offset);
    const auto code_altitude = [&](Column column, int& level, const Guess& guess) {
      coder_.Code(column, level, TileLevels::kAltitude.Level(guess.Or(floor) - floor),
                  {-kMaxOverFloor, kMaxOverFloor});
    };
    if (cell.layers != CellLevels::kNoGround) code_altitude(kGrounds, cell.ground, guesses.ground);
    if (cell.layers == CellLevels::kOnlyGround) {
      cell.altitude = cell.ground;
    } else {
      code_altitude(cell.layers == CellLevels::kMixed ? kMixedAltitudes : kOtherAltitudes,
                    cell.altitude, guesses.off_ground);
    }
    if (cell.count == 1) return;
    coder_.Code(kIntensitySigmas, cell.intensity_sigma, 0, kSigmaSpan);
    if (cell.layers != CellLevels::kOnlyGround) {
      coder_.Code(kAltitudeSigmas, cell.altitude_sigma, 0, kSigmaSpan);
    }
  }

  void CodeKind(CellLevels& cell, const Guesses& guesses) {
    int kind = kLayerKinds * cell.count + cell.layers;
    coder_.Code(guesses.off_ground.empty() ? kKindsOnGround : kKindsElsewhere, kind,
                kLayerKinds * guesses.count.Or(1),
                {kLayerKinds, kLayerKinds * (TileLevels::kMaxCountLevel + 1) - 1});
    cell.count = kind / kLayerKinds;
    cell.layers = kind % kLayerKinds;
  }

  TileLevels& levels_;
  Coder& coder_;
  std::bitset<TileLevels::kPatches> has_floor_;
  int last_floor_ = 0;
  int last_intensity_ = 0;
};

v1::PackedTile ParseLevel(std::string_view bytes, size_t level) {
  v1::PackedTile message;
  if (!wire::Parse(bytes, message)) throw Error("it is damaged: its columns do not parse");
  if (message.levels().empty() && level == 0) return message;
  if (std::cmp_greater_equal(level, message.levels_size())) {
    throw Error("it is damaged: it has fewer levels than the index says");
  }
  return std::move(*message.mutable_levels(static_cast<int>(level)));
}

}  // namespace

std::vector<std::string> EncodeTile(const Tile& tile) {
  TileLevels levels = TileLevels::Of(tile);
  ColumnWriter writer;
  TileWalk(levels, writer).Run();
  std::vector<std::string> pieces = writer.Pieces();
  for (std::string& piece : PackSurfels(tile.surfels)) pieces.push_back(std::move(piece));
  return pieces;
}

std::vector<Surfel> DecodeSurfels(std::string_view bytes, size_t level) {
  return UnpackSurfels(ParseLevel(bytes, level));
}

Tile DecodeTile(std::string_view bytes, size_t level) {
  const v1::PackedTile message = ParseLevel(bytes, level);
  TileLevels levels;
  ColumnReader reader(message);
  TileWalk(levels, reader).Run();
  reader.CheckEnd();
  Tile tile = levels.Restore();
  tile.surfels = UnpackSurfels(message);
  return tile;
}

}  // namespace wayfix
