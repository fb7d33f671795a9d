#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "core/base/remarks.h"
#include "core/fusion/localizer.h"
#include "core/lidar/matcher.h"
#include "core/log/configuration.h"
#include "core/runtime/guarded_matcher.h"

namespace wayfix {

struct LocalizerSetup {
  Configuration configuration;
  /// With none, sweeps are not fused.
  std::filesystem::path map;
  /// These two are OpenMatcher()'s.
  std::string backend = "auto";
  Tell tell;
  StartHint hint;
  std::optional<InitialState> initial;
  /// Whether a fault of the map is only noted in map_faults(), as a vehicle needs, or is thrown.
  bool outlasts_map_faults = false;
  bool calibrates = false;  ///< See RigUse.
  /// Gives what is to stand between the localizer and its matcher. That must outlive the localizer.
  std::function<SweepMatcher&(Matcher&)> interpose;
};

/// A Localizer with its map and back end. The program, the library and the service all get theirs
/// here, so they give the same estimates.
class OpenLocalizer {
 public:
  /// Throws an Error if the rig, the settings or the map will not do, and else as OpenMatcher().
  OpenLocalizer(const v1::Rig& rig, const LocalizerSetup& setup);
  OpenLocalizer(const OpenLocalizer&) = delete;
  OpenLocalizer& operator=(const OpenLocalizer&) = delete;

  Localizer& localizer() { return localizer_; }
  /// Null with no map.
  Matcher* matcher() { return matcher_.get(); }
  /// Empty with no map. It changes if a GPU fails.
  std::string BackendName() const;
  live::MapFaults& map_faults() { return faults_; }

 private:
  SweepMatcher* Connect(const LocalizerSetup& setup);

  live::MapFaults faults_;
  std::unique_ptr<Matcher> matcher_;
  std::optional<live::GuardedMatcher> guarded_;
  Localizer localizer_;
};

}  // namespace wayfix
