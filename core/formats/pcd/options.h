#pragma once

#include <optional>
#include <string>

namespace wayfix::cloud {

/// What the user says about a LiDAR's clouds, in the words of `wayfix import`. What is left empty
/// is found from the clouds.
struct Options {
  std::string intensity_field;
  /// The intensity of the brightest return.
  std::optional<double> intensity_scale;
  /// "auto", "none" for clouds that are de-skewed, or the unit: "s", "ms", "us" or "ns".
  std::string point_times = "auto";
  /// "clockwise" or "counterclockwise", seen from above, to time the points by their azimuth.
  std::string spin;
  /// Where such a sweep starts, counter-clockwise from x. If absent, at its first point.
  std::optional<double> seam_deg;
  /// The instant of the sweep that a stamp gives: "start", "middle" or "end". It counts only
  /// where the points' own times do not tell.
  std::string stamp_at;
};

}  // namespace wayfix::cloud
