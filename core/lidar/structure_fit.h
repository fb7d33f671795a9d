#pragma once

#include <optional>
#include <span>

#include "core/lidar/backend/registration.h"

namespace wayfix {

/// A false match has fewer points than this to hold it in the direction which is held least.
constexpr float kAmpleSupport = 25;

bool IsAmplyHeld(const Correction& correction);

/// Moves points onto the window's structure alone, from up to half a metre off. Nothing unless it
/// holds them amply. It runs on the host, so it is the same for every back end.
std::optional<Correction> FitOnStructureAlone(std::span<const Float3> points_m,
                                              const SurfelColumn* columns, const Request& request,
                                              Correction correction);

}  // namespace wayfix
