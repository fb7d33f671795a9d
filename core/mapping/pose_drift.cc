#include "core/mapping/pose_drift.h"

#include <cmath>
#include <numbers>
#include <vector>

#include "core/base/quantile.h"
#include "core/lidar/odometry/odometry.h"

namespace wayfix {
namespace {

constexpr uint64_t kBlockSweeps = 100;
constexpr uint64_t kDriftStride = 2;

struct TwoPoses {
  Eigen::Isometry3d by_odometry;
  Pose given;
};

/// From the vehicle's places that see the same things, as a standard deviation on each axis.
float BlurOf(const std::vector<TwoPoses>& poses) {
  constexpr double kNearestM = 15;
  constexpr double kFurthestM = 45;
  // What the odometry itself may be off by.
  constexpr double kAllowedM = 0.02;
  constexpr double kAllowedShare = 0.003;
  std::vector<double> near_misses_m;
  std::vector<double> misses_m;
  for (size_t last = 0; last < poses.size(); ++last) {
    for (size_t first = 0; first < last; ++first) {
      const Pose& from = poses[first].given;
      const Eigen::Vector3d given_m =
          from.q_enu_body.conjugate() * EnuOffset(from.position, poses[last].given.position);
      const Eigen::Vector3d seen_m =
          poses[first].by_odometry.inverse() * poses[last].by_odometry.translation();
      if (seen_m.norm() > kFurthestM) continue;
      const double excess_m2 = (given_m - seen_m).head<2>().squaredNorm() -
                               Square(kAllowedM + kAllowedShare * seen_m.norm());
      (seen_m.norm() < kNearestM ? near_misses_m : misses_m)
          .push_back(std::sqrt(std::max(0.0, excess_m2)));
    }
  }
  if (misses_m.empty()) misses_m = std::move(near_misses_m);
  return misses_m.empty() ? 0 : static_cast<float>(MedianOf(misses_m) / std::numbers::sqrt2);
}

}  // namespace

float PoseDrift::BlurAt(uint64_t sweep) {
  if (sweep < measured_until_) return blur_m_;
  const bool is_first = !sweeps_;
  if (is_first) sweeps_.emplace(log_, Slice());
  // The last block takes what is left over.
  const uint64_t last_block = std::max<uint64_t>(sweeps_->in_log() / kBlockSweeps, 1) - 1;
  const uint64_t block = std::min(sweep / kBlockSweeps, last_block);
  if (is_first) {
    sweeps_->Thin(block * kBlockSweeps, kDriftStride);
    has_sweep_ = sweeps_->Next();
  }
  measured_until_ = block == last_block ? sweeps_->in_log() : (block + 1) * kBlockSweeps;
  blur_m_ = MeasureBlock(block * kBlockSweeps, measured_until_);
  return blur_m_;
}

float PoseDrift::MeasureBlock(uint64_t first, uint64_t end) {
  PosedSweeps& sweeps = sweeps_.value();
  Odometry odometry(sweeps.rig(), points_);
  std::vector<TwoPoses> poses;
  size_t misfits = 0;
  Time latest = Time::min();
  for (; has_sweep_ && sweeps.round() < end; has_sweep_ = sweeps.Next()) {
    if (sweeps.round() < first || sweeps.lidar() != 0 || sweeps.time() <= latest) continue;
    latest = sweeps.time();
    const OdometryStep step = odometry.Add(sweeps.points(), latest, sweeps.motion());
    poses.push_back({step.pose, sweeps.motion().pose});
    if (step.weakness == Weakness::kNoFit) ++misfits;
  }
  // Where sweeps do not fit at all, the odometry has only repeated the given poses.
  constexpr size_t kTellingMisfits = 5;
  constexpr float kMisfitBlurM = 1;
  return std::max(BlurOf(poses),
                  misfits >= kTellingMisfits && 3 * misfits > poses.size() ? kMisfitBlurM : 0);
}

}  // namespace wayfix
