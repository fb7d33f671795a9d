#include "core/runtime/open_matcher.h"

#include "core/lidar/backend/reference_backend.h"
#include "core/lidar/simd/cpu_backend.h"
#include "cuda/cuda_backend.h"

namespace wayfix {

std::unique_ptr<Matcher> OpenMatcher(const std::filesystem::path& folder,
                                     const MatcherOptions& options, const LidarRig& rig,
                                     const std::string& backend, const Tell& tell) {
  const auto map = std::make_shared<Map>(folder);
  const auto open = [&](const BackendFactory& make, const BackendFactory& make_fallback = nullptr,
                        const std::string& remark = "") {
    auto matcher = std::make_unique<Matcher>(options, rig, map, make, make_fallback);
    if (tell)
      tell(fmt::format("back end: {} ({}){}", matcher->backend().name(),
                       matcher->backend().Hardware(), remark));
    return matcher;
  };
  const auto cpu = [=](const Plan& plan) { return MakeCpuBackend(plan, options.threads); };
  const auto cuda = [=](const Plan& plan) { return MakeCudaBackend(plan, options.cuda_graph); };
  const auto cpu_after_failure = [=](const Plan& plan) {
    if (tell) tell("the GPU has failed; going on with the cpu back end");
    return cpu(plan);
  };

  if (backend == "reference") return open(MakeReferenceBackend);
  if (backend == "cpu") return open(cpu);
  try {
    return open(cuda, cpu_after_failure);
  } catch (const DeviceError& error) {
    if (backend == "cuda") throw;
    return open(cpu, nullptr, fmt::format(", since {}", error.what()));
  }
}

}  // namespace wayfix
