#pragma once

#include <bitset>
#include <string>
#include <string_view>
#include <vector>

#include "core/fusion/fused_state.h"
#include "wayfix/v1/estimate.pb.h"

// What a drive has shown of the rig, for people and for `wayfix calibrate`.

namespace wayfix {

/// One for each part that the run has a state for. `state` was started from `rig`.
std::vector<v1::RigFinding> FindingsOn(const v1::Rig& rig, const FusedState& state);

/// A lower-case name for reports, such as "agrees".
const char* Name(v1::RigFinding::Verdict verdict);

/// Such as "the LiDAR's clock", or "LiDAR 2's clock" for `Sweep.lidar` 1.
std::string PartInWords(const v1::RigFinding& finding);

/// Sets the verdict. `blame` is the chance that this part is astray, and not another.
void Judge(v1::RigFinding& finding, double blame);

/// Whether its sigmas are narrow enough to put the estimate in a rig.
bool IsShown(const v1::RigFinding& finding);

/// What a driver can do to show that part.
std::string_view ManoeuvreToShow(const v1::RigFinding& finding);

/// Such as "the LiDAR's clock or the antenna's place".
std::string PartsInWords(std::bitset<ins::kRigParts> parts);

/// Such as "-0.025 s (+-0.002)".
std::string EstimateInWords(const v1::RigFinding& finding);

/// A sentence or two on the parts that the drive speaks against. Empty if there are none.
std::string DescribeRigFaults(const std::vector<v1::RigFinding>& findings);

}  // namespace wayfix
