#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "core/lidar/backend/backend.h"

namespace wayfix::harness {

/// MakeCudaBackend(), on a device that the CPU plays.
std::unique_ptr<Backend> MakeHarnessBackend(const Plan& plan, bool use_graph = true);

/// What the host has asked of the device.
struct Activity {
  int calls = 0;
  int allocations = 0;
  int uploads = 0;
  int downloads = 0;
  int kernel_launches = 0;
  int graph_launches = 0;
  int waits = 0;
};

/// The device's state, for tests to read and set.
struct Device {
  Activity activity;
  bool present = true;
  /// From this value of `activity.calls` on every call fails, as after a fault on a real device.
  int fails_from_call = INT32_MAX;
  /// Decides the order of blocks and of threads.
  uint32_t seed = 1;
};

Device& TheDevice();

/// How many allocations, streams, events and graphs have not been released.
size_t LiveResources();

}  // namespace wayfix::harness
