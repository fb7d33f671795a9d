#pragma once

#include "wayfix/v1/rig.pb.h"

namespace wayfix {

/// Throws an Error that names the first senseless field.
void CheckRig(const v1::Rig& rig);

}  // namespace wayfix
