#pragma once

#include "wayfix/v1/estimate.pb.h"
#include "wayfix/v1/rig.pb.h"

namespace wayfix {

/// Puts the estimate of a finding on `rig` in the place of what that states.
void AdoptEstimate(const v1::RigFinding& finding, v1::Rig& rig);

/// Has the rig state the finding's sigma, or what no drive is better than.
void AdoptSigma(const v1::RigFinding& finding, v1::Rig& rig);

}  // namespace wayfix
