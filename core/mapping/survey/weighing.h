#pragma once

#include <functional>

#include "core/mapping/survey/network.h"

// Finding out what the evidence is worth. Each of these leaves the network solved.

namespace wayfix::survey {

/// Raises the sigmas of a log's fixes until half of them are within their due.
void WeighFixes(Network& network, const std::function<void()>& poll);

/// Trusts each log's given poses as far as they state, or else as far as the sweeps and the fixes
/// can bear. So good poses stay where they are, and poor ones give way.
void WeighGivenPoses(Network& network, const std::function<void()>& poll);

/// Drops the closures that the rest of the graph does not bear out, and returns how many.
size_t DropFalseClosures(Network& network, const std::function<void()>& poll);

}  // namespace wayfix::survey
