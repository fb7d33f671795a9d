#pragma once

#include <random>

namespace wayfix::gnss {

/// Gives the same numbers in every run, so that a failure can be repeated.
inline std::mt19937 Seeded(unsigned seed) { return std::mt19937(seed); }

}  // namespace wayfix::gnss
