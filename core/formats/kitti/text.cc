#include "core/formats/kitti/text.h"

#include <algorithm>
#include <iterator>
#include <string>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/base/text.h"
#include "core/geo/angle.h"
#include "core/geo/rotation.h"

namespace wayfix::kitti {
namespace {

constexpr size_t kMaxRecordFileBytes = size_t{1} << 16;

/// The places of the values in an OXTS record, from KITTI's dataformat.txt.
enum OxtsField : size_t {
  kLatitude = 0,
  kLongitude = 1,
  kAltitude = 2,
  kRoll = 3,
  kPitch = 4,
  kYaw = 5,
  kVelocityNorth = 6,
  kVelocityEast = 7,
  kVelocityUp = 10,
  kAccelerationX = 11,
  kRateX = 17,
  kPositionAccuracy = 23,
  kVelocityAccuracy = 24,
  kSatellites = 26,
  kPositionMode = 27,
  kOxtsFields = 30,
};

Eigen::Vector3d BodyFromKittiAxes(const Eigen::Vector3d& forward_left_up) {
  return {-forward_left_up.y(), forward_left_up.x(), forward_left_up.z()};
}

/// Reads exactly `count` numbers. `what` names them in an Error.
std::vector<double> ParseNumbers(const std::filesystem::path& path, std::string_view what,
                                 std::string_view text, size_t count) {
  std::vector<std::string> words;
  for (const std::string_view line : Split(text, '\n')) {
    const bool is_title = words.empty() && !StartsWithNumber(line);
    if (!is_title) std::ranges::move(SplitNumbers(line), std::back_inserter(words));
  }
  std::vector<double> numbers;
  for (const std::string& word : words) {
    const std::optional<double> number = ParseNumber(word);
    if (!number) {
      throw Error("{}: value {} of {} is not a finite number", path.string(), numbers.size() + 1,
                  what);
    }
    numbers.push_back(*number);
  }
  if (numbers.size() != count) {
    throw Error("{}: {} has {} values, not {}", path.string(), what, numbers.size(), count);
  }
  return numbers;
}

/// Reads "2011-09-26 13:02:25.964389445".
std::optional<Time> ParseTimestamp(std::string_view text) {
  constexpr std::string_view kPattern = "0000-00-00 00:00:00.000000000";
  constexpr size_t kWholeSecondsLength = 19;
  if (text.size() < kWholeSecondsLength || text.size() > kPattern.size()) return std::nullopt;
  std::string full(text);
  full.append(kPattern.substr(text.size()));
  if (full[10] == 'T' || full[10] == 't') full[10] = ' ';
  if (full[kWholeSecondsLength] == ',') full[kWholeSecondsLength] = '.';
  for (size_t i = 0; i < full.size(); ++i) {
    const bool is_digit = full[i] >= '0' && full[i] <= '9';
    if (kPattern[i] == '0' ? !is_digit : full[i] != kPattern[i]) return std::nullopt;
  }
  const auto field = [&](size_t start, size_t size) { return std::stoi(full.substr(start, size)); };
  const int year = field(0, 4);
  const auto date = std::chrono::year(year) / field(5, 2) / field(8, 2);
  const int hours = field(11, 2);
  const int minutes = field(14, 2);
  const int seconds = field(17, 2);
  if (!date.ok() || year < 1970 || year >= 2200 || hours > 23 || minutes > 59 || seconds > 60) {
    return std::nullopt;
  }
  return std::chrono::sys_days(date) + std::chrono::seconds((hours * 60 + minutes) * 60 + seconds) +
         Duration(field(20, 9));
}

std::vector<double> CalibrationEntry(const std::filesystem::path& path, std::string_view text,
                                     std::string_view key, size_t count) {
  for (const std::string_view line : Split(text, '\n')) {
    const size_t colon = line.find(':');
    if (colon != std::string_view::npos && Lowered(Trim(line.substr(0, colon))) == Lowered(key)) {
      return ParseNumbers(path, key, line.substr(colon + 1), count);
    }
  }
  throw Error("{}: is no KITTI calibration: the line '{}:' is missing", path.string(), key);
}

}  // namespace

Oxts ReadOxts(const std::filesystem::path& path) {
  const std::vector<double> values =
      ParseNumbers(path, "the OXTS record", ReadTextFile(path, kMaxRecordFileBytes), kOxtsFields);
  if (std::abs(values[kLatitude]) > 90 || std::abs(values[kLongitude]) > 360 ||
      std::abs(values[kAltitude]) > 1e5) {
    throw Error("{}: the position is not on the earth", path.string());
  }
  const auto small_integer = [&](OxtsField field) {
    return static_cast<int>(std::clamp(values[field], -1.0, 255.0));
  };
  // KITTI's pitch is positive with the nose down, and its yaw runs counter-clockwise from east.
  const Attitude attitude{.roll_rad = values[kRoll],
                          .pitch_rad = -values[kPitch],
                          .heading_rad = Radians(90) - values[kYaw]};
  return {.pose = {{Radians(values[kLatitude]), Radians(values[kLongitude]), values[kAltitude]},
                   FromAttitude(attitude)},
          .velocity_enu_mps = {values[kVelocityEast], values[kVelocityNorth], values[kVelocityUp]},
          .specific_force_mps2 = BodyFromKittiAxes(Eigen::Vector3d(&values[kAccelerationX])),
          .angular_rate_radps = BodyFromKittiAxes(Eigen::Vector3d(&values[kRateX])),
          .position_sigma_m = values[kPositionAccuracy],
          .velocity_sigma_mps = values[kVelocityAccuracy],
          .satellites = small_integer(kSatellites),
          .position_mode = small_integer(kPositionMode)};
}

std::vector<Time> ReadTimestamps(const std::filesystem::path& path) {
  std::vector<Time> times;
  ForEachTableLine(path, [&times](std::string_view line) {
    constexpr std::string_view kPadding = ",;\t \"\x1a";
    line.remove_prefix(line.find_first_not_of(kPadding));
    line.remove_suffix(line.size() - 1 - line.find_last_not_of(kPadding));
    const bool is_title = times.empty() && (line.front() < '0' || line.front() > '9');
    if (is_title || line.starts_with('#')) return;
    const std::optional<Time> time = ParseTimestamp(line);
    if (!time) throw Error("it is not a time such as 2011-09-26 13:02:25.964389445");
    times.push_back(*time);
  });
  if (times.empty()) throw Error("{}: holds no times", path.string());
  return times;
}

Eigen::Isometry3d ReadLidarMount(const std::filesystem::path& path) {
  const std::string text = ReadTextFile(path, kMaxRecordFileBytes);
  // The file takes the IMU's points to the LiDAR's frame. Reading its rows as columns inverts it.
  const Eigen::Matrix3d imu_from_lidar(CalibrationEntry(path, text, "R", 9).data());
  const Eigen::Vector3d imu_in_lidar_m(CalibrationEntry(path, text, "T", 3).data());
  if (!imu_from_lidar.isUnitary(1e-3) || imu_from_lidar.determinant() < 0) {
    throw Error("{}: R is not a rotation", path.string());
  }
  if (imu_in_lidar_m.norm() > 100) throw Error("{}: T is over 100 m long", path.string());

  Eigen::Isometry3d T_body_lidar = Eigen::Isometry3d::Identity();
  for (int axis = 0; axis < 3; ++axis) {
    T_body_lidar.linear().col(axis) = BodyFromKittiAxes(imu_from_lidar.col(axis));
  }
  T_body_lidar.translation() = -BodyFromKittiAxes(imu_from_lidar * imu_in_lidar_m);
  return T_body_lidar;
}

}  // namespace wayfix::kitti
