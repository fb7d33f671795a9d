#pragma once

#include <optional>

#include "core/gnss/base_station.h"
#include "core/gnss/cycle_slips.h"
#include "core/gnss/float_filter.h"
#include "core/gnss/navigation.h"
#include "core/gnss/rtk_options.h"
#include "core/gnss/rtk_solution.h"

namespace wayfix::gnss {

/// Real-time kinematic positioning (Wan et al., section V). Give it each piece of data as it
/// arrives. Bad data never throws: it is ignored, or yields a lesser solution that says why.
/// Not thread-safe.
class RtkEngine {
 public:
  /// Throws an Error that names a senseless setting.
  explicit RtkEngine(const RtkOptions& options = {});

  void AddEphemeris(const Ephemeris& ephemeris) { navigation_.Add(ephemeris); }
  void SetIonosphere(const Klobuchar& ionosphere) { navigation_.Add(ionosphere); }
  void AddBaseEpoch(const Epoch& epoch) { base_.Add(epoch, options_); }

  /// Of the base's antenna. Another position means another station: all that was learned of the
  /// old one is dropped.
  void SetBasePosition(const Eigen::Vector3d& position_ecef_m);

  /// Positions the rover, with the closest base epoch that has been added.
  RtkSolution Solve(const Epoch& rover, const std::optional<PositionPrior>& prior = std::nullopt);

 private:
  void SolveFloat(const Differences& differences, RtkSolution& solution);
  void SolveFixed(const Differences& differences, const std::optional<PositionPrior>& prior,
                  RtkSolution& solution);

  void ReleaseIfContradicted(bool contradicted, GpsTime time);

  RtkOptions options_;
  Navigation navigation_;
  BaseStation base_;
  SlipDetector slip_detector_;
  FloatFilter filter_;
  Eigen::Vector3d last_position_ecef_m_ = Eigen::Vector3d::Zero();
  std::optional<GpsTime> last_differenced_;
  std::optional<GpsTime> contradicted_since_;
};

/// Whether a position lies within 10 km of the ellipsoid's surface.
bool IsOnEarth(const Eigen::Vector3d& position_ecef_m);

}  // namespace wayfix::gnss
