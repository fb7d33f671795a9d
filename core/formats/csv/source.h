#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

// The text files of a recording and how to read them, in the words of `wayfix import csv`.

namespace wayfix::csv {

struct Clock {
  /// "unix", "gps" (since 1980-01-06, with no leap seconds) or "gps-week" (since the week began).
  std::string scale = "unix";
  /// "s", "ms", "us" or "ns".
  std::string unit = "s";
  /// For "gps-week". If absent, the week that is nearest to the first fix.
  std::optional<int> gps_week;
  /// Added to every time.
  double offset_s = 0;
};

/// An RTKLIB position file, or NMEA.
struct FixFile {
  /// Empty for none.
  std::string path;
  /// "gpst" or "utc", for a position file with no header.
  std::string clock;
  /// YYYY-MM-DD, for NMEA that has no date.
  std::string date;
  /// The geoid's height over the ellipsoid, for NMEA that does not give it.
  std::optional<double> geoid_separation_m;
  /// A position file's column with the heading from two antennas. Empty to take only one whose name
  /// leaves no doubt.
  std::string heading_column;
  /// Of such headings, and of NMEA's. With 0 they are left out.
  double heading_sigma_deg = 0.5;
};

struct Source {
  std::string imu;
  /// The header's names for the time, the three forces and the three rates.
  std::vector<std::string> columns{"time", "ax", "ay", "az", "gx", "gy", "gz"};
  /// Of the IMU's and the wheels' tables.
  Clock clock;
  /// "mps2" or "g".
  std::string accel_unit = "mps2";
  /// "radps" or "degps".
  std::string gyro_unit = "radps";
  /// Where the IMU's x, y and z point in the vehicle.
  std::vector<std::string> axes{"right", "forward", "up"};
  /// "tactical" or "consumer".
  std::string imu_grade = "consumer";

  FixFile fixes;
  /// From the IMU to the antenna: right, forward and up.
  std::array<double, 3> lever_arm_m{};

  /// A table of time and speed in m/s. Empty for none.
  std::string wheel;
  /// From the IMU to the middle of the rear axle: right, forward and up.
  std::array<double, 3> wheel_position_m{};
  /// From the first antenna to the second, clockwise from forward.
  double antenna_heading_deg = 0;
};

}  // namespace wayfix::csv
