#include "wayfix/cli/open_matcher.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "wayfix/backend/reference_backend.h"
#include "wayfix/cuda/cuda_backend.h"
#include "wayfix/simd/cpu_backend.h"

namespace wayfix::cli {

std::unique_ptr<Matcher> OpenMatcher(const std::filesystem::path& folder,
                                     const MatcherOptions& options, const LidarRig& rig,
                                     const std::string& backend) {
  // The matcher keeps the factory for its wide search, whose back end is of the first one's kind.
  const auto why = std::make_shared<std::string>();
  const auto make_backend = [=, first = true](const Plan& plan) mutable {
    const bool is_first = std::exchange(first, false);
    if (backend == "reference") return MakeReferenceBackend(plan);
    try {
      if (backend != "cpu" && why->empty()) return MakeCudaBackend(plan, options.cuda_graph);
    } catch (const DeviceError& error) {
      if (!is_first) throw;
      if (backend == "cuda") throw Error("--backend cuda: {}; use --backend cpu", error.what());
      *why = fmt::format(", since {}", error.what());
    }
    return MakeCpuBackend(plan, options.threads);
  };
  const auto make_fallback = [threads = options.threads, first = true](const Plan& plan) mutable {
    if (std::exchange(first, false))
      spdlog::warn("the GPU has failed; going on with the cpu back end");
    return MakeCpuBackend(plan, threads);
  };
  auto matcher = std::make_unique<Matcher>(options, rig, std::make_shared<Map>(folder),
                                           make_backend, make_fallback);
  spdlog::info("back end: {} ({}){}", matcher->backend().name(), matcher->backend().Hardware(),
               *why);
  return matcher;
}

}  // namespace wayfix::cli
