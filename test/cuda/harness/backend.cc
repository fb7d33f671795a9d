#include "test/cuda/harness/harness.h"

// Other names, so that one program can hold both this and the real back end.
#define MakeCudaBackend MakeCudaBackendOnFibers
#define gpu gpu_on_fibers
#include "cuda/cuda_backend.cu"  // NOLINT(bugprone-suspicious-include)
#undef gpu
#undef MakeCudaBackend

namespace wayfix::harness {

std::unique_ptr<Backend> MakeHarnessBackend(const Plan& plan, bool use_graph) {
  return MakeCudaBackendOnFibers(plan, use_graph);
}

}  // namespace wayfix::harness
