#include "core/mapping/survey/pose_graph.h"

#include <ceres/autodiff_cost_function.h>
#include <ceres/crs_matrix.h>
#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/rotation.h>
#include <ceres/solver.h>

#include <Eigen/SparseCholesky>
#include <array>
#include <exception>
#include <random>

#include "core/base/error.h"

namespace wayfix::survey {
namespace {

constexpr double kOutlierSigmas = 3;

bool MayBeOutlier(const Constraint& constraint) {
  return constraint.kind == Constraint::kClosure || constraint.kind == Constraint::kFix ||
         constraint.kind == Constraint::kGiven;
}

/// A constraint's error, as a function of a step of each of its nodes. Steps need no manifold, so
/// this serves every version of Ceres.
class ConstraintError {
 public:
  ConstraintError(const PoseGraph& graph, const Constraint& constraint)
      : constraint_(constraint),
        q_from_(graph.PoseOf(constraint.from).linear()),
        q_to_(graph.poses[constraint.to].linear()),
        q_measured_(constraint.T_from_to.linear()),
        apart_m_(graph.poses[constraint.to].translation() -
                 graph.PoseOf(constraint.from).translation()),
        scale_(constraint.from == kWorld ? 1 : graph.scales[constraint.from]) {}

  template <typename T>
  Eigen::Matrix<T, 6, 1> Raw(const T* from_step, const T* to_step) const {
    using Vector = Eigen::Matrix<T, 3, 1>;
    const Eigen::Quaternion<T> q_back = (Turn(from_step + 3) * q_from_.cast<T>()).conjugate();
    const Eigen::Quaternion<T> q_to = Turn(to_step + 3) * q_to_.cast<T>();
    const Vector point = q_to * constraint_.point_m.cast<T>();
    Eigen::Matrix<T, 6, 1> error;
    if (constraint_.kind == Constraint::kGravity) {
      error << T(0), T(0), T(0), -point.y(), point.x(), T(0);
      return error;
    }
    Vector apart_m = apart_m_.cast<T>() + Vector(to_step) - Vector(from_step);
    apart_m.template head<2>() /= T(scale_);
    error.template head<3>() =
        q_back * (apart_m + point) - constraint_.T_from_to.translation().cast<T>();
    const Eigen::Quaternion<T> q_error = q_back * q_to * q_measured_.conjugate().cast<T>();
    const std::array<T, 4> parts{q_error.w(), q_error.x(), q_error.y(), q_error.z()};
    ceres::QuaternionToAngleAxis(parts.data(), error.data() + 3);
    return error;
  }

  template <typename T>
  bool operator()(const T* from_step, const T* to_step, T* residuals) const {
    const Eigen::Matrix<T, 6, 1> error = Raw(from_step, to_step);
    for (int row = 0; row < 6; ++row) {
      residuals[row] = T(0);
      for (int column = 0; column < 6; ++column)
        residuals[row] += constraint_.whitening(row, column) * error[column];
    }
    return true;
  }

 private:
  template <typename T>
  static Eigen::Quaternion<T> Turn(const T* rotation_vector_rad) {
    std::array<T, 4> parts;
    ceres::AngleAxisToQuaternion(rotation_vector_rad, parts.data());
    return {parts[0], parts[1], parts[2], parts[3]};
  }

  const Constraint& constraint_;
  Eigen::Quaterniond q_from_;
  Eigen::Quaterniond q_to_;
  Eigen::Quaterniond q_measured_;
  Eigen::Vector3d apart_m_;
  double scale_;
};

/// The graph as a problem in the steps of its nodes.
struct StepProblem {
  std::vector<Vector6d> steps;
  Vector6d world_step = Vector6d::Zero();
  ceres::Problem problem;

  StepProblem(const PoseGraph& graph, Outliers outliers)
      : steps(graph.poses.size(), Vector6d::Zero()) {
    for (Vector6d& step : steps) problem.AddParameterBlock(step.data(), 6);
    problem.AddParameterBlock(world_step.data(), 6);
    problem.SetParameterBlockConstant(world_step.data());
    for (const Constraint& constraint : graph.constraints) {
      ceres::LossFunction* loss = nullptr;
      if (MayBeOutlier(constraint) && outliers == Outliers::kPull)
        loss = new ceres::HuberLoss(kOutlierSigmas);
      if (MayBeOutlier(constraint) && outliers == Outliers::kLetGo)
        loss = new ceres::CauchyLoss(kOutlierSigmas);
      // The problem owns what it is given.
      problem.AddResidualBlock(
          new ceres::AutoDiffCostFunction<ConstraintError, 6, 6, 6>(
              new ConstraintError(graph, constraint)),
          new ceres::ScaledLoss(loss, constraint.weight, ceres::TAKE_OWNERSHIP),
          (constraint.from == kWorld ? world_step : steps[constraint.from]).data(),
          steps[constraint.to].data());
    }
  }
};

/// Ceres must not be unwound, so what `poll` throws waits here.
class Poller : public ceres::IterationCallback {
 public:
  explicit Poller(const std::function<void()>& poll) : poll_(poll) {}

  ceres::CallbackReturnType operator()(const ceres::IterationSummary& /*summary*/) override {
    try {
      poll_();
      return ceres::SOLVER_CONTINUE;
    } catch (...) {
      thrown_ = std::current_exception();
      return ceres::SOLVER_TERMINATE_SUCCESSFULLY;
    }
  }

  void Rethrow() const {
    if (thrown_) std::rethrow_exception(thrown_);
  }

 private:
  const std::function<void()>& poll_;
  std::exception_ptr thrown_;
};

Eigen::SparseMatrix<double> InformationOf(const PoseGraph& graph) {
  StepProblem steps(graph, Outliers::kLetGo);
  ceres::Problem::EvaluateOptions options;
  for (Vector6d& step : steps.steps) options.parameter_blocks.push_back(step.data());
  ceres::CRSMatrix stored;
  steps.problem.Evaluate(options, nullptr, nullptr, nullptr, &stored);
  const Eigen::SparseMatrix<double> jacobian =
      Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor>>(
          stored.num_rows, stored.num_cols, std::ssize(stored.values), stored.rows.data(),
          stored.cols.data(), stored.values.data());
  return jacobian.transpose() * jacobian;
}

}  // namespace

Matrix6d RootOf(const Matrix6d& information) {
  const Eigen::LDLT<Matrix6d> factors(information);
  const Matrix6d order = factors.transpositionsP() * Matrix6d::Identity();
  return factors.vectorD().cwiseMax(0).cwiseSqrt().asDiagonal() * Matrix6d(factors.matrixU()) *
         order;
}

Vector6d PoseGraph::ErrorOf(const Constraint& constraint) const {
  const Vector6d no_step = Vector6d::Zero();
  return ConstraintError(*this, constraint).Raw(no_step.data(), no_step.data());
}

double PoseGraph::CostOf(const Constraint& constraint) const {
  const double sigmas = (constraint.whitening * ErrorOf(constraint)).norm();
  const double within = MayBeOutlier(constraint) ? std::min(sigmas, kOutlierSigmas) : sigmas;
  return constraint.weight * within * (2 * sigmas - within);
}

void Solve(PoseGraph& graph, Outliers outliers, const std::function<void()>& poll) {
  StepProblem steps(graph, outliers);
  Poller poller(poll);
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
  // It starts no threads, so each run gives the same bits.
  if (ceres::IsSparseLinearAlgebraLibraryTypeAvailable(ceres::EIGEN_SPARSE))
    options.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;
  // A long chain bends at almost no cost, and damping would hold that back.
  options.initial_trust_region_radius = 1e12;
  options.max_num_iterations = 40;
  options.function_tolerance = 1e-5;
  options.logging_type = ceres::SILENT;
  options.callbacks.push_back(&poller);
  ceres::Solver::Summary summary;
  ceres::Solve(options, &steps.problem, &summary);
  poller.Rethrow();
  if (!summary.IsSolutionUsable())
    throw Error("the survey's graph has no solution: {}", summary.message);
  for (size_t node = 0; node < graph.poses.size(); ++node)
    graph.poses[node] = Stepped(graph.poses[node], steps.steps[node]);
}

ErrorDraws::ErrorDraws(const PoseGraph& graph) : draws_(6 * graph.poses.size(), kDraws) {
  constexpr double kLeastInformation = 1e-8;
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(InformationOf(graph));
  if (factors.info() != Eigen::Success)
    throw Error("the survey's graph leaves some poses undetermined");
  const Eigen::VectorXd sigmas =
      factors.vectorD().cwiseMax(kLeastInformation).cwiseSqrt().cwiseInverse();
  // Random signs have the variance that is needed, and are the same with every compiler.
  std::mt19937 random(graph.poses.size());
  for (int draw = 0; draw < kDraws; ++draw) {
    Eigen::VectorXd noise = sigmas;
    for (double& value : noise) value *= random() % 2 == 0 ? 1 : -1;
    factors.matrixU().solveInPlace(noise);
    noise = factors.permutationPinv() * noise;
    draws_.col(draw) = noise.cast<float>();
  }
}

Vector6d ErrorDraws::SigmasOf(size_t node) const {
  return SigmasBetween(kWorld, node, Eigen::Vector3d::Zero());
}

Vector6d ErrorDraws::SigmasBetween(size_t from, size_t to, const Eigen::Vector3d& lever_m) const {
  Vector6d squares = Vector6d::Zero();
  for (int draw = 0; draw < kDraws; ++draw) {
    Vector6d error = draws_.block<6, 1>(6 * static_cast<Eigen::Index>(to), draw).cast<double>();
    if (from != kWorld) {
      const Vector6d carried =
          draws_.block<6, 1>(6 * static_cast<Eigen::Index>(from), draw).cast<double>();
      error -= carried;
      error.head<3>() -= carried.tail<3>().cross(lever_m);
    }
    squares += error.cwiseAbs2();
  }
  return (squares / kDraws).cwiseSqrt();
}

}  // namespace wayfix::survey
