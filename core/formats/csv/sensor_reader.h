#pragma once

#include <Eigen/Core>

#include "core/formats/csv/time_series.h"

namespace wayfix::csv {

/// Takes a sensor's axes to right, forward and up. `axes` says where its x, y and z point.
Eigen::Matrix3d BodyFromAxes(const std::vector<std::string>& axes);

/// What takes forces and rates in these units to SI.
std::array<double, 2> ImuScales(const std::string& accel_unit, const std::string& gyro_unit);

/// A wrong unit or axis still gives a track, so it is caught by what every drive shares. `rows` are
/// as ReadImu() gives them. The Error has the IMU's `name` and the `axes` that were taken.
void CheckAgainstGravity(const std::string& name, const std::string& axes,
                         const std::vector<TimedRow>& rows);

/// Each row holds the specific force and the angular rate, in SI units and the body's axes. Throws
/// an Error if the readings show that the stated units or axes are wrong.
std::vector<TimedRow> ReadImu(const Source& source, std::optional<Time> near);

/// Each row holds a speed.
std::vector<TimedRow> ReadWheelSpeeds(const Source& source, std::optional<Time> near);

}  // namespace wayfix::csv
