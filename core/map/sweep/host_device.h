#pragma once

/// Marks a function that both the CPU and CUDA kernels call.
#ifdef __CUDACC__
#define WAYFIX_HOST_DEVICE __host__ __device__
#else
#define WAYFIX_HOST_DEVICE
#endif

/// Keeps a small array in a device's registers.
#ifdef __CUDA_ARCH__
#define WAYFIX_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__)
#define WAYFIX_UNROLL
#else
#define WAYFIX_UNROLL _Pragma("GCC unroll 8")
#endif

namespace wayfix {

// Device code cannot call std::min, std::max or std::clamp.

template <typename Number>
WAYFIX_HOST_DEVICE constexpr Number Lesser(Number first, Number second) {
  return second < first ? second : first;
}

template <typename Number>
WAYFIX_HOST_DEVICE constexpr Number Greater(Number first, Number second) {
  return second > first ? second : first;
}

/// NaN gives `low`.
template <typename Number>
WAYFIX_HOST_DEVICE constexpr Number Bounded(Number value, Number low, Number high) {
  return Lesser(Greater(low, value), high);
}

template <typename Number>
WAYFIX_HOST_DEVICE constexpr Number Square(Number value) {
  return value * value;
}

}  // namespace wayfix
