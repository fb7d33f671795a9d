#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "wayfix/gnss/cycle_slips.h"
#include "wayfix/gnss/gaussian.h"
#include "wayfix/gnss/single_difference.h"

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

/// How much stronger the multipath is than the options say. A patch antenna on a car has several
/// times that of a choke ring, and the surroundings change.
class MultipathScale {
 public:
  /// `states` are the multipath states after an update, each of variance 1 before any.
  void Adapt(const Gaussian& estimate, const std::vector<int>& states, double interval_s,
             const RtkNoiseOptions& noise);

  double SigmaM(const ErrorBudget& budget) const { return scale_ * std::sqrt(budget.multipath_m2); }

 private:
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

  /// Starts every ambiguity afresh at the next update.
  void DropAmbiguities();

  /// Starts with the correction to the differences' origin.
  const Gaussian& estimate() const { return estimate_; }
  /// One for each of the latest differences.
  const std::vector<Track>& tracks() const { return tracks_; }
  std::vector<Track>& tracks() { return tracks_; }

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
  void AdaptMultipath(double interval_s);

  RtkOptions options_;
  Gaussian estimate_;
  std::vector<Track> tracks_;
  std::optional<GpsTime> time_;
  MultipathScale code_multipath_;
  MultipathScale phase_multipath_;
  Fit fit_;
  int new_unknowns_ = 0;
};

}  // namespace wayfix::gnss
