#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "wayfix/fusion/options.h"
#include "wayfix/gnss/rtk_options.h"
#include "wayfix/io/config.h"
#include "wayfix/lidar/options.h"
#include "wayfix/v1/config.pb.h"

// Not installed.

namespace wayfix {

/// The parts of v1::Config that bear on localizing. A file may have the others too.
struct LocalizerSettings {
  FusionOptions fusion;
  MatcherOptions lidar;
  gnss::RtkOptions rtk;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("fusion", fusion);
    visit("lidar", lidar);
    visit("rtk", rtk);
  }
};

/// The defaults, then any file, then each assignment. Throws an Error that names a bad setting.
inline LocalizerSettings LoadLocalizerSettings(const std::filesystem::path& file,
                                               const std::vector<std::string>& assignments) {
  LocalizerSettings settings;
  const ConfigBinding binding(v1::Config::default_instance(), ListSettings(settings));
  if (!file.empty()) binding.ReadFile(file);
  for (const std::string& assignment : assignments) binding.Set(assignment);
  return Validate(settings);
}

}  // namespace wayfix
