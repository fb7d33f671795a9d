// The harness must catch the faults that it is there for.

#include "test/cuda/harness/harness.h"

#include <cuda_runtime.h>
#include <gtest/gtest.h>

#include <array>

namespace wayfix::test {
namespace {

constexpr unsigned kThreads = 64;
using Words = std::array<unsigned, kThreads>;

__global__ void Reverse(unsigned* output, unsigned base, bool with_barrier) {
  __shared__ Words staged;
  staged[threadIdx.x] = base + threadIdx.x;
  if (with_barrier) __syncthreads();
  output[threadIdx.x] = staged[kThreads - 1 - threadIdx.x] - base;
}

__global__ void SplitAtBarrier() {
  if (threadIdx.x % 2 == 0) __syncthreads();
}

class Harness : public ::testing::Test {
 protected:
  void SetUp() override {
    harness::TheDevice() = {};
    ASSERT_EQ(cudaStreamCreateWithFlags(&config.stream, 0), cudaSuccess);
    ASSERT_EQ(cudaMalloc(&memory, sizeof(Words)), cudaSuccess);
  }

  void TearDown() override {
    cudaFree(memory);
    cudaStreamDestroy(config.stream);
    harness::TheDevice() = {};
  }

  bool Reverses(unsigned base, bool with_barrier) {
    Words output = {};
    cudaLaunchKernelEx(&config, Reverse, static_cast<unsigned*>(memory), base, with_barrier);
    cudaMemcpyAsync(output.data(), memory, sizeof output, cudaMemcpyDeviceToHost, config.stream);
    for (unsigned thread = 0; thread < kThreads; ++thread) {
      if (output[thread] != kThreads - 1 - thread) return false;
    }
    return true;
  }

  cudaLaunchConfig_t config{1, kThreads, nullptr};
  void* memory = nullptr;
};

TEST_F(Harness, ShowsAMissingBarrier) {
  EXPECT_TRUE(Reverses(1000, true));
  EXPECT_FALSE(Reverses(2000, false));
}

TEST_F(Harness, FailsABarrierThatSomeThreadsSkip) {
  cudaLaunchKernelEx(&config, SplitAtBarrier);
  EXPECT_EQ(cudaStreamSynchronize(config.stream), cudaErrorLaunchFailure);
}

TEST_F(Harness, RefusesWaitingAndAllocatingDuringCapture) {
  void* more = nullptr;
  cudaGraph_t graph = nullptr;
  ASSERT_EQ(cudaStreamBeginCapture(config.stream, 0), cudaSuccess);
  EXPECT_NE(cudaStreamSynchronize(config.stream), cudaSuccess);
  EXPECT_NE(cudaMalloc(&more, 4), cudaSuccess);
  ASSERT_EQ(cudaStreamEndCapture(config.stream, &graph), cudaSuccess);
  cudaGraphDestroy(graph);
}

TEST_F(Harness, FaultsWhenTheHostTouchesDeviceMemory) {
  EXPECT_DEATH(*static_cast<volatile unsigned*>(memory) = 1, "");
}

}  // namespace
}  // namespace wayfix::test
