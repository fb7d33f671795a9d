#include "core/fusion/probation.h"

#include <algorithm>

namespace wayfix {

void Probation::Note(const Geodetic& place, bool fits) {
  constexpr double kStretchM = 12;
  constexpr double kFittingShare = 0.75;
  /// Shorter steps may be the pose's own noise, and a longer one a jump.
  constexpr double kShortestStepM = 0.3;
  constexpr double kLongestStepM = 3;
  if (!trial_) return;
  if (!trial_->last_place) trial_->last_place = place;
  const double step_m = std::min(EnuOffset(*trial_->last_place, place).norm(), kLongestStepM);
  if (step_m < kShortestStepM) return;
  trial_->last_place = place;
  trial_->driven_m += step_m;
  if (fits) trial_->fitting_m += step_m;
  if (trial_->driven_m - trial_->fitting_m > (1 - kFittingShare) * kStretchM) {
    Begin();
  } else if (trial_->driven_m >= kStretchM) {
    End();
  }
}

}  // namespace wayfix
