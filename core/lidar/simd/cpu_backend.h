#pragma once

#include <memory>

#include "core/lidar/backend/backend.h"

namespace wayfix {

/// The vectorized back end. It picks the best instructions that the CPU has at run time. Its result
/// does not depend on the number of threads.
std::unique_ptr<Backend> MakeCpuBackend(const Plan& plan, int threads = 1);

}  // namespace wayfix
