#pragma once

#include <vector>

#include "core/mapping/survey/network.h"

// What a track says of its nodes, and how far each kind of evidence is trusted.

namespace wayfix::survey {

/// Its odometry, gravity, fixes and given poses.
void AddConstraints(const Network& network, const Strand& strand,
                    std::vector<Constraint>& constraints);

/// With a weight of 1.
Constraint ConstraintOfFix(const Network& network, const Strand& strand, const Fix& fix);

/// On each level axis, for the strand's present `given_factor`.
double SigmaOfGiven(const Network& network, const Strand& strand, size_t key);

}  // namespace wayfix::survey
