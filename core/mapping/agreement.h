#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/base/remarks.h"
#include "core/log/configuration.h"
#include "core/mapping/map_writer.h"
#include "core/mapping/posed_sweeps.h"

namespace wayfix {

/// How far from their reference poses a sample of sweeps match a map.
struct Agreement {
  uint64_t matched = 0;
  uint64_t unmatched = 0;  ///< They lie on the map, but do not fit it near their poses.
  double horizontal_rms_m = 0;
  double vertical_rms_m = 0;
  double heading_rms_deg = 0;
  /// The largest horizontal distance, and where it is.
  double worst_m = 0;
  std::string worst_log;
  uint64_t worst_sweep = 0;

  /// The mean blur that PoseDrift found, where the caller has asked it.
  double drift_m = 0;

  /// The largest of the three RMS, with the heading's taken at a typical range.
  double disagreement_m() const;
  /// What the map should be taken to be blurred by.
  double blur_m() const;
  /// Why the poses are too poor to map by. Nothing if they will do.
  std::optional<std::string> Complaint(double max_disagreement_m) const;
};

/// Matches a sample of the logs' sweeps: from one in 4 of a short log to one in 50 of a long one.
Agreement MeasureAgreement(const std::shared_ptr<const Map>& map, const MapSources& sources,
                           MatcherOptions options, const ShowProgress& show);

/// The same for the saved sums of the logs' own build. A sweep would match its own imprint however
/// wrong its pose, so the sample is first taken out.
Agreement MeasureOwnAgreement(MapWriter& build, const MapSources& sources,
                              const Configuration& configuration, const ShowProgress& show);

}  // namespace wayfix
