#include "test/tools/wayfix/recorded_track.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/formats/csv/time_series.h"
#include "core/geo/rotation.h"
#include "core/gnss/gps_time.h"

namespace wayfix::test {
namespace {

/// The cubic spline through values at whole seconds.
class Spline {
 public:
  explicit Spline(const std::vector<double>& values) : weights_(values) {
    // Each round more than halves the misfit.
    for (int round = 0; round < 30; ++round) {
      for (size_t i = 1; i + 1 < values.size(); ++i) {
        weights_[i] = (6 * values[i] - weights_[i - 1] - weights_[i + 1]) / 4;
      }
    }
  }

  double operator()(double seconds) const {
    const int knot =
        std::clamp(static_cast<int>(seconds), 1, static_cast<int>(weights_.size()) - 3);
    const double u = seconds - knot;
    const double v = 1 - u;
    return (weights_[knot - 1] * v * v * v + weights_[knot] * (4 - 6 * u * u + 3 * u * u * u) +
            weights_[knot + 1] * (4 - 6 * v * v + 3 * v * v * v) + weights_[knot + 2] * u * u * u) /
           6;
  }

 private:
  std::vector<double> weights_;
};

}  // namespace

TrueMotion FollowRecordedTrack(const std::filesystem::path& path, int gps_week, int first_s,
                               int last_s, const Eigen::Vector3d& lever_arm_m) {
  TrueMotion motion{.start = gnss::ToUtc(gnss::FromWeek(gps_week, first_s).value()),
                    .liveliness = 0};
  std::vector<double> east_m;
  std::vector<double> north_m;
  std::vector<double> up_m;
  for (const csv::TimedRow& row :
       csv::ReadTimeSeries(path, {"gps_tow", "x", "y", "z"},
                           {.scale = "gps-week", .gps_week = gps_week}, std::nullopt)) {
    if (row.time < motion.start || row.time > motion.TimeAt(last_s - first_s)) continue;
    const Geodetic place = FromEcef({row.values[0], row.values[1], row.values[2]});
    if (east_m.empty()) motion.origin = place;
    const Eigen::Vector3d offset_m = EnuOffset(motion.origin, place);
    east_m.push_back(offset_m.x());
    north_m.push_back(offset_m.y());
    up_m.push_back(offset_m.z());
  }
  if (std::ssize(east_m) != last_s - first_s + 1) throw Error("{}: has a gap", path.string());

  const Spline east(east_m);
  const Spline north(north_m);
  motion.heading_rad = [east, north](double t) {
    return std::atan2(east(t + 0.01) - east(t - 0.01), north(t + 0.01) - north(t - 0.01));
  };
  motion.path_m = [east, north, up = Spline(up_m), heading = motion.heading_rad,
                   lever_arm_m](double t) {
    const Eigen::Vector3d arm_m = FromAttitude({.heading_rad = heading(t)}) * lever_arm_m;
    return Eigen::Vector3d(east(t) - arm_m.x(), north(t) - arm_m.y(), up(t) - arm_m.z());
  };
  return motion;
}

}  // namespace wayfix::test
