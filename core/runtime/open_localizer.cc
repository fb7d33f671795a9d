#include "core/runtime/open_localizer.h"

#include "core/fusion/lidar_input.h"
#include "core/geo/rig.h"
#include "core/runtime/open_matcher.h"

namespace wayfix {
namespace {

std::unique_ptr<Matcher> MatcherIfMapped(const v1::Rig& rig, const LocalizerSetup& setup) {
  if (setup.map.empty()) return nullptr;
  CheckRig(rig);
  const std::optional<LidarRig> lidar = ToLidarRig(rig);
  if (!lidar) throw Error("a map is given, but the rig has no t_body_lidar");
  return OpenMatcher(setup.map, setup.configuration.lidar, *lidar, setup.backend, setup.tell);
}

}  // namespace

OpenLocalizer::OpenLocalizer(const v1::Rig& rig, const LocalizerSetup& setup)
    : matcher_(MatcherIfMapped(rig, setup)),
      localizer_(setup.configuration.fusion, rig, Connect(setup), setup.initial,
                 setup.configuration.rtk, {setup.configuration.lidar.points, setup.calibrates}) {
  localizer_.SetStartHint(setup.hint);
}

SweepMatcher* OpenLocalizer::Connect(const LocalizerSetup& setup) {
  if (!matcher_) return nullptr;
  SweepMatcher& outer = setup.interpose ? setup.interpose(*matcher_) : *matcher_;
  if (!setup.outlasts_map_faults) return &outer;
  matcher_->SkipBadTiles([this](const std::string& cause) { faults_.Add(cause); });
  return &guarded_.emplace(outer, faults_);
}

std::string OpenLocalizer::BackendName() const {
  return matcher_ ? std::string(matcher_->backend().name()) : "";
}

}  // namespace wayfix
