#pragma once

#include <string>

#include "core/geo/trajectory.h"

// The TUM trajectory format: "time x y z qx qy qz qw". Here the frame is Cartesian, with the east,
// north and up of one origin, and the body's axes are right, forward and up.

namespace wayfix::eval {

/// Comment lines that state the frame.
std::string TumHeader(const Geodetic& origin);

std::string TumLine(const Geodetic& origin, const TimedPose& timed);

/// The same two in a local map's own frame.
std::string LocalTumHeader();
std::string LocalTumLine(const TimedPose& timed);

}  // namespace wayfix::eval
