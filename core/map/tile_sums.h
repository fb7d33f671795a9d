#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "wayfix/map/tile.h"

namespace wayfix {

/// A tile while it is being built. The sums are integers, so the order of points and sweeps does
/// not change the map.
class TileSums {
 public:
  void Add(int offset, float intensity, double altitude_m, bool is_ground);

  /// One sweep's word on the patch that holds a cell: something stands there, or nothing does.
  void Vote(int offset, bool blocked, uint32_t weight);

  /// Compresses the sums until the next Add(), for tiles that the vehicle has left.
  void Park();

  /// A patch with more votes for clear than for blocked held only traffic, and keeps only its
  /// ground.
  Tile Statistics() const;
  bool has_points() const { return has_points_; }

 private:
  struct Moments {
    uint64_t count;
    uint64_t intensity;
    uint64_t intensity_squared;
    int64_t altitude_mm;
    uint64_t altitude_squared_mm2;  ///< Modulo 2^64; the variance comes out right all the same.

    Moments operator+(const Moments& other) const;
  };

  struct CellSums {
    Moments ground;
    Moments others;
  };

  struct Votes {
    uint32_t clear;
    uint32_t blocked;
  };

  static Cell StatisticsOf(const Moments& all, const Moments& ground);
  std::vector<CellSums> Unparked() const;

  std::vector<CellSums> cells_;
  std::vector<Votes> votes_;  ///< For each patch.
  bool has_points_ = false;
  std::string parked_;
};

}  // namespace wayfix
