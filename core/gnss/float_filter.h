#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "core/gnss/cycle_slips.h"
#include "core/gnss/gaussian.h"
#include "core/gnss/single_difference.h"

namespace wayfix::gnss {

/// The single-differenced ambiguity of one unbroken phase.
struct Ambiguity {
  /// Its place in the filter, in cycles.
  int state = 0;
  /// Whether it may be fixed in this epoch.
  bool fixable = false;
  /// Whether `integer` is taken as given (see held_integers.h).
  bool held = false;
  /// Since when it has been fixed to `integer` in every epoch. Only differences of `integer`
  /// within a group mean anything.
  std::optional<GpsTime> fixed_since;
  double integer = 0;
};

/// The states of one signal.
struct Track {
  int code_multipath = 0;
  int ionosphere = 0;
  int phase_multipath = 0;
  std::optional<Ambiguity> ambiguity;
};

/// How much larger a slow error is than the options say. A patch antenna on a car has several times
/// the multipath of a choke ring, and the ionosphere varies tenfold with the sun and the latitude.
class ErrorScale {
 public:
  explicit ErrorScale(double limit) : limit_(limit) {}

  /// `states` are the error's states after an update, each of variance 1 before any.
  void Adapt(const Gaussian& estimate, const std::vector<int>& states, double interval_s,
             const RtkNoiseOptions& noise);

  void Double() { scale_ = std::min(2 * scale_, limit_); }

  double value() const { return scale_; }
  double SigmaM(const ErrorBudget& budget) const { return scale_ * std::sqrt(budget.multipath_m2); }

 private:
  double limit_;
  double scale_ = 1;
};

/// The float solution: a Kalman filter on single differences.
///
/// The position and the clocks are estimated afresh in each epoch, so nothing is assumed of the
/// vehicle's motion. What carries over are the ambiguities, GLONASS's inter-frequency bias, and
/// the errors that change slowly: multipath, and the atmosphere along the baseline. Were those
/// taken for white noise, a minute of one reflection would look like sixty proofs.
class FloatFilter {
 public:
  explicit FloatFilter(const RtkOptions& options) : options_(options) {}

  /// `continuities` relates `now` to the differences of the previous call.
  void Update(const Differences& now, const std::vector<Continuity>& continuities);

  /// For when the ambiguities fit no integers: starts them afresh at the next update, and allows
  /// for more ionosphere, whose steady part shows in no other way.
  void Loosen();

  /// Starts with the correction to the differences' origin.
  const Gaussian& estimate() const { return estimate_; }
  /// One for each of the latest differences.
  const std::vector<Track>& tracks() const { return tracks_; }
  std::vector<Track>& tracks() { return tracks_; }

  double ionosphere_scale() const { return ionosphere_.value(); }
  const Fit& fit() const { return fit_; }
  /// The measurements less the unknowns that the latest epoch had to determine: the paper's n - r.
  int redundancy() const { return fit_.kept - new_unknowns_; }

 private:
  void CarryOver(const Differences& now, const std::vector<Continuity>& continuities);
  void Predict(double interval_s, double multipath_speedup);
  void AddGroup(const Differences& now, const std::vector<size_t>& members,
                std::vector<Measurement>& codes, std::vector<Measurement>& phases);
  Combination SharedTerms(const SingleDifference& signal, const Track& track, double baseline_m,
                          double ionosphere_sign) const;
  void DropBadPhases(const std::vector<Measurement>& phases);
  void AdaptScales(double interval_s);

  RtkOptions options_;
  Gaussian estimate_;
  std::vector<Track> tracks_;
  std::optional<GpsTime> time_;
  ErrorScale code_multipath_{options_.noise.max_adaptation};
  ErrorScale phase_multipath_{options_.noise.max_adaptation};
  ErrorScale ionosphere_{options_.noise.max_ionosphere_adaptation};
  Fit fit_;
  int new_unknowns_ = 0;
};

}  // namespace wayfix::gnss
