#include "core/formats/import/sweep_maker.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/geo/convert.h"

namespace wayfix::importer {

std::optional<v1::Frame> SweepMaker::Make(const cloud::Points& points, std::optional<Time> stamp) {
  ++clouds_;
  without_return_ += points.without_return;
  const std::optional<cloud::SweepTimes> times =
      stamp ? cloud::TimePoints(points, *stamp, dialect_) : std::nullopt;
  if (!times || !IsValidTime(ToUnixNanoseconds(times->middle))) {
    ++(points.x_m.empty() ? empty_ : mistimed_);
    return std::nullopt;
  }
  v1::Frame frame;
  v1::Sweep& sweep = *frame.mutable_sweep();
  sweep.set_time_ns(ToUnixNanoseconds(times->middle));
  sweep.set_arrival_time_ns(ToUnixNanoseconds(times->end));
  sweep.mutable_x_m()->Add(points.x_m.begin(), points.x_m.end());
  sweep.mutable_y_m()->Add(points.y_m.begin(), points.y_m.end());
  sweep.mutable_z_m()->Add(points.z_m.begin(), points.z_m.end());
  sweep.mutable_intensity()->Add(points.intensity.begin(), points.intensity.end());
  sweep.mutable_time_offset_s()->Add(times->offset_s.begin(), times->offset_s.end());
  for (float& intensity : *sweep.mutable_intensity()) {
    const float bounded =
        std::clamp(intensity, 0.0F, static_cast<float>(dialect_.intensity_full_scale));
    if (bounded != intensity) ++off_scale_;
    intensity = bounded;
  }
  points_ += points.x_m.size();
  return frame;
}

void SweepMaker::Finish(const std::string& name, Remarks& remarks) const {
  constexpr size_t kTolerableOneIn = 20;
  const std::string left_out = fmt::format(
      "{} of its {} clouds are empty, and {} have point times that do not fit their stamp", empty_,
      clouds_, mistimed_);
  if (points_ == 0) throw Error("{}: {}; check --point-times", name, left_out);
  if (empty_ + mistimed_ > 0) {
    remarks.warnings.push_back(fmt::format("{}: {}; they are left out", name, left_out));
  }
  if (without_return_ > 0) {
    remarks.notes.push_back(fmt::format("left out {} points with no return", without_return_));
  }
  if (off_scale_ > points_ / kTolerableOneIn) {
    remarks.warnings.push_back(
        fmt::format("{}: {} % of the intensities are not from 0 to {}, and are cut to that; check "
                    "--intensity-full-scale",
                    name, 100 * off_scale_ / points_, dialect_.intensity_full_scale));
  }
}

}  // namespace wayfix::importer
