#include "core/formats/csv/sensor_reader.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/quantile.h"
#include "core/base/table.h"
#include "core/geo/angle.h"
#include "core/geo/axes.h"

namespace wayfix::csv {
namespace {

constexpr double kStandardGravityMps2 = 9.80665;

/// Times in a larger unit than the stated one crowd together.
void CheckSampleRate(const Source& source, const std::vector<TimedRow>& rows) {
  constexpr double kMaxRateHz = 9000;
  constexpr double kMinRateHz = 0.5;
  if (rows.size() < 3) return;
  std::vector<Duration> steps;
  for (size_t i = 1; i < rows.size(); ++i) {
    if (rows[i].time > rows[i - 1].time) steps.push_back(rows[i].time - rows[i - 1].time);
  }
  const double rate_hz = 1 / ToSeconds(MedianOf(steps));
  if (rate_hz < kMinRateHz || rate_hz > kMaxRateHz) {
    throw Error("{}: its samples come at {:.3g} Hz; check --time-unit", source.imu, rate_hz);
  }
}

}  // namespace

Eigen::Matrix3d BodyFromAxes(const std::vector<std::string>& axes) {
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Zero();
  for (size_t axis = 0; axis < 3 && axes.size() == 3; ++axis) {
    const auto index =
        std::ranges::find(kDirectionNames, Lowered(axes[axis])) - kDirectionNames.begin();
    if (index < 6) rotation(index % 3, axis) = index < 3 ? 1 : -1;
  }
  if (rotation.determinant() != 1) {
    throw Error("--axes {} is no right-handed set of three of {}", fmt::join(axes, ","),
                fmt::join(kDirectionNames, ", "));
  }
  return rotation;
}

std::array<double, 2> ImuScales(const std::string& accel_unit, const std::string& gyro_unit) {
  return {accel_unit == "g" ? kStandardGravityMps2 : 1, gyro_unit == "degps" ? Radians(1) : 1};
}

void CheckAgainstGravity(const std::string& name, const std::string& axes,
                         const std::vector<TimedRow>& rows) {
  // Room for a steep road and hard braking, in a recording of any length.
  constexpr double kGravityShare = 0.3;
  constexpr double kMaxTiltDeg = 45;
  // No road vehicle turns or shakes this fast for a twentieth of the time.
  constexpr double kWildRateRadps = 3;
  constexpr double kMaxWildShare = 0.05;

  // The median, which a few glitches leave alone.
  Eigen::Vector3d force_mps2;
  std::vector<double> readings(rows.size());
  for (int axis = 0; axis < 3; ++axis) {
    std::ranges::transform(rows, readings.begin(),
                           [axis](const TimedRow& row) { return row.values[axis]; });
    force_mps2[axis] = MedianOf(readings);
  }
  if (std::abs(force_mps2.norm() / kStandardGravityMps2 - 1) > kGravityShare) {
    throw Error(
        "{}: its accelerometers read {:.3g} m/s^2, not gravity's 9.8; check --accel-unit, and "
        "that gravity was not removed",
        name, force_mps2.norm());
  }
  const double tilt_deg = Degrees(std::acos(force_mps2.z() / force_mps2.norm()));
  if (tilt_deg > kMaxTiltDeg) {
    throw Error(
        "{}: with the axes {} the vehicle leans by {:.0f} degrees: gravity reads {:.1f} right, "
        "{:.1f} forward and {:.1f} up; check --axes",
        name, axes, tilt_deg, force_mps2.x(), force_mps2.y(), force_mps2.z());
  }
  const auto wild = std::ranges::count_if(rows, [](const TimedRow& row) {
    return std::hypot(row.values[3], row.values[4], row.values[5]) > kWildRateRadps;
  });
  if (static_cast<double>(wild) > kMaxWildShare * static_cast<double>(rows.size())) {
    throw Error("{}: {} of its {} samples turn at over {} rad/s; check --gyro-unit", name, wild,
                rows.size(), kWildRateRadps);
  }
}

std::vector<TimedRow> ReadImu(const Source& source, std::optional<Time> near) {
  const Eigen::Matrix3d body_from_imu = BodyFromAxes(source.axes);
  const std::array<double, 2> scales = ImuScales(source.accel_unit, source.gyro_unit);
  std::vector<TimedRow> rows = ReadTimeSeries(source.imu, source.columns, source.clock, near);
  for (TimedRow& row : rows) {
    for (size_t triad = 0; triad < scales.size(); ++triad) {
      double* const values = &row.values[3 * triad];
      const Eigen::Vector3d reading = body_from_imu * Eigen::Vector3d(values) * scales[triad];
      std::copy_n(reading.data(), 3, values);
    }
  }
  CheckAgainstGravity(source.imu, fmt::format("{}", fmt::join(source.axes, ",")), rows);
  CheckSampleRate(source, rows);
  return rows;
}

std::vector<TimedRow> ReadWheelSpeeds(const Source& source, std::optional<Time> near) {
  return ReadTimeSeries(source.wheel, {source.columns.front(), "speed"}, source.clock, near);
}

}  // namespace wayfix::csv
