#pragma once

#include <optional>

#include "core/fusion/measurement.h"

namespace wayfix {

/// A receiver's fixes and the RTK solutions of its raw data rest on the same signals, and fusing
/// both would count them twice. This follows one of the two at a time. It changes over when that
/// one falls silent, or when the other is more than twice as precise.
class GnssSourceChooser {
 public:
  explicit GnssSourceChooser(double handover_s) : handover_(FromSeconds(handover_s)) {}

  /// Whether to fuse `fix`, which holds an AntennaMeasurement. Give it each fix as it arrives.
  bool Admit(const Measurement& fix);

 private:
  Duration handover_;
  std::optional<Sensor> source_;
  /// Of the newest fix of that source.
  Time newest_;
  double sigma_m_ = 0;
  /// The other source has spoken for the time up to here.
  Time covered_until_;
};

}  // namespace wayfix
