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

  /// Compresses the sums until the next Add(), for tiles that the vehicle has left.
  void Park();

  Tile Statistics() const;

 private:
  struct CellSums {
    uint32_t count;
    uint32_t ground_count;
    uint64_t intensity;
    uint64_t intensity_squared;
    int64_t altitude_mm;
    uint64_t altitude_squared_mm2;  ///< Modulo 2^64; the variance comes out right all the same.
    int64_t ground_mm;
  };

  static Cell StatisticsOf(const CellSums& sums);
  std::vector<CellSums> Unparked() const;

  std::vector<CellSums> cells_;
  std::string parked_;
};

}  // namespace wayfix
