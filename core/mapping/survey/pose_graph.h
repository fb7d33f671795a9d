#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <vector>

#include "core/lidar/odometry/surface_fit.h"

namespace wayfix::survey {

/// Stands for the graph's own frame, where a constraint names a node.
constexpr size_t kWorld = std::numeric_limits<size_t>::max();

/// What is known of one node's pose, against another's or against the world.
struct Constraint {
  enum Kind { kOdometry, kClosure, kFix, kGiven, kGravity, kAnchor };

  Kind kind = kOdometry;
  size_t from = kWorld;
  size_t to = 0;
  /// Its translation is that of `point_m`.
  Eigen::Isometry3d T_from_to = Eigen::Isometry3d::Identity();
  /// In the frame of `to`: an antenna's place, or for kGravity the direction that is up.
  Eigen::Vector3d point_m = Eigen::Vector3d::Zero();
  /// Takes the error, in the axes of `from`, to standard deviations.
  Matrix6d whitening = Matrix6d::Zero();
  /// Under 1 where its neighbours err with it.
  double weight = 1;
};

/// The whitening for an information matrix, which may be singular.
Matrix6d RootOf(const Matrix6d& information);

/// The poses are in a map's grid, from an origin nearby. There up is z everywhere, and only the
/// level lengths differ from true ones.
struct PoseGraph {
  std::vector<Eigen::Isometry3d> poses;
  /// At each node: see GridPlace::scale.
  std::vector<double> scales;
  std::vector<Constraint> constraints;

  Eigen::Isometry3d PoseOf(size_t node) const {
    return node == kWorld ? Eigen::Isometry3d::Identity() : poses[node];
  }
  Vector6d ErrorOf(const Constraint& constraint) const;
  /// Its share of chi-square, by Huber's loss.
  double CostOf(const Constraint& constraint) const;
};

/// What becomes of closures, fixes and given poses that are far off.
enum class Outliers {
  kPull,   ///< Huber's loss, for a graph that may be far from its solution.
  kLetGo,  ///< Cauchy's.
};

/// `poll` is called between the steps, and may throw.
void Solve(PoseGraph& graph, Outliers outliers, const std::function<void()>& poll);

/// Random draws of a solved graph's errors. They give the covariance between any two nodes, to a
/// tenth, for the cost of one factorization.
class ErrorDraws {
 public:
  explicit ErrorDraws(const PoseGraph& graph);

  /// The standard deviations of the shift and the turn of a node.
  Vector6d SigmasOf(size_t node) const;
  /// The same against another node, or kWorld. `lever_m` leads from that one to this one.
  Vector6d SigmasBetween(size_t from, size_t to, const Eigen::Vector3d& lever_m) const;

 private:
  static constexpr int kDraws = 48;

  Eigen::Matrix<float, Eigen::Dynamic, kDraws, Eigen::RowMajor> draws_;
};

}  // namespace wayfix::survey
