#pragma once

#include <memory>

#include "core/lidar/backend/backend.h"

namespace wayfix {

/// The back end on the current CUDA device. It runs every kernel once before it returns, and throws
/// a DeviceError that says why if there is no device that works.
///
/// With `use_graph` the kernels of a sweep are replayed as one CUDA graph, and otherwise launched
/// one by one.
std::unique_ptr<Backend> MakeCudaBackend(const Plan& plan, bool use_graph = true);

}  // namespace wayfix
