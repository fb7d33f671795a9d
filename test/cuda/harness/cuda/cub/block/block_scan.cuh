#pragma once

#include <cuda_runtime.h>

#include <numeric>

namespace cub {

template <typename Value, int kThreads>
class BlockScan {
 public:
  struct TempStorage {
    Value values[kThreads];
  };

  explicit BlockScan(TempStorage& storage) : storage_(storage) {}

  void ExclusiveSum(Value value, Value& sum) {
    Value* const values = storage_.values;
    values[threadIdx.x] = value;
    __syncthreads();
    if (threadIdx.x == 0) std::exclusive_scan(values, values + kThreads, values, Value{});
    __syncthreads();
    sum = values[threadIdx.x];
  }

 private:
  TempStorage& storage_;
};

}  // namespace cub
