#pragma once

#include <CLI/CLI.hpp>
#include <cmath>
#include <string>
#include <vector>

#include "core/base/error.h"
#include "core/log/config_sources.h"
#include "core/log/slice.h"

// Options that several commands have.

namespace wayfix::cli {

inline void AddConfigOptions(CLI::App& command, ConfigSources& arguments) {
  command.add_option("--config", arguments.file, "Settings, as `wayfix config` prints them")
      ->type_name("FILE");
  command.add_option("--set", arguments.assignments, "One setting; may be given many times")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

inline void AddBackendOption(CLI::App& command, std::string& backend) {
  command.add_option("--backend", backend, "What runs the LiDAR matcher")
      ->check(CLI::IsMember(std::vector<std::string>{"auto", "cuda", "cpu", "reference"}))
      ->capture_default_str();
}

inline CLI::Option* AddNearOption(CLI::App& command, std::vector<double>& near) {
  return command
      .add_option("--near", near,
                  "Where to search the map at the start, to 15 m; tried before any fix")
      ->type_name("LATITUDE,LONGITUDE")
      ->delimiter(',')
      ->expected(2)
      ->check(CLI::Range(-180.0, 180.0));
}

inline void CheckNear(const std::vector<double>& near) {
  if (near.empty() || (std::abs(near[0]) <= 90 && std::isfinite(near[1]))) return;
  throw CLI::ValidationError("--near", "the latitude comes first, from -90 to 90");
}

inline void AddSliceOption(CLI::App& command, const std::string& name, Slice& slice,
                           const std::string& description) {
  const auto parse = [name, &slice](const std::string& text) {
    try {
      slice = Slice::Parse(text);
    } catch (const Error& error) {
      throw CLI::ValidationError(name, error.what());
    }
  };
  command.add_option_function<std::string>(name, parse, description)->type_name("SLICE");
}

inline void AddSweepsOption(CLI::App& command, Slice& sweeps) {
  AddSliceOption(command, "--sweeps", sweeps, "The sweeps to use, as a Python slice such as 1::2");
}

}  // namespace wayfix::cli
