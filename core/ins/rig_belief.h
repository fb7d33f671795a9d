#pragma once

#include <array>
#include <bitset>
#include <vector>

#include "core/ins/filter.h"

// Most parts of a rig are about as stated, and now and then one is far off. No one Gaussian says
// that: a narrow one is sure of a wrong rig, and a wide one is never sure of a sound rig, since on
// a straight road a late clock could hide a wrong lever arm.
//
// So the filter runs with wide priors, and this file weighs every choice of which parts are astray.
// A part that is not has a narrow prior, which is a measurement on top of the wide one, and the
// likelihood of that measurement is the choice's evidence (the Savage-Dickey ratio).

namespace wayfix::ins {

/// Those of the LiDAR are the first's. The others are learnt against it.
enum RigPart {
  kImuClockPart,
  kAntennaPart,
  kAntennaHeightPart,
  kFixOffsetPart,
  kLidarClockPart,
  kLidarTiltPart,
  kLidarYawPart,
  kImuYawPart,
  kRigParts
};

/// The judged states are those from kRig on that the parts have, then kMountingYaw.
constexpr int kJudged = 11;
using JudgedVector = Eigen::Matrix<double, kJudged, 1>;
using JudgedMatrix = Eigen::Matrix<double, kJudged, kJudged>;
constexpr int StateOfJudged(int index) { return index < kJudged - 1 ? kRig + index : kMountingYaw; }
/// Where each part's states begin among them.
constexpr std::array<int, kRigParts + 1> kFirstJudged{0, 1, 3, 4, 6, 7, 9, 10, kJudged};

struct PartPrior {
  /// The standard deviations of a sound part and of one that is astray. A rig that lacks the part
  /// has 0.
  double usual = 0;
  double wide = 0;
  double chance_astray = 0;

  bool operator==(const PartPrior&) const = default;
};

struct RigPrior {
  std::array<PartPrior, kRigParts> parts;
  double stated_imu_yaw_rad = 0;
  /// The antenna, the fixes' offset and the LiDAR's clock each move the fixes against the sweeps.
  /// Two of them at once are this much rarer than their own chances make it.
  double look_alikes_rarity = 1;

  bool operator==(const RigPrior&) const = default;
};

class RigBelief {
 public:
  struct Hypothesis {
    double weight = 1;
    std::bitset<kRigParts> astray;
    /// Of the judged states' errors.
    JudgedVector mean = JudgedVector::Zero();
    JudgedMatrix covariance = JudgedMatrix::Zero();
  };

  /// Some quantities' errors: `gain` times those of the judged states, plus an unrelated `rest`.
  template <int Rows>
  struct Dependence {
    Eigen::Matrix<double, Rows, kJudged> gain;
    Eigen::Matrix<double, Rows, Rows> rest;
  };

  /// It does nothing if the judged states are as they were at the last call.
  void Weigh(const RigPrior& prior, const FilterState& state);

  /// Those that a bound must heed, the likeliest first.
  const std::vector<Hypothesis>& plausible() const { return plausible_; }
  const Hypothesis& blend() const { return blend_; }
  /// The likeliest in which a part is astray, with the weight of all those: what the drive alone
  /// says of it.
  const Hypothesis& astray(RigPart part) const { return astray_[part]; }
  /// How far the filter puts the judged states from the stated rig.
  const JudgedVector& estimate() const { return estimate_; }

  // These two take the state that was weighed.

  template <int Rows>
  Dependence<Rows> DependenceOf(const Eigen::Matrix<double, Rows, kErrorStates>& jacobian,
                                const FilterState& state) const {
    const Eigen::Matrix<double, Rows, kPersistentErrors> persistent =
        jacobian.lazyProduct(state.sensitivity);
    const Eigen::Matrix<double, kErrorStates, Rows> cross =
        TimesTransposed(state.covariance, jacobian) +
        state.sensitivity.lazyProduct(persistent.transpose());
    Eigen::Matrix<double, Rows, kJudged> with_judged;
    for (int index = 0; index < kJudged; ++index) {
      with_judged.col(index) = cross.row(StateOfJudged(index)).transpose();
    }
    Dependence<Rows> dependence{with_judged.lazyProduct(information_), jacobian.lazyProduct(cross)};
    dependence.rest -= dependence.gain.lazyProduct(with_judged.transpose());
    return dependence;
  }

  /// As the filter would be if the likeliest hypothesis were known to hold. Its covariance takes in
  /// the persistent errors.
  FilterState Likeliest(const FilterState& state) const;

 private:
  void Branch(int part, Hypothesis hypothesis, std::vector<Hypothesis>& leaves) const;

  RigPrior prior_;
  JudgedVector estimate_ = JudgedVector::Zero();
  JudgedMatrix covariance_ = JudgedMatrix::Zero();
  /// Its inverse, and zero for the parts that the rig lacks.
  JudgedMatrix information_ = JudgedMatrix::Zero();
  std::vector<Hypothesis> plausible_{1};
  Hypothesis blend_;
  std::array<Hypothesis, kRigParts> astray_;
};

}  // namespace wayfix::ins
