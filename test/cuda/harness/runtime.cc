// Memory, streams, events and graphs, after the rules of the CUDA programming guide.

#include <cuda_runtime.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "test/cuda/harness/harness.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes)
#define ASAN_UNPOISON_MEMORY_REGION(start, bytes)
#endif

namespace wayfix::harness {
namespace runtime {

using Work = std::function<void()>;

struct GraphState {
  std::vector<Work> nodes;
};

struct StreamState {
  std::vector<Work> queue;
  size_t done = 0;
  std::optional<GraphState> capture;

  void RunUpTo(size_t count) {
    while (done < count) std::exchange(queue[done++], nullptr)();
  }
};

struct EventState {
  StreamState* stream = nullptr;
  size_t position = 0;
};

namespace {

/// The memory ends as close to an unmapped page as CUDA's alignment allows.
struct Allocation {
  char* pages;
  size_t page_bytes;
  size_t bytes;
  bool on_device;
};

struct Context {
  std::map<const char*, Allocation> allocations;
  std::set<StreamState*> streams;
  size_t other_handles = 0;
  int captures = 0;
};

Context& TheContext() {
  static Context context;
  return context;
}

size_t RoundUp(size_t value, size_t step) { return (value + step - 1) / step * step; }

/// Counts a call, and tells whether the device has failed.
bool Fails() { return TheDevice().activity.calls++ >= TheDevice().fails_from_call; }

void SetDeviceAccess(int protection) {
  for (const auto& [start, allocation] : TheContext().allocations) {
    if (allocation.on_device) mprotect(allocation.pages, allocation.page_bytes, protection);
  }
}

void Drain(StreamState& stream) {
  if (stream.done == stream.queue.size()) return;
  SetDeviceAccess(PROT_READ | PROT_WRITE);
  stream.RunUpTo(stream.queue.size());
  SetDeviceAccess(PROT_NONE);
}

bool Holds(const void* memory, size_t bytes, bool on_device) {
  const auto* first = static_cast<const char*>(memory);
  auto entry = TheContext().allocations.upper_bound(first);
  if (entry == TheContext().allocations.begin()) return false;
  --entry;
  return entry->second.on_device == on_device &&
         first + bytes <= entry->first + entry->second.bytes;
}

cudaError_t Queue(cudaStream_t stream, const Work& work) {
  if (Fails()) return cudaErrorLaunchFailure;
  (stream->capture ? stream->capture->nodes : stream->queue).push_back(work);
  return cudaSuccess;
}

cudaError_t Allocate(void** memory, size_t bytes, bool on_device) {
  if (Fails()) return cudaErrorLaunchFailure;
  if (TheContext().captures > 0) return cudaErrorStreamCaptureUnsupported;
  ++TheDevice().activity.allocations;
  const size_t page_bytes = RoundUp(bytes, getpagesize());
  auto* pages = static_cast<char*>(
      mmap(nullptr, page_bytes + getpagesize(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  mprotect(pages, page_bytes, PROT_READ | PROT_WRITE);
  std::memset(pages, 0xCD, page_bytes);
  char* const start = pages + page_bytes - RoundUp(bytes, 256);
  ASAN_POISON_MEMORY_REGION(pages, page_bytes);
  ASAN_UNPOISON_MEMORY_REGION(start, bytes);
  if (on_device) mprotect(pages, page_bytes, PROT_NONE);
  TheContext().allocations[start] = {pages, page_bytes, bytes, on_device};
  *memory = start;
  return cudaSuccess;
}

cudaError_t Free(void* memory, bool on_device) {
  if (!Holds(memory, 1, on_device)) return cudaErrorInvalidValue;
  for (StreamState* stream : TheContext().streams) Drain(*stream);  // Freeing waits for the device.
  const Allocation allocation =
      TheContext().allocations.extract(static_cast<char*>(memory)).mapped();
  ASAN_UNPOISON_MEMORY_REGION(allocation.pages, allocation.page_bytes);
  munmap(allocation.pages, allocation.page_bytes + getpagesize());
  return cudaSuccess;
}

template <typename State>
cudaError_t Create(State** handle, State state = {}) {
  if (Fails()) return cudaErrorLaunchFailure;
  ++TheContext().other_handles;
  *handle = new State(std::move(state));
  return cudaSuccess;
}

template <typename State>
cudaError_t Destroy(State* handle) {
  --TheContext().other_handles;
  delete handle;
  return cudaSuccess;
}

}  // namespace

const char* cudaGetErrorString(cudaError_t status) {
  if (status == cudaErrorNoDevice) return "no CUDA-capable device is detected";
  return status == cudaErrorLaunchFailure ? "unspecified launch failure" : "a call breaks a rule";
}

cudaError_t cudaGetDeviceCount(int* count) {
  *count = TheDevice().present ? 1 : 0;
  return TheDevice().present ? cudaSuccess : cudaErrorNoDevice;
}

cudaError_t cudaGetDevice(int* device) {
  *device = 0;
  return Fails() ? cudaErrorLaunchFailure : cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
  *properties = {"fibers on the CPU", 0, 0};
  return Fails() ? cudaErrorLaunchFailure : cudaSuccess;
}

cudaError_t cudaMalloc(void** memory, size_t bytes) { return Allocate(memory, bytes, true); }
cudaError_t cudaMallocHost(void** memory, size_t bytes) { return Allocate(memory, bytes, false); }
cudaError_t cudaFree(void* memory) { return Free(memory, true); }
cudaError_t cudaFreeHost(void* memory) { return Free(memory, false); }

cudaError_t cudaMemcpyAsync(void* target, const void* source, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  const bool upload = kind == cudaMemcpyHostToDevice;
  if (!Holds(upload ? target : source, bytes, true)) return cudaErrorInvalidValue;
  ++(upload ? TheDevice().activity.uploads : TheDevice().activity.downloads);
  const cudaError_t status = Queue(stream, [=] { std::memcpy(target, source, bytes); });
  const bool pinned = Holds(upload ? source : target, bytes, false);
  return status != cudaSuccess || pinned ? status : cudaStreamSynchronize(stream);
}

cudaError_t cudaMemsetAsync(void* target, int value, size_t bytes, cudaStream_t stream) {
  if (!Holds(target, bytes, true)) return cudaErrorInvalidValue;
  return Queue(stream, [=] { std::memset(target, value, bytes); });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  const cudaError_t status = Create(stream);
  if (status == cudaSuccess) TheContext().streams.insert(*stream);
  return status;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  for (StreamState* other : TheContext().streams) Drain(*other);  // They may wait for this one.
  TheContext().streams.erase(stream);
  return Destroy(stream);
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  if (stream->capture) return cudaErrorStreamCaptureUnsupported;
  ++TheDevice().activity.waits;
  Drain(*stream);
  return Fails() ? cudaErrorLaunchFailure : cudaSuccess;
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
  if (stream->capture) return cudaErrorStreamCaptureUnsupported;
  return Queue(stream, [recorded = *event] {
    if (recorded.stream != nullptr) recorded.stream->RunUpTo(recorded.position);
  });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned /*flags*/) {
  return Create(event);
}

cudaError_t cudaEventDestroy(cudaEvent_t event) { return Destroy(event); }

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  *event = {stream, stream->queue.size()};
  return Fails() ? cudaErrorLaunchFailure : cudaSuccess;
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, int /*mode*/) {
  if (Fails()) return cudaErrorLaunchFailure;
  if (stream->capture) return cudaErrorStreamCaptureUnsupported;
  stream->capture.emplace();
  ++TheContext().captures;
  return cudaSuccess;
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph) {
  if (!stream->capture) return cudaErrorInvalidValue;
  --TheContext().captures;
  return Create(graph, *std::exchange(stream->capture, std::nullopt));
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* runnable, cudaGraph_t graph,
                                          unsigned long long /*flags*/) {
  return Create(runnable, *graph);
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t runnable, cudaStream_t stream) {
  ++TheDevice().activity.graph_launches;
  return Queue(stream, [nodes = runnable->nodes] {
    for (const Work& node : nodes) node();
  });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) { return Destroy(graph); }
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t runnable) { return Destroy(runnable); }

cudaError_t QueueKernel(const cudaLaunchConfig_t& config, const std::function<void()>& thread) {
  const dim3 blocks = config.gridDim;
  const dim3 threads = config.blockDim;
  if (blocks.x == 0 || blocks.y == 0 || blocks.y > 65535 || threads.x == 0 || threads.x > 1024 ||
      threads.y != 1) {
    return cudaErrorInvalidConfiguration;
  }
  ++TheDevice().activity.kernel_launches;
  return Queue(config.stream, [=] {
    if (!RunGrid(blocks, threads.x, TheDevice().seed++, thread)) TheDevice().fails_from_call = 0;
  });
}

}  // namespace runtime

Device& TheDevice() {
  static Device device;
  return device;
}

size_t LiveResources() {
  return runtime::TheContext().allocations.size() + runtime::TheContext().other_handles;
}

}  // namespace wayfix::harness
