#pragma once

#include <Eigen/Core>
#include <optional>

#include "tools/check/witness.h"

// Lays a witness's account of the motion over that of the base, which is usually the IMU. Nothing
// here assumes the base's units or the order and signs of its axes.

namespace wayfix::check {

struct Alignment {
  /// The witness's clock less the base's.
  double offset_s = 0;
  double sigma_s = 0;
  /// For how long the two were compared.
  double matched_s = 0;
  /// Whether they could also be compared at their own stamps, with no offset.
  bool zero_was_tried = false;
};

/// Tries every offset at which the two overlap. Nothing if the motion is too plain to tell, or if
/// several offsets fit.
std::optional<Alignment> Align(const Witness& witness, const Witness& base);

/// Signals are compared as means over this span. A body pitches and rolls at about 1 Hz, which
/// times it well. What is differentiated from positions needs longer to be clear of noise.
double SpanOf(const Witness& witness, Triad triad);

/// One of the witness's signals beside the three of the same triad of the base.
struct Comparison {
  /// How many spans that do not overlap it rests on.
  double spans = 0;
  /// Of the base's x, y and z, and the witness's signal.
  Eigen::Matrix4d covariance = Eigen::Matrix4d::Zero();
  /// Whether the witness's signal varies by more than the road's camber, or a gyroscope's drift.
  bool is_lively = false;

  /// The share of the signal's variance that one of the base's axes explains, at its best scale.
  double Explained(int base_axis) const;
  int BestAxis() const;
};

Comparison Compare(const Witness& witness, Triad triad, int axis, const Witness& base,
                   double offset_s);

}  // namespace wayfix::check
