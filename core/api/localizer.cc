#include "wayfix/api/localizer.h"

#include "wayfix/api/settings.h"
#include "wayfix/backend/reference_backend.h"
#include "wayfix/cuda/cuda_backend.h"
#include "wayfix/fusion/lidar_input.h"
#include "wayfix/fusion/localizer.h"
#include "wayfix/io/convert.h"
#include "wayfix/io/rig.h"
#include "wayfix/lidar/matcher.h"
#include "wayfix/simd/cpu_backend.h"

namespace wayfix::api {
namespace {

/// Null with no map.
std::unique_ptr<Matcher> MatcherFor(const v1::Rig& rig, const Options& options,
                                    const MatcherOptions& settings) {
  if (options.map.empty()) return nullptr;
  CheckRig(rig);
  const std::optional<LidarRig> lidar = ToLidarRig(rig);
  if (!lidar) throw Error("a map is given, but the rig has no t_body_lidar");
  const auto map = std::make_shared<Map>(options.map);
  const BackendFactory cpu = [threads = settings.threads](const Plan& plan) {
    return MakeCpuBackend(plan, threads);
  };
  if (options.backend == Backend::kReference) {
    return std::make_unique<Matcher>(settings, *lidar, map, MakeReferenceBackend);
  }
  if (options.backend != Backend::kCpu) {
    const BackendFactory cuda = [graph = settings.cuda_graph](const Plan& plan) {
      return MakeCudaBackend(plan, graph);
    };
    try {
      return std::make_unique<Matcher>(settings, *lidar, map, cuda, cpu);
    } catch (const DeviceError& error) {
      if (options.backend == Backend::kCuda) throw Error("the CUDA back end: {}", error.what());
    }
  }
  return std::make_unique<Matcher>(settings, *lidar, map, cpu);
}

}  // namespace

struct Localizer::State {
  State(const v1::Rig& rig, const Options& options, const LocalizerSettings& settings)
      : matcher(MatcherFor(rig, options, settings.lidar)),
        fusion(settings.fusion, rig, matcher.get(), std::nullopt, settings.rtk) {}

  std::unique_ptr<Matcher> matcher;
  wayfix::Localizer fusion;
};

Localizer::Localizer(const v1::Rig& rig, const Options& options)
    : state_(std::make_unique<State>(rig, options,
                                     LoadLocalizerSettings(options.config, options.settings))) {
  if (!options.rough_position) return;
  if (!IsValid(*options.rough_position)) throw Error("the rough position is not on the earth");
  state_->fusion.SetRoughPosition(FromProto(*options.rough_position));
}

Localizer::Localizer(Localizer&& other) noexcept = default;
Localizer& Localizer::operator=(Localizer&& other) noexcept = default;
Localizer::~Localizer() = default;

Localizer::State& Localizer::state() const {
  if (!state_) throw Error("the localizer has been moved from");
  return *state_;
}

std::optional<v1::Estimate> Localizer::Push(const v1::Frame& frame) {
  return state().fusion.Push(frame).estimate;
}

void Localizer::Finish() { state().fusion.Finish(); }

std::map<std::string, uint64_t> Localizer::Counts() const {
  std::map<std::string, uint64_t> counts;
  for (const auto& [sensor, outcomes] : state().fusion.counts().frames) {
    for (const auto& [outcome, count] : outcomes) {
      counts[fmt::format("{}.{}", Name(sensor), Name(outcome))] = count;
    }
  }
  return counts;
}

std::string Localizer::BackendName() const {
  return state().matcher ? std::string(state().matcher->backend().name()) : "";
}

}  // namespace wayfix::api
