#include "core/gnss/input.h"

namespace wayfix::gnss {

std::optional<RtkSolution> Feed(RtkEngine& engine, const Input& input,
                                const std::optional<PositionPrior>& prior) {
  if (const auto* epoch = std::get_if<Epoch>(&input.record)) {
    if (input.from_rover) return engine.Solve(*epoch, prior);
    engine.AddBaseEpoch(*epoch);
  } else if (const auto* ephemeris = std::get_if<Ephemeris>(&input.record)) {
    engine.AddEphemeris(*ephemeris);
  } else if (const auto* ionosphere = std::get_if<Klobuchar>(&input.record)) {
    engine.SetIonosphere(*ionosphere);
  } else {
    engine.SetBasePosition(Eigen::Vector3d(std::get<StationPosition>(input.record).ecef_m.data()));
  }
  return std::nullopt;
}

}  // namespace wayfix::gnss
