#pragma once

#include <memory>

#include "core/lidar/backend/backend.h"

namespace wayfix {

/// The equations as plain scalar loops: the oracle for the other back ends, and their baseline for
/// speed.
std::unique_ptr<Backend> MakeReferenceBackend(const Plan& plan);

}  // namespace wayfix
