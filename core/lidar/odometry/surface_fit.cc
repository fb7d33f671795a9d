#include "core/lidar/odometry/surface_fit.h"

#include <Eigen/Cholesky>
#include <vector>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "core/lidar/backend/structure.h"
#include "core/map/placement.h"

namespace wayfix {
namespace {

/// Fewer pairs say nothing.
constexpr int kMinFitPairs = 30;

/// The surfels' centres count from `from_m`.
struct Pairing {
  Eigen::Vector3d from_m;
  std::vector<SurfacePair> pairs;
};

Pairing PairUp(std::span<const Float3> points_m, VoxelMap& map, const Eigen::Isometry3d& pose) {
  Pairing pairing{pose.translation(), {}};
  pairing.pairs.reserve(points_m.size());
  for (const Float3 point_m : points_m) {
    const Eigen::Vector3d lever_m = pose.linear() * ToEigen(point_m);
    std::optional<Surfel> surfel = map.Nearest(pairing.from_m + lever_m);
    if (!surfel) continue;
    surfel->centre_m = surfel->centre_m + ToFloat3(lever_m);
    pairing.pairs.push_back({point_m, *surfel, true});
  }
  return pairing;
}

StructureSums SumUp(const Pairing& pairing, const Eigen::Isometry3d& pose, float slack_m,
                    Bearing weakest) {
  const Float3 shift_m = ToFloat3(pose.translation() - pairing.from_m);
  StructureSums sums = {};
  for (const SurfacePair& pair : pairing.pairs) {
    const Float3 lever_m = ToFloat3(pose.linear() * ToEigen(pair.point_m));
    sums.AddPair(lever_m, lever_m + shift_m - pair.surfel.centre_m, pair.surfel, slack_m, weakest);
  }
  return sums;
}

/// Fills in all of `fit` but its pose. Returns the step that the points ask for, times their
/// information.
Vector6d Describe(StructureSums sums, Bearing weakest, SurfaceFit& fit) {
  // Neighbouring points err together, and all share the errors of the scanner and of de-skewing.
  constexpr double kIndependentShare = 0.25;
  constexpr double kLeastSigmaM = 0.003;
  constexpr double kLeastSigmaRad = Radians(0.005);
  fit.paired = static_cast<int>(sums.paired);
  fit.upright = static_cast<int>(sums.upright);
  fit.upright_fitting = static_cast<int>(sums.upright_fitting);
  fit.support = static_cast<int>(std::min(sums.facing_weakest, sums.facing_across));
  const Eigen::Vector3d along(weakest.east, weakest.north, 0);
  const Eigen::Vector3d across(-weakest.north, weakest.east, 0);
  fit.blind.setZero();
  if (!sums.Sees(sums.facing_weakest)) fit.blind += along * along.transpose();
  if (!sums.Sees(sums.facing_across)) fit.blind += across * across.transpose();
  sums.DropBlindDirections(weakest);

  Matrix6d information;
  for (int row = 0; row < 6; ++row) {
    for (int column = 0; column < 6; ++column) information(row, column) = sums.At(row, column);
  }
  // Rounding has left a little along the blind directions, of either sign.
  Matrix6d seen = Matrix6d::Identity();
  seen.topLeftCorner<3, 3>() -= fit.blind;
  if (fit.blind.trace() > 1.5) seen(5, 5) = 0;
  information = kIndependentShare * seen * information * seen;
  const Vector6d pull = kIndependentShare * seen *
                        Eigen::Map<Eigen::Matrix<float, 6, 1>>(sums.gradient).cast<double>();

  Vector6d shared;
  shared << Eigen::Vector3d::Constant(1 / Square(kLeastSigmaM)),
      Eigen::Vector3d::Constant(1 / Square(kLeastSigmaRad));
  const Matrix6d kept =
      shared.asDiagonal() *
      (information + Matrix6d(shared.asDiagonal())).ldlt().solve(Matrix6d::Identity());
  const Matrix6d tempered = kept * information;
  fit.information = (tempered + tempered.transpose()) / 2;
  return kept * pull;
}

}  // namespace

Vector6d StepBetween(const Eigen::Isometry3d& from, const Eigen::Isometry3d& to) {
  Vector6d step;
  step << to.translation() - from.translation(),
      Log(Eigen::Quaterniond(to.linear() * from.linear().transpose()));
  return step;
}

Eigen::Isometry3d Stepped(const Eigen::Isometry3d& pose, const Vector6d& step) {
  return Eigen::Translation3d(pose.translation() + step.head<3>()) *
         (Exp(step.tail<3>()) * Eigen::Quaterniond(pose.linear())).normalized();
}

SurfaceFit FitToSurfaces(std::span<const Float3> points_m, VoxelMap& map,
                         const Eigen::Isometry3d& start, const FitPrior& prior) {
  constexpr int kMaxSteps = 20;
  constexpr float kFirstSlackM = 0.32F;
  constexpr float kLastSlackM = 0.03F;
  constexpr double kTypicalRangeM = 20;
  constexpr double kPairAgainM = 0.04;
  constexpr double kSettledM = 0.001;
  constexpr double kDamping = 1;
  const auto length_m = [](const Vector6d& step) {
    return step.head<3>().norm() + kTypicalRangeM * step.tail<3>().norm();
  };

  SurfaceFit fit{.pose = start};
  Eigen::Isometry3d paired_at = start;
  Pairing pairing = PairUp(points_m, map, start);
  float slack_m = kFirstSlackM;
  Bearing weakest = SumUp(pairing, start, slack_m, {}).Weakest();
  for (int round = 0; round < kMaxSteps; ++round) {
    if (pairing.pairs.size() < kMinFitPairs)
      return {.pose = prior.pose, .paired = static_cast<int>(pairing.pairs.size())};
    const StructureSums sums = SumUp(pairing, fit.pose, slack_m, weakest);
    const Vector6d pull =
        Describe(sums, weakest, fit) + prior.information * StepBetween(fit.pose, prior.pose);
    const Vector6d step =
        (fit.information + prior.information + kDamping * Matrix6d::Identity()).ldlt().solve(pull);
    if (!step.allFinite()) return {.pose = prior.pose};
    fit.pose = Stepped(fit.pose, step);
    if (slack_m == 0 && length_m(step) < kSettledM) break;
    weakest = sums.Weakest();
    if (length_m(step) < slack_m / 2) slack_m = slack_m / 2 > kLastSlackM ? slack_m / 2 : 0;
    if (length_m(StepBetween(paired_at, fit.pose)) > kPairAgainM + slack_m / 2) {
      paired_at = fit.pose;
      pairing = PairUp(points_m, map, paired_at);
    }
  }
  return fit;
}

}  // namespace wayfix
