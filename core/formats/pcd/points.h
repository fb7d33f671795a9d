#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace wayfix::cloud {

constexpr size_t kMaxPoints = size_t{1} << 22;
constexpr size_t kMaxFields = 256;

/// Numbered as in sensor_msgs/PointField.
enum class Scalar {
  kInt8 = 1,
  kUint8,
  kInt16,
  kUint16,
  kInt32,
  kUint32,
  kFloat32,
  kFloat64,
  kInt64,
  kUint64,
};

struct Field {
  std::string name;
  /// From the start of a point.
  size_t offset = 0;
  Scalar type = Scalar::kFloat32;
};

/// Points as a message or a file lays them out. It does not own the bytes.
struct PackedCloud {
  std::vector<Field> fields;
  size_t columns = 0;
  size_t rows = 1;
  size_t point_step = 0;
  /// Rows follow each other without padding if this is too small to be true.
  size_t row_step = 0;
  bool big_endian = false;
  std::string_view bytes;
};

/// A cloud's returns, with intensities and times still in the driver's own units.
struct Points {
  std::vector<float> x_m;
  std::vector<float> y_m;
  std::vector<float> z_m;
  /// Zeros if the cloud has no such field.
  std::vector<float> intensity;
  /// Empty if the cloud has no such field.
  std::vector<double> time;
  /// The fields that those two came from, or empty.
  std::string intensity_field;
  std::string time_field;
  /// Left out: points that are not finite, at the origin or beyond any LiDAR's range.
  size_t without_return = 0;
};

/// A cloud's points as they are stored, finite or not.
struct Columns {
  std::vector<double> x_m;
  std::vector<double> y_m;
  std::vector<double> z_m;
  /// Zeros if `intensity_field` is empty.
  std::vector<double> intensity;
  std::string intensity_field;
};

/// Finds the fields by name, in any order and letter case. `intensity_field` may be empty. Throws
/// an Error if the layout does not fit the bytes.
Columns ReadColumns(const PackedCloud& cloud, const std::string& intensity_field);

/// The same for one sweep, counted from the sensor's place `from_m`. It also throws if the points
/// are not around there.
Points ReadPoints(const PackedCloud& cloud, const std::string& intensity_field,
                  const std::array<double, 3>& from_m = {});

}  // namespace wayfix::cloud
