#include "core/formats/pcd/points.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <initializer_list>

#include "core/base/error.h"
#include "core/base/table.h"

namespace wayfix::cloud {
namespace {

constexpr double kMaxRangeM = 1e4;
constexpr double kMaxIntensity = 1e12;

const Field* FindField(const PackedCloud& cloud, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    for (const Field& field : cloud.fields) {
      if (Lowered(field.name) == Lowered(name)) return &field;
    }
  }
  return nullptr;
}

const Field& RequireField(const PackedCloud& cloud, std::string_view name) {
  if (const Field* field = FindField(cloud, {name})) return *field;
  std::vector<std::string_view> names;
  names.reserve(cloud.fields.size());
  for (const Field& field : cloud.fields) names.emplace_back(field.name);
  throw Error("its points have no field '{}', only: {}", name, fmt::join(names, " "));
}

template <typename Number>
std::vector<double> ReadColumnOf(const PackedCloud& cloud, const Field& field) {
  const size_t end = field.offset + sizeof(Number);
  if (end > cloud.point_step) {
    throw Error("its field '{}' ends at byte {} of a point of {} bytes", field.name, end,
                cloud.point_step);
  }
  // The last point may lack its padding.
  const size_t row_step = std::max(cloud.row_step, cloud.columns * cloud.point_step);
  const size_t needed = (cloud.rows - 1) * row_step + (cloud.columns - 1) * cloud.point_step + end;
  if (needed > cloud.bytes.size()) {
    throw Error("it is cut short: {} points need {} bytes, and it has {}",
                cloud.rows * cloud.columns, needed, cloud.bytes.size());
  }
  std::vector<double> values;
  values.reserve(cloud.rows * cloud.columns);
  for (size_t row = 0; row < cloud.rows; ++row) {
    const char* const first = cloud.bytes.data() + row * row_step + field.offset;
    for (size_t column = 0; column < cloud.columns; ++column) {
      std::array<char, sizeof(Number)> bytes;
      std::memcpy(bytes.data(), first + column * cloud.point_step, bytes.size());
      if (cloud.big_endian) std::ranges::reverse(bytes);
      values.push_back(static_cast<double>(std::bit_cast<Number>(bytes)));
    }
  }
  return values;
}

std::vector<double> ReadColumn(const PackedCloud& cloud, const Field& field) {
  constexpr std::array kReaders{
      ReadColumnOf<int8_t>,  ReadColumnOf<uint8_t>,  ReadColumnOf<int16_t>, ReadColumnOf<uint16_t>,
      ReadColumnOf<int32_t>, ReadColumnOf<uint32_t>, ReadColumnOf<float>,   ReadColumnOf<double>,
      ReadColumnOf<int64_t>, ReadColumnOf<uint64_t>};
  return kReaders.at(static_cast<size_t>(field.type) - 1)(cloud, field);
}

std::vector<double> ReadIntensities(const PackedCloud& cloud, const std::string& wanted,
                                    std::string& name) {
  // Where there are both, as from an Ouster, the intensity is a photon count that falls with range.
  const Field* field = wanted.empty()
                           ? FindField(cloud, {"reflectivity", "intensity", "i", "reflectance",
                                               "remission", "signal", "scalar_intensity"})
                           : &RequireField(cloud, wanted);
  if (field == nullptr) return std::vector<double>(cloud.rows * cloud.columns);
  name = field->name;
  return ReadColumn(cloud, *field);
}

std::vector<double> ReadTimes(const PackedCloud& cloud, std::string& name) {
  const Field* seconds = FindField(cloud, {"time_sec"});
  const Field* nanoseconds = FindField(cloud, {"time_nsec"});
  if (seconds != nullptr && nanoseconds != nullptr) {
    name = seconds->name + " and " + nanoseconds->name;
    std::vector<double> times = ReadColumn(cloud, *seconds);
    const std::vector<double> parts_ns = ReadColumn(cloud, *nanoseconds);
    for (size_t i = 0; i < times.size(); ++i) times[i] += 1e-9 * parts_ns[i];
    return times;
  }
  const Field* field = FindField(cloud, {"t", "time", "timestamp", "time_stamp", "offset_time",
                                         "time_offset", "timestamps", "point_time_offset"});
  if (field == nullptr) return {};
  name = field->name;
  return ReadColumn(cloud, *field);
}

}  // namespace

Columns ReadColumns(const PackedCloud& cloud, const std::string& intensity_field) {
  if (cloud.rows == 0 || cloud.columns == 0) return {};
  Columns columns{ReadColumn(cloud, RequireField(cloud, "x")),
                  ReadColumn(cloud, RequireField(cloud, "y")),
                  ReadColumn(cloud, RequireField(cloud, "z"))};
  columns.intensity = ReadIntensities(cloud, intensity_field, columns.intensity_field);
  return columns;
}

Points ReadPoints(const PackedCloud& cloud, const std::string& intensity_field,
                  const std::array<double, 3>& from_m) {
  Points points;
  if (cloud.rows == 0 || cloud.columns == 0) return points;
  if (cloud.rows > kMaxPoints / cloud.columns) {
    throw Error("it has {} by {} points, over the limit of {}", cloud.rows, cloud.columns,
                kMaxPoints);
  }
  auto [x_m, y_m, z_m, intensity, found_field] = ReadColumns(cloud, intensity_field);
  points.intensity_field = found_field;
  const std::vector<double> time = ReadTimes(cloud, points.time_field);

  size_t too_far = 0;
  for (size_t i = 0; i < x_m.size(); ++i) {
    x_m[i] -= from_m[0];
    y_m[i] -= from_m[1];
    z_m[i] -= from_m[2];
    const double reach_m = std::abs(x_m[i]) + std::abs(y_m[i]) + std::abs(z_m[i]);
    if (std::isfinite(reach_m) && reach_m > kMaxRangeM) ++too_far;
    const bool is_return = reach_m > 0 && reach_m <= kMaxRangeM &&
                           std::abs(intensity[i]) <= kMaxIntensity &&
                           (time.empty() || std::isfinite(time[i]));
    if (!is_return) continue;
    points.x_m.push_back(static_cast<float>(x_m[i]));
    points.y_m.push_back(static_cast<float>(y_m[i]));
    points.z_m.push_back(static_cast<float>(z_m[i]));
    points.intensity.push_back(static_cast<float>(intensity[i]));
    if (!time.empty()) points.time.push_back(time[i]);
  }
  if (too_far > points.x_m.size()) {
    throw Error(
        "most of its points are over {:.0f} m away; they must be in metres, in the LiDAR's "
        "own frame",
        kMaxRangeM);
  }
  points.without_return = x_m.size() - points.x_m.size();
  return points;
}

}  // namespace wayfix::cloud
