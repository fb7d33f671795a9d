#pragma once

// Stands in for the part of CUDA that the back end uses. It is stricter than a GPU is on a good
// day: queued work runs only when something waits for it, fresh memory holds garbage, device memory
// faults when the host touches it, and blocks and threads run in shuffled order.

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): CUDA's own names.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <tuple>

#define CUDART_VERSION 12000
#define __global__ inline
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __shared__ static  // One block runs at a time.

namespace wayfix::harness::runtime {

enum cudaError_t {
  cudaSuccess,
  cudaErrorInvalidValue,
  cudaErrorInvalidConfiguration,
  cudaErrorInsufficientDriver,
  cudaErrorNoDevice,
  cudaErrorLaunchFailure,
  cudaErrorStreamCaptureUnsupported,
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost };
enum { cudaStreamNonBlocking, cudaEventDisableTiming, cudaStreamCaptureModeThreadLocal };

using cudaStream_t = struct StreamState*;
using cudaEvent_t = struct EventState*;
using cudaGraph_t = struct GraphState*;
using cudaGraphExec_t = struct GraphState*;

struct dim3 {
  constexpr dim3(unsigned first = 1, unsigned second = 1) noexcept : x(first), y(second) {}
  unsigned x;
  unsigned y;
};

struct cudaLaunchConfig_t {
  dim3 gridDim;
  dim3 blockDim;
  cudaStream_t stream;
};

struct cudaDeviceProp {
  const char* name;
  int major;
  int minor;
};

const char* cudaGetErrorString(cudaError_t status);
cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaGetDevice(int* device);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);

cudaError_t cudaMalloc(void** memory, size_t bytes);
cudaError_t cudaMallocHost(void** memory, size_t bytes);
cudaError_t cudaFree(void* memory);
cudaError_t cudaFreeHost(void* memory);
cudaError_t cudaMemcpyAsync(void* target, const void* source, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaMemsetAsync(void* target, int value, size_t bytes, cudaStream_t stream);

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags);
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags);
cudaError_t cudaEventDestroy(cudaEvent_t event);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, int mode);
cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph);
cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* runnable, cudaGraph_t graph,
                                          unsigned long long flags);
cudaError_t cudaGraphLaunch(cudaGraphExec_t runnable, cudaStream_t stream);
cudaError_t cudaGraphDestroy(cudaGraph_t graph);
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t runnable);

cudaError_t QueueKernel(const cudaLaunchConfig_t& config, const std::function<void()>& thread);

/// Runs `thread` for every thread of a grid. False if a thread left while others of its block were
/// at a barrier.
bool RunGrid(dim3 blocks, unsigned threads, uint32_t seed, const std::function<void()>& thread);

/// The arguments are copied now, as a real launch or capture does.
template <typename... Parameters, typename... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                               const Arguments&... arguments) {
  static_assert((std::is_trivially_copyable_v<Parameters> && ...));
  static_assert((sizeof(Parameters) + ... + 0) <= 4096);
  return QueueKernel(*config, [kernel, copies = std::tuple<Parameters...>(arguments...)] {
    std::apply(kernel, copies);
  });
}

inline dim3 gridDim;
inline dim3 blockDim;
inline dim3 blockIdx;
inline dim3 threadIdx;

void __syncthreads();

template <typename Integer>
Integer atomicAdd(Integer* target, Integer value) {
  const Integer before = *target;
  *target += value;
  return before;
}

inline uint32_t __ldg(const uint32_t* source) { return *source; }

inline uint32_t __dp4a(uint32_t first, uint32_t second, uint32_t sum) {
  for (int shift = 0; shift < 32; shift += 8) {
    sum += (first >> shift & 0xFF) * (second >> shift & 0xFF);
  }
  return sum;
}

}  // namespace wayfix::harness::runtime

using namespace wayfix::harness::runtime;

// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
