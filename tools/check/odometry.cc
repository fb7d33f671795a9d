#include "tools/check/odometry.h"

#include <Eigen/Cholesky>
#include <cmath>

#include "core/geo/rotation.h"

namespace wayfix::check {
namespace {

/// What stands on the road, seen from above.
class Skyline {
 public:
  static constexpr double kCellM = 0.25;

  explicit Skyline(const Plane& road)
      : road_(road), first_axis_(road.normal.unitOrthogonal()), filled_(kSide * kSide) {}

  /// Nothing for a point on the road or far away.
  std::optional<int> CellOf(const Eigen::Vector3d& position_m) const {
    constexpr double kMinHeightM = 0.5;
    constexpr double kReachM = 35;
    if (road_.normal.dot(position_m) + road_.distance_m < kMinHeightM) return std::nullopt;
    if (position_m.norm() > kReachM) return std::nullopt;
    const auto index = [&](const Eigen::Vector3d& axis) {
      return static_cast<int>(axis.dot(position_m) / kCellM + kSide / 2.0);
    };
    return index(first_axis_) * kSide + index(SecondAxis());
  }

  /// Returns whether it was empty.
  bool Fill(int cell) { return std::exchange(filled_[cell], 1) == 0; }

  int Hits(const std::vector<int>& cells, int row_shift, int column_shift) const {
    int hits = 0;
    for (const int cell : cells) hits += filled_[cell + row_shift * kSide + column_shift];
    return hits;
  }

  Eigen::Vector3d Shift(int rows, int columns) const {
    return kCellM * (rows * first_axis_ + columns * SecondAxis());
  }

 private:
  /// Room for the reach and the longest shift.
  static constexpr int kSide = 384;

  Eigen::Vector3d SecondAxis() const { return road_.normal.cross(first_axis_); }

  Plane road_;
  Eigen::Vector3d first_axis_;
  std::vector<uint8_t> filled_;
};

/// The shift along the road that lays most of one skyline on the other.
Eigen::Vector3d SearchShift(const Patches& earlier, const Patches& later, const Plane& road,
                            const LidarStep& last) {
  constexpr double kMaxSpeedMps = 40;
  // Along a wall every shift fits about as well, and the last velocity should then hold.
  constexpr double kExpectedWithinM = 0.4;
  constexpr double kExpectedBonus = 1.2;
  const double span_s = later.time_s() - earlier.time_s();
  Skyline before(road);
  for (const TimedPoint& point : earlier.points()) {
    if (const std::optional<int> cell = before.CellOf(point.position_m)) before.Fill(*cell);
  }
  Skyline after(road);
  std::vector<int> cells;
  const Eigen::Matrix3d turn = Exp(last.turn_radps * span_s).toRotationMatrix();
  for (const TimedPoint& point : later.points()) {
    const std::optional<int> cell = after.CellOf(turn * point.position_m);
    if (cell && after.Fill(*cell)) cells.push_back(*cell);
  }

  const int reach = static_cast<int>(kMaxSpeedMps * span_s / Skyline::kCellM);
  Eigen::Vector3d best_m = Eigen::Vector3d::Zero();
  double best_score = 0;
  for (int rows = -reach; rows <= reach; ++rows) {
    for (int columns = -reach; columns <= reach; ++columns) {
      const Eigen::Vector3d shift_m = before.Shift(rows, columns);
      const bool expected =
          last.has_velocity && (shift_m - last.velocity_mps * span_s).norm() < kExpectedWithinM;
      const double score = before.Hits(cells, rows, columns) * (expected ? kExpectedBonus : 1);
      if (score <= best_score) continue;
      best_score = score;
      best_m = shift_m;
    }
  }
  return best_m;
}

/// One round of Gauss-Newton on the step's twist. Returns the normals of the patches that fit.
std::vector<Eigen::Vector3d> RefineTwist(const Patches& earlier, const Patches& later,
                                         double tolerance_m, LidarStep& step) {
  using Vector6d = Eigen::Matrix<double, 6, 1>;
  constexpr size_t kMaxPoints = 5000;
  constexpr double kDamping = 1e-3;
  const double span_s = step.end_s - step.begin_s;
  const Eigen::Matrix3d turn = Exp(step.turn_radps * span_s).toRotationMatrix();
  const Eigen::Vector3d shift_m = Exp(step.turn_radps * span_s / 2) * step.velocity_mps * span_s;

  Eigen::Matrix<double, 6, 6> information = kDamping * Eigen::Matrix<double, 6, 6>::Identity();
  Vector6d gradient = Vector6d::Zero();
  std::vector<Eigen::Vector3d> normals;
  const std::vector<TimedPoint>& points = later.points();
  for (size_t i = 0; i < points.size(); i += 1 + points.size() / kMaxPoints) {
    const Eigen::Vector3d moved_m = turn * points[i].position_m + shift_m;
    const Spread* patch = earlier.Find(moved_m);
    if (patch == nullptr) continue;
    // The two were not seen exactly one sweep apart. This does the work of de-skewing.
    const double extra_s = points[i].time_s - patch->centre.time_s;
    const Eigen::Vector3d skew_m = extra_s * (step.turn_radps.cross(moved_m) + step.velocity_mps);
    const double miss_m = patch->normal.dot(moved_m + skew_m - patch->centre.position_m);
    const double softness = 1 + miss_m * miss_m / (tolerance_m * tolerance_m);
    Vector6d jacobian;
    jacobian.head<3>() = (span_s + extra_s) * moved_m.cross(patch->normal);
    jacobian.tail<3>() = (span_s + extra_s) * patch->normal;
    const Vector6d weighted = jacobian / (softness * softness);
    information.noalias() += weighted * jacobian.transpose();
    gradient += weighted * miss_m;
    if (std::abs(miss_m) < tolerance_m) normals.push_back(patch->normal);
  }
  const Vector6d correction = information.llt().solve(gradient);
  step.turn_radps -= correction.head<3>();
  step.velocity_mps -= correction.tail<3>();
  return normals;
}

/// How many of the normals face the direction that fewest do.
int WeakestSupport(const std::vector<Eigen::Vector3d>& normals) {
  SpreadSums sums;
  for (const Eigen::Vector3d& normal : normals) {
    sums.Add({normal});
    sums.Add({-normal});
  }
  const Eigen::Vector3d weakest = sums.Solve().normal;
  int facing = 0;
  for (const Eigen::Vector3d& normal : normals) facing += std::abs(normal.dot(weakest)) > 0.5;
  return facing;
}

}  // namespace

std::optional<LidarStep> EstimateStep(const Patches& earlier, const Patches& later,
                                      const Plane& road, const LidarStep& last) {
  constexpr double kMinSpanS = 0.02;
  constexpr double kMaxSpanS = 0.26;
  constexpr size_t kMinMatches = 200;
  constexpr int kMinFacing = 15;
  // Beyond what a ground vehicle does, so the alignment has run away.
  constexpr double kWildTurnRadps = 3;
  constexpr double kWildSpeedMps = 70;
  const double span_s = later.time_s() - earlier.time_s();
  if (span_s < kMinSpanS || span_s > kMaxSpanS) return std::nullopt;

  LidarStep step{earlier.time_s(), later.time_s(), last.turn_radps,
                 SearchShift(earlier, later, road, last) / span_s};
  std::vector<Eigen::Vector3d> normals;
  for (const double tolerance_m : {0.6, 0.4, 0.25, 0.15, 0.1, 0.1, 0.1}) {
    normals = RefineTwist(earlier, later, tolerance_m, step);
    const bool sensible =
        step.turn_radps.norm() < kWildTurnRadps && step.velocity_mps.norm() < kWildSpeedMps;
    if (!sensible || normals.size() < kMinMatches) return std::nullopt;
  }
  step.has_velocity = WeakestSupport(normals) >= kMinFacing;
  return step;
}

}  // namespace wayfix::check
