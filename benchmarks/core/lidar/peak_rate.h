#pragma once

namespace wayfix::benchmarks {

/// Runs additions and multiplications of 16-bit lanes that wait neither for memory nor for each
/// other, with the widest vectors that this CPU has. Returns how many lane operations that was.
double RunPeakArithmetic();

}  // namespace wayfix::benchmarks
