#pragma once

#include <cuda_runtime.h>

namespace thrust::cuda {

struct Policy {
  static cudaStream_t on(cudaStream_t stream) { return stream; }
};

inline const Policy par;

}  // namespace thrust::cuda
