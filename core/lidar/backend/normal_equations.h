#pragma once

#include "core/map/sweep/deskew.h"

namespace wayfix {

/// The weighted normal equations of three unknowns.
struct NormalEquations {
  Float3 diagonal;
  Float3 off_diagonal;  ///< The entries xy, xz and yz.
  Float3 gradient;

  WAYFIX_HOST_DEVICE void Add(Float3 jacobian, float residual, float weight) {
    const Float3 weighted = weight * jacobian;
    diagonal = diagonal +
               Float3{weighted.x * jacobian.x, weighted.y * jacobian.y, weighted.z * jacobian.z};
    off_diagonal = off_diagonal + Float3{weighted.x * jacobian.y, weighted.x * jacobian.z,
                                         weighted.y * jacobian.z};
    gradient = gradient + residual * weighted;
  }

  WAYFIX_HOST_DEVICE NormalEquations operator+(const NormalEquations& other) const {
    return {diagonal + other.diagonal, off_diagonal + other.off_diagonal,
            gradient + other.gradient};
  }

  /// What they say of the first two unknowns, whatever the third is. It has no gradient.
  WAYFIX_HOST_DEVICE NormalEquations WithThirdFree() const {
    const float share = 1 / (diagonal.z + 1);
    return {{diagonal.x - share * Square(off_diagonal.y),
             diagonal.y - share * Square(off_diagonal.z), 0},
            {off_diagonal.x - share * off_diagonal.y * off_diagonal.z, 0, 0},
            {}};
  }

  /// The least-squares solution by LDL^T. A little damping keeps an unknown that the data does not
  /// show at zero.
  WAYFIX_HOST_DEVICE Float3 Solve() const {
    const float d0 = 1.001F * diagonal.x + 1;
    const float l10 = off_diagonal.x / d0;
    const float l20 = off_diagonal.y / d0;
    const float d1 = 1.001F * diagonal.y + 1 - l10 * off_diagonal.x;
    const float l21 = (off_diagonal.z - l20 * off_diagonal.x) / d1;
    const float d2 = 1.001F * diagonal.z + 1 - l20 * off_diagonal.y - l21 * l21 * d1;
    const float y1 = gradient.y - l10 * gradient.x;
    const float x2 = (gradient.z - l20 * gradient.x - l21 * y1) / d2;
    const float x1 = y1 / d1 - l21 * x2;
    return {gradient.x / d0 - l10 * x1 - l20 * x2, x1, x2};
  }
};

}  // namespace wayfix
