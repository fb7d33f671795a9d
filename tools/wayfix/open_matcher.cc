#include "wayfix/cli/open_matcher.h"

#include <spdlog/spdlog.h>

#include "wayfix/backend/reference_backend.h"
#include "wayfix/cuda/cuda_backend.h"
#include "wayfix/simd/cpu_backend.h"

namespace wayfix::cli {

std::unique_ptr<Matcher> OpenMatcher(const std::filesystem::path& folder,
                                     const MatcherOptions& options, const LidarRig& rig,
                                     const std::string& backend) {
  const auto map = std::make_shared<Map>(folder);
  const auto open = [&](const BackendFactory& make, const BackendFactory& make_fallback = nullptr,
                        const std::string& remark = "") {
    auto matcher = std::make_unique<Matcher>(options, rig, map, make, make_fallback);
    spdlog::info("back end: {} ({}){}", matcher->backend().name(), matcher->backend().Hardware(),
                 remark);
    return matcher;
  };
  const auto cpu = [=](const Plan& plan) { return MakeCpuBackend(plan, options.threads); };
  const auto cuda = [=](const Plan& plan) { return MakeCudaBackend(plan, options.cuda_graph); };
  const auto cpu_after_failure = [=](const Plan& plan) {
    spdlog::warn("the GPU has failed; going on with the cpu back end");
    return cpu(plan);
  };

  if (backend == "reference") return open(MakeReferenceBackend);
  if (backend == "cpu") return open(cpu);
  try {
    return open(cuda, cpu_after_failure);
  } catch (const DeviceError& error) {
    if (backend == "cuda") throw Error("--backend cuda: {}; use --backend cpu", error.what());
    return open(cpu, nullptr, fmt::format(", since {}", error.what()));
  }
}

}  // namespace wayfix::cli
