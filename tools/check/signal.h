#pragma once

#include <array>
#include <vector>

#include "tools/check/sampling.h"

namespace wayfix::check {

/// A quantity over time, with holes. It keeps its integral, so any span's mean is quick to get.
class Signal {
 public:
  /// Spans must come in order. One that overlaps the last, or whose value is NaN, is left out.
  void Add(double begin_s, double end_s, double value);

  /// NaN unless the whole span is known.
  double Mean(double middle_s, double span_s) const;

  bool empty() const { return knots_.empty(); }
  double begin_s() const { return empty() ? kUnknown : knots_.front().time_s; }
  double end_s() const { return empty() ? kUnknown : knots_.back().time_s; }

 private:
  struct Knot {
    double time_s;
    double integral;
    int stretch;  ///< Goes up by one at each hole.
  };

  /// Its stretch is negative where the signal is unknown.
  Knot At(double time_s) const;

  std::vector<Knot> knots_;
};

/// What an IMU measures, or would measure: rad/s and m/s^2 on the three axes of each triad.
enum Triad { kTurn, kForce };
using Inertial = std::array<std::array<Signal, 3>, 2>;

}  // namespace wayfix::check
