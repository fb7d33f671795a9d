#pragma once

#include <cub/block/block_reduce.cuh>

namespace wayfix::gpu {

constexpr int kTeamThreads = 256;

/// The team of offset_grid.h, as one CUDA block.
struct BlockTeam {
  __device__ static int rank() { return threadIdx.x; }
  __device__ static int size() { return kTeamThreads; }
  __device__ static void Sync() { __syncthreads(); }

  template <typename Value, typename Operation>
  __device__ static Value Reduce(Value value, Operation operation) {
    using BlockReduce = cub::BlockReduce<Value, kTeamThreads>;
    __shared__ typename BlockReduce::TempStorage storage;
    __shared__ Value shared_total;
    const Value total = BlockReduce(storage).Reduce(value, operation);
    if (threadIdx.x == 0) shared_total = total;
    __syncthreads();
    const Value result = shared_total;
    __syncthreads();
    return result;
  }
};

}  // namespace wayfix::gpu
