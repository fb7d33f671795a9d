#include "core/geo/pose_text.h"

#include <fmt/format.h>

#include <cmath>

#include "core/base/named_columns.h"
#include "core/geo/angle.h"
#include "core/geo/grid.h"
#include "core/geo/rotation.h"

namespace wayfix {

std::string FormatUnixSeconds(Time time) {
  constexpr int64_t kPerSecond = 1'000'000'000;
  const int64_t nanoseconds = ToUnixNanoseconds(time);
  return fmt::format("{}.{:09}", nanoseconds / kPerSecond, nanoseconds % kPerSecond);
}

std::string PoseCells(const Pose& pose, bool is_local) {
  const Geodetic& place = pose.position;
  const Attitude attitude = ToAttitude(pose.q_enu_body);
  // Rounded first, so that just west of north is not written as 360.
  const double rounded_deg = std::round(Degrees(attitude.heading_rad) * 1e5) / 1e5;
  return fmt::format("{},{:.4f},{:.5f},{:.5f},{:.5f}",
                     is_local ? ","
                              : fmt::format("{:.10f},{:.10f}", Degrees(place.latitude_rad),
                                            Degrees(place.longitude_rad)),
                     place.height_m, Degrees(attitude.roll_rad), Degrees(attitude.pitch_rad),
                     std::fmod(rounded_deg + 360, 360));
}

std::optional<Geodetic> PlaceInRow(const NamedColumns& row) {
  if (!row.Text("latitude_deg").empty()) {
    return Geodetic{Radians(row.Number("latitude_deg", -90, 90)),
                    Radians(row.Number("longitude_deg", -360, 360)),
                    row.Number("height_m", -1e9, 1e9)};
  }
  if (row.Text("x_m").empty()) return std::nullopt;
  return Grid::Local().Unproject({row.Number("x_m", -1e6, 1e6), row.Number("y_m", -1e6, 1e6)},
                                 row.Number("height_m", -1e9, 1e9));
}

}  // namespace wayfix
