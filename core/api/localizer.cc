#include "core/api/localizer.h"

#include <array>

#include "core/geo/convert.h"
#include "core/runtime/open_localizer.h"

namespace wayfix::api {
namespace {

LocalizerSetup SetupOf(const Options& options) {
  constexpr std::array kBackendNames{"auto", "cuda", "cpu", "reference"};
  LocalizerSetup setup{.configuration = LoadConfiguration({options.config, options.settings}),
                       .map = options.map,
                       .backend = kBackendNames.at(static_cast<size_t>(options.backend))};
  if (options.rough_position) setup.hint.place = FromProto(*options.rough_position);
  if (options.rough_xy_m) setup.hint.xy_m = Eigen::Vector2d(options.rough_xy_m->data());
  setup.hint.height_m = options.rough_height_m;
  if (options.rough_heading_deg) setup.hint.heading_rad = Radians(*options.rough_heading_deg);
  return setup;
}

}  // namespace

struct Localizer::State : OpenLocalizer {
  using OpenLocalizer::OpenLocalizer;
};

Localizer::Localizer(const v1::Rig& rig, const Options& options) {
  try {
    state_ = std::make_unique<State>(rig, SetupOf(options));
  } catch (const DeviceError& error) {
    throw Error("the CUDA back end: {}", error.what());
  }
  if (options.rough_position && !IsValid(*options.rough_position)) {
    throw Error("the rough position is not on the earth");
  }
}

Localizer::Localizer(Localizer&& other) noexcept = default;
Localizer& Localizer::operator=(Localizer&& other) noexcept = default;
Localizer::~Localizer() = default;

Localizer::State& Localizer::state() const {
  if (!state_) throw Error("the localizer has been moved from");
  return *state_;
}

std::optional<v1::Estimate> Localizer::Push(const v1::Frame& frame) {
  return state().localizer().Push(frame).estimate;
}

void Localizer::Finish() { state().localizer().Finish(); }

std::map<std::string, uint64_t> Localizer::Counts() const {
  std::map<std::string, uint64_t> counts;
  for (const auto& [sensor, outcomes] : state().localizer().counts().frames) {
    for (const auto& [outcome, count] : outcomes) {
      counts[fmt::format("{}.{}", Name(sensor), Name(outcome))] = count;
    }
  }
  return counts;
}

std::vector<v1::RigFinding> Localizer::RigFindings() const {
  return state().localizer().RigFindings();
}

std::string Localizer::BackendName() const { return state().BackendName(); }

}  // namespace wayfix::api
