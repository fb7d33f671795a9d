#pragma once

#include "core/ins/state.h"

// A map lies off the earth by an offset that is the same for every sweep at a place, and changes
// slowly along the road. Fixes show it. With no map, or an exact one, it stays zero.

namespace wayfix::ins {

/// Which of the two places a step of the model leaves as it is.
enum class Held { kPlaceInMap, kPlaceOnEarth };

/// Adds so much variance to the offset along each horizontal axis, and more in height.
void DoubtEarthOffset(double variance_m2, Held held, FilterState& state);

/// Sets it to zero, with no doubt.
void ForgetEarthOffset(FilterState& state);

/// A Gauss-Markov step over the way driven. `sigma_m` is the map's doubt of its tie there.
void DriftEarthOffset(double sigma_m, double driven_m, Held held, FilterState& state);

/// Even a sound map bends by a few centimetres from one street to the next. On a gentle curve that
/// would else be proof of a wrong lever arm, and while speeding up of a late LiDAR.
void DriftFixOffset(double driven_m, FilterState& state);

}  // namespace wayfix::ins
