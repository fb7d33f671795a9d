#pragma once

#include <cuda_runtime.h>

#include <cstring>

namespace cub {

/// As in CUB, only thread 0 gets the result, and the storage needs a barrier before its next use.
template <typename Value, int kThreads>
class BlockReduce {
 public:
  struct TempStorage {
    Value values[kThreads];
  };

  explicit BlockReduce(TempStorage& storage) : storage_(storage) {}

  template <typename Operation>
  Value Reduce(Value value, Operation operation) {
    storage_.values[threadIdx.x] = value;
    __syncthreads();
    if (threadIdx.x != 0 || blockDim.x != kThreads) {
      std::memset(static_cast<void*>(&value), 0xFF, sizeof value);
      return value;
    }
    for (int other = 1; other < kThreads; ++other) value = operation(value, storage_.values[other]);
    return value;
  }

 private:
  TempStorage& storage_;
};

}  // namespace cub
