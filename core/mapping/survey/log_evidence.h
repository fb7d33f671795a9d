#pragma once

#include <vector>

#include "core/log/configuration.h"
#include "core/log/log_reader.h"
#include "core/mapping/survey/track.h"

// What a log holds beside its sweeps. Senseless frames are left out.

namespace wayfix::survey {

/// In the order of their times.
std::vector<ins::ImuSample> ReadImuSamples(LogReader& log);

/// Fills in the given poses and the fixes of a track that has its key frames. Raw GNSS data gives
/// fixes wherever the receiver's own are missing or worse.
void AddEvidence(LogReader& log, const Configuration& configuration, Track& track);

}  // namespace wayfix::survey
