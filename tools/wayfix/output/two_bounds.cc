#include "tools/wayfix/output/two_bounds.h"

#include <fmt/format.h>

#include <cmath>

namespace wayfix::cli {

void TwoBounds::Add(const v1::Estimate& estimate) {
  constexpr double kTellingM = 0.1;
  ++rows_by_map_status_[estimate.map_status()];
  if (std::abs(estimate.horizontal_bound_m() - estimate.map_bound_m()) < kTellingM) return;
  ++differing_;
  earth_sum_m_ += estimate.horizontal_bound_m();
  map_sum_m_ += estimate.map_bound_m();
  offset_sum_m_ += std::hypot(estimate.earth_offset_enu_m().x(), estimate.earth_offset_enu_m().y());
}

std::string TwoBounds::Explain() const {
  if (differing_ == 0) return "";
  std::string cause = "the map's poses were tied to the earth only loosely";
  if (map_sum_m_ > earth_sum_m_) {
    cause = "the vehicle's place on the earth is known better than the map's own";
  } else if (offset_sum_m_ > (earth_sum_m_ - map_sum_m_) / 2) {
    cause = fmt::format("the fixes put the map {:.2f} m off its place on the earth",
                        offset_sum_m_ / differing_);
  }
  return fmt::format(
      "In {} rows the mean bound is {:.2f} m in the map and {:.2f} m on the earth, since {}.",
      differing_, map_sum_m_ / differing_, earth_sum_m_ / differing_, cause);
}

}  // namespace wayfix::cli
