// Compiles the CUDA back end against the real runtime headers of CUDA 12, with g++ and no linking.
// Only what nvcc would declare for device code is declared here.

#include <cuda_runtime.h>
#include <device_launch_parameters.h>

#include <cstdint>
#include <functional>

static_assert(CUDART_VERSION / 1000 == 12);

#undef __launch_bounds__
#define __launch_bounds__(...)

void __syncthreads();
uint32_t __ldg(const uint32_t* source);
uint32_t __dp4a(uint32_t first, uint32_t second, uint32_t sum);
template <typename Integer>
Integer atomicAdd(Integer* target, Integer value);

// For the harness's stand-in of thrust::fill_n.
struct StandInLaunch {
  int blocks;
  int threads;
  cudaStream_t stream;
};
cudaError_t QueueKernel(const StandInLaunch& launch, const std::function<void()>& thread);

#include "cuda/cuda_backend.cu"
