#include "tools/check/signal.h"

#include <cmath>

namespace wayfix::check {

void Signal::Add(double begin_s, double end_s, double value) {
  if (!std::isfinite(value) || end_s <= begin_s) return;
  if (empty()) knots_.push_back({begin_s, 0, 0});
  Knot last = knots_.back();
  if (begin_s < last.time_s) return;
  if (begin_s > last.time_s) {
    last = knots_.emplace_back(Knot{begin_s, last.integral, last.stretch + 1});
  }
  knots_.push_back({end_s, last.integral + value * (end_s - begin_s), last.stretch});
}

Signal::Knot Signal::At(double time_s) const {
  const auto after = std::ranges::upper_bound(knots_, time_s, {}, &Knot::time_s);
  if (after == knots_.begin() || after == knots_.end()) return {time_s, 0, -1};
  const Knot& before = *(after - 1);
  if (before.stretch != after->stretch) return {time_s, 0, -1};
  const double share = (time_s - before.time_s) / (after->time_s - before.time_s);
  return {time_s, before.integral + share * (after->integral - before.integral), before.stretch};
}

double Signal::Mean(double middle_s, double span_s) const {
  const Knot begin = At(middle_s - span_s / 2);
  const Knot end = At(middle_s + span_s / 2);
  if (begin.stretch < 0 || begin.stretch != end.stretch) return kUnknown;
  return (end.integral - begin.integral) / span_s;
}

}  // namespace wayfix::check
