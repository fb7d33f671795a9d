#include "wayfix/cli/open_matcher.h"

#include <spdlog/spdlog.h>

#include "wayfix/backend/reference_backend.h"
#include "wayfix/cuda/cuda_backend.h"
#include "wayfix/simd/cpu_backend.h"

namespace wayfix::cli {

std::unique_ptr<Matcher> OpenMatcher(const std::filesystem::path& folder,
                                     const MatcherOptions& options, const LidarRig& rig,
                                     const std::string& backend) {
  std::string why;
  const auto make_backend = [&](const Plan& plan) {
    if (backend == "reference") return MakeReferenceBackend(plan);
    try {
      if (backend != "cpu") return MakeCudaBackend(plan, options.cuda_graph);
    } catch (const DeviceError& error) {
      if (backend == "cuda") throw Error("--backend cuda: {}; use --backend cpu", error.what());
      why = fmt::format(", since {}", error.what());
    }
    return MakeCpuBackend(plan, options.threads);
  };
  const auto make_fallback = [threads = options.threads](const Plan& plan) {
    spdlog::warn("the GPU has failed; going on with the cpu back end");
    return MakeCpuBackend(plan, threads);
  };
  auto matcher = std::make_unique<Matcher>(options, rig, std::make_shared<Map>(folder),
                                           make_backend, make_fallback);
  spdlog::info("back end: {} ({}){}", matcher->backend().name(), matcher->backend().Hardware(),
               why);
  return matcher;
}

}  // namespace wayfix::cli
