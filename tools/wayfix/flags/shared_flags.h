#pragma once

#include <CLI/CLI.hpp>
#include <cmath>
#include <string>
#include <vector>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/log/config_sources.h"
#include "core/log/slice.h"
#include "tools/wayfix/near.h"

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

/// Unlike CLI::Range, it refuses NaN.
inline CLI::Validator Between(double min, double max) {
  const auto check = [min, max](const std::string& text) {
    const std::optional<double> number = ParseNumber(text);
    if (number && *number >= min && *number <= max) return std::string();
    return fmt::format("{} is not a number from {} to {}", text, min, max);
  };
  return {check, ""};
}

inline std::vector<CLI::Option*> AddNearOptions(CLI::App& command, NearArguments& near) {
  const auto add = [&](const char* name, std::vector<double>& values, const char* parts, int count,
                       const char* help) {
    return command.add_option(name, values, help)
        ->type_name(parts)
        ->delimiter(',')
        ->expected(count)
        ->allow_extra_args(false);
  };
  CLI::Option* const place =
      add("--near", near.place_deg, "LATITUDE,LONGITUDE", 2,
          "Where to search the map at the start, to 15 m; tried before any fix");
  return {place->allow_extra_args()->check(CLI::Range(-180.0, 180.0)),
          add("--near-xy", near.xy_m, "X,Y", 2, "The same in the map's own frame")
              ->check(Between(-1e7, 1e7))
              ->excludes(place),
          add("--near-height", near.height_m, "METRES", 1,
              "The IMU's z_m, to a metre; it picks the road level")
              ->check(Between(-1e4, 1e4)),
          add("--near-heading", near.heading_deg, "DEGREES", 1,
              "Clockwise from north, or from a local map's y; to 30")
              ->check(Between(-360, 360))};
}

inline void CheckNear(const NearArguments& near) {
  const std::vector<double>& place = near.place_deg;
  if (place.empty() || (std::abs(place[0]) <= 90 && std::isfinite(place[1]))) return;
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
