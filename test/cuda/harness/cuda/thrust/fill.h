#pragma once

#include <cuda_runtime.h>
#include <thrust/system_error.h>

#include <algorithm>

namespace thrust {

template <typename Value>
void fill_n(cudaStream_t stream, Value* first, int count, Value value) {
  const cudaError_t status = QueueKernel({1, 1, stream}, [=] { std::fill_n(first, count, value); });
  if (status != cudaSuccess) throw system_error(cudaGetErrorString(status));
}

}  // namespace thrust
