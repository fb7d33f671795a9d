#pragma once

#include <cuda_runtime.h>
#include <nvtx3/nvToolsExt.h>
#include <thrust/execution_policy.h>
#include <thrust/fill.h>
#include <thrust/system_error.h>

#include <memory>
#include <string>
#include <type_traits>

#include "core/lidar/backend/backend.h"

// Owners of CUDA's resources, and checked calls. Releasing is the one thing left unchecked: after a
// device error it fails too, and the matcher must still get to its fallback. That is also why these
// are no thrust::device_vectors, whose destructors then throw in CUDA 12.

namespace wayfix::gpu {

inline void Check(cudaError_t status, const char* action) {
  if (status != cudaSuccess) {
    throw DeviceError(std::string("CUDA cannot ") + action + ": " + cudaGetErrorString(status));
  }
}

template <typename Handle, cudaError_t (*kRelease)(Handle)>
struct Releaser {
  void operator()(Handle handle) const { static_cast<void>(kRelease(handle)); }
};

template <typename Handle, cudaError_t (*kRelease)(Handle)>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Releaser<Handle, kRelease>>;

using Stream = Owned<cudaStream_t, cudaStreamDestroy>;
using Event = Owned<cudaEvent_t, cudaEventDestroy>;
using Graph = Owned<cudaGraph_t, cudaGraphDestroy>;
using RunnableGraph = Owned<cudaGraphExec_t, cudaGraphExecDestroy>;

template <typename Value>
using DeviceArray = std::unique_ptr<Value, Releaser<void*, cudaFree>>;
/// Page-locked host memory, which the device copies from without the host's help.
template <typename Value>
using PinnedArray = std::unique_ptr<Value, Releaser<void*, cudaFreeHost>>;

/// It does not wait for the default stream, which the user's own program may keep busy.
inline Stream MakeStream() {
  cudaStream_t stream = nullptr;
  Check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "create a stream");
  return Stream(stream);
}

inline Event MakeEvent() {
  cudaEvent_t event = nullptr;
  Check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming), "create an event");
  return Event(event);
}

template <typename Value>
DeviceArray<Value> AllocateOnDevice(size_t count) {
  void* memory = nullptr;
  Check(cudaMalloc(&memory, count * sizeof(Value)), "allocate device memory");
  return DeviceArray<Value>(static_cast<Value*>(memory));
}

/// For set-up: it waits for `stream`.
template <typename Value>
DeviceArray<Value> AllocateZeros(size_t count, cudaStream_t stream) {
  static_assert(sizeof(Value) % sizeof(uint32_t) == 0);
  DeviceArray<Value> array = AllocateOnDevice<Value>(count);
  try {
    thrust::fill_n(thrust::cuda::par.on(stream), reinterpret_cast<uint32_t*>(array.get()),
                   static_cast<int>(count * sizeof(Value) / sizeof(uint32_t)), 0U);
  } catch (const thrust::system_error& error) {
    throw DeviceError(std::string("CUDA cannot clear memory: ") + error.what());
  }
  Check(cudaStreamSynchronize(stream), "clear memory");
  return array;
}

template <typename Value>
PinnedArray<Value> AllocatePinned(size_t count) {
  void* memory = nullptr;
  Check(cudaMallocHost(&memory, count * sizeof(Value)), "allocate pinned memory");
  return PinnedArray<Value>(static_cast<Value*>(memory));
}

template <typename Value>
void Copy(Value* target, const Value* source, size_t count, cudaMemcpyKind kind,
          cudaStream_t stream) {
  Check(cudaMemcpyAsync(target, source, count * sizeof(Value), kind, stream), "copy memory");
}

template <typename... Parameters, typename... Arguments>
void Launch(void (*kernel)(Parameters...), dim3 blocks, unsigned threads, cudaStream_t stream,
            Arguments... arguments) {
  cudaLaunchConfig_t config = {};
  config.gridDim = blocks;
  config.blockDim = dim3(threads);
  config.stream = stream;
  Check(cudaLaunchKernelEx(&config, kernel, arguments...), "launch a kernel");
}

/// Records what `queue_work` puts on `stream`, without running it.
template <typename Work>
RunnableGraph Capture(cudaStream_t stream, const Work& queue_work) {
  // Thread-local, so that the user's other threads may go on allocating.
  Check(cudaStreamBeginCapture(stream, cudaStreamCaptureModeThreadLocal), "begin a graph");
  cudaGraph_t recorded = nullptr;
  try {
    queue_work();
  } catch (...) {
    if (cudaStreamEndCapture(stream, &recorded) == cudaSuccess) Graph(recorded).reset();
    throw;
  }
  Check(cudaStreamEndCapture(stream, &recorded), "end a graph");
  const Graph graph(recorded);
  cudaGraphExec_t runnable = nullptr;
  Check(cudaGraphInstantiateWithFlags(&runnable, graph.get(), 0), "instantiate a graph");
  return RunnableGraph(runnable);
}

/// Names a stretch of the host's work in Nsight Systems.
class ProfilerRange {
 public:
  explicit ProfilerRange(const char* name) { nvtxRangePushA(name); }
  ProfilerRange(const ProfilerRange&) = delete;
  ProfilerRange& operator=(const ProfilerRange&) = delete;
  ~ProfilerRange() { nvtxRangePop(); }
};

__device__ inline unsigned GridThread() { return blockIdx.x * blockDim.x + threadIdx.x; }
__device__ inline unsigned GridThreads() { return gridDim.x * blockDim.x; }

}  // namespace wayfix::gpu
