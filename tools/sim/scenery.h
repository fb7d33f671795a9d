#pragma once

#include "tools/sim/mesh.h"

namespace wayfix::sim {

/// All that stands still. `later` is the day of the test drive: other cars are parked, leaves have
/// moved, and the scene's road works are done.
Mesh BuildScenery(const Scene& scene, uint64_t seed, bool later);

}  // namespace wayfix::sim
