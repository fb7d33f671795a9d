#pragma once

#include <cstdint>
#include <vector>

#include "core/map/sweep/deskew.h"

namespace wayfix {

/// Chooses well-spread points: at most one in each cube of space. It allocates only when made.
class PointPicker {
 public:
  /// It looks at up to `candidates` points, and keeps up to `most`.
  PointPicker(size_t candidates, size_t most, float spacing_m);

  /// De-skewed, at any height. The result lasts until the next call.
  const std::vector<Float3>& Pick(const SweepView& sweep, Deskew deskew);
  const std::vector<Float3>& Pick(const std::vector<Float3>& points_m);

  const std::vector<Float3>& picked() const { return picked_; }

 private:
  void Begin();
  void Offer(Float3 point_m);
  const std::vector<Float3>& End();

  size_t candidates_;
  size_t most_;
  float cubes_per_m_;
  /// A bit for each cube, by its hash. The few that collide cost a point each.
  std::vector<uint64_t> taken_;
  std::vector<Float3> picked_;
};

}  // namespace wayfix
