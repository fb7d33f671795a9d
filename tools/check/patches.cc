#include "tools/check/patches.h"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <unordered_set>

#include "tools/check/channel.h"

namespace wayfix::check {
namespace {

int64_t CubeOf(const Eigen::Vector3d& position_m, double side_m) {
  constexpr int kBits = 16;
  constexpr double kMiddle = 1 << (kBits - 1);
  int64_t key = 0;
  for (int axis = 0; axis < 3; ++axis) {
    key = (key << kBits) + static_cast<int64_t>(position_m[axis] / side_m + kMiddle);
  }
  return key;
}

/// With their times from the sweep's own.
std::vector<TimedPoint> PointsInRange(const v1::Sweep& sweep) {
  constexpr int kMaxPoints = 32'000;
  // Nearer points are of the vehicle itself, and further ones too sparse to show a surface.
  constexpr double kMinRangeM = 2.5;
  constexpr double kMaxRangeM = 50;
  // A stride would keep only some lasers of a sweep that is stored column by column.
  constexpr double kGoldenShare = 0.6180339887;
  const double stride = std::max(1.0, 1.0 * sweep.x_m_size() / kMaxPoints);
  std::vector<TimedPoint> points;
  for (int taken = 0; (taken + 1) * stride <= sweep.x_m_size(); ++taken) {
    const double jitter = taken * kGoldenShare - std::floor(taken * kGoldenShare);
    const int i = static_cast<int>((taken + jitter) * stride);
    const Eigen::Vector3d position_m(sweep.x_m(i), sweep.y_m(i), sweep.z_m(i));
    const double time_s = sweep.time_offset_s().empty() ? 0 : sweep.time_offset_s(i);
    const double range_m = position_m.norm();
    if (range_m < kMinRangeM || !std::isless(range_m, kMaxRangeM)) continue;
    points.push_back({position_m, std::abs(time_s) < 1 ? time_s : 0});
  }
  return points;
}

bool IsFlatPatch(const Spread& spread, double side_m) {
  constexpr double kMaxThicknessM = 0.05;
  // One laser's trace is a line, or lies in a plane through the LiDAR. It moves with the vehicle.
  constexpr double kMinWidthShare = 0.12;
  constexpr double kMinDistanceM = 0.25;
  return spread.sigmas_m[0] < kMaxThicknessM && spread.sigmas_m[1] > kMinWidthShare * side_m &&
         -spread.normal.dot(spread.centre.position_m) > kMinDistanceM;
}

}  // namespace

void SpreadSums::Add(const TimedPoint& point) {
  ++count_;
  time_s_ += point.time_s;
  first_ += point.position_m;
  second_.noalias() += point.position_m * point.position_m.transpose();
}

Spread SpreadSums::Solve() const {
  const Eigen::Vector3d centre_m = first_ / count_;
  const Eigen::Matrix3d covariance_m2 = second_ / count_ - centre_m * centre_m.transpose();
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(covariance_m2);
  Eigen::Vector3d normal = solver.eigenvectors().col(0);
  if (normal.dot(centre_m) > 0) normal = -normal;
  return {{centre_m, time_s_ / count_}, solver.eigenvalues().cwiseMax(0).cwiseSqrt(), normal};
}

Patches::Patches(const v1::Sweep& sweep) : time_s_(UnixSeconds(sweep.time_ns())) {
  constexpr double kSpacingM = 0.5;
  std::vector<TimedPoint> all = PointsInRange(sweep);
  double mean_s = 0;
  for (const TimedPoint& point : all) mean_s += point.time_s / all.size();
  time_s_ += mean_s;
  std::unordered_set<int64_t> filled;
  for (TimedPoint& point : all) {
    point.time_s -= mean_s;
    if (filled.insert(CubeOf(point.position_m, kSpacingM)).second) points_.push_back(point);
  }
  for (Level& level : levels_) Fill(level, all);
}

void Patches::Fill(Level& level, const std::vector<TimedPoint>& points) {
  constexpr int kMinPoints = 7;
  std::unordered_map<int64_t, size_t> index_by_cube;
  std::vector<std::pair<int64_t, SpreadSums>> cubes;
  for (const TimedPoint& point : points) {
    const int64_t cube = CubeOf(point.position_m, level.side_m);
    const auto [entry, is_new] = index_by_cube.try_emplace(cube, cubes.size());
    if (is_new) cubes.emplace_back(cube, SpreadSums());
    cubes[entry->second].second.Add(point);
  }
  for (const auto& [cube, sums] : cubes) {
    if (sums.count() < kMinPoints) continue;
    const Spread spread = sums.Solve();
    if (!IsFlatPatch(spread, level.side_m)) continue;
    level.patch_by_cube[cube] = level.patches.size();
    level.patches.push_back(spread);
  }
}

const Spread* Patches::Find(const Eigen::Vector3d& position_m) const {
  for (const Level& level : levels_) {
    const auto found = level.patch_by_cube.find(CubeOf(position_m, level.side_m));
    if (found != level.patch_by_cube.end()) return &level.patches[found->second];
  }
  return nullptr;
}

}  // namespace wayfix::check
