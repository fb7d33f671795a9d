#include "cuda/cuda_backend.h"

namespace wayfix {

std::unique_ptr<Backend> MakeCudaBackend(const Plan& /*plan*/, bool /*use_graph*/) {
  throw DeviceError("this wayfix was built without CUDA");
}

}  // namespace wayfix
