#include "core/ins/earth_offset.h"

#include <cmath>

namespace wayfix::ins {

void DoubtEarthOffset(double variance_m2, Held held, FilterState& state) {
  // GNSS is about twice as vague in height.
  const Eigen::Matrix3d added_m2 = variance_m2 * Eigen::Vector3d(1, 1, 4).asDiagonal();
  state.covariance.block<3, 3>(kEarthOffset, kEarthOffset) += added_m2;
  if (held == Held::kPlaceInMap) return;
  state.covariance.block<3, 3>(kPosition, kPosition) += added_m2;
  state.covariance.block<3, 3>(kPosition, kEarthOffset) -= added_m2;
  state.covariance.block<3, 3>(kEarthOffset, kPosition) -= added_m2;
}

void ForgetEarthOffset(FilterState& state) {
  state.nav.earth_offset_enu_m.setZero();
  state.covariance.middleRows<3>(kEarthOffset).setZero();
  state.covariance.middleCols<3>(kEarthOffset).setZero();
  state.sensitivity.middleRows<3>(kEarthOffset).setZero();
}

void DriftEarthOffset(double sigma_m, double driven_m, Held held, FilterState& state) {
  constexpr double kCorrelationLengthM = 1000;
  if (sigma_m == 0 && state.covariance(kEarthOffset, kEarthOffset) == 0) return;
  const double kept = std::exp(-driven_m / kCorrelationLengthM);
  const double moved = held == Held::kPlaceOnEarth ? 1 - kept : 0;
  const auto step_rows = [&](auto& matrix) {
    matrix.template middleRows<3>(kPosition) += moved * matrix.template middleRows<3>(kEarthOffset);
    matrix.template middleRows<3>(kEarthOffset) *= kept;
  };
  step_rows(state.covariance);
  state.covariance.transposeInPlace();
  step_rows(state.covariance);
  step_rows(state.sensitivity);
  NavState& nav = state.nav;
  if (moved > 0) nav.pose.position = Displace(nav.pose.position, moved * nav.earth_offset_enu_m);
  nav.earth_offset_enu_m *= kept;
  DoubtEarthOffset((1 - kept * kept) * sigma_m * sigma_m, held, state);
}

void DriftFixOffset(double driven_m, FilterState& state) {
  constexpr double kBendM2PerM = 0.04 * 0.04 / 100;
  state.covariance.diagonal().segment<2>(kFixOffset).array() += kBendM2PerM * driven_m;
}

}  // namespace wayfix::ins
