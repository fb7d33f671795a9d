#pragma once

#include <nlohmann/json_fwd.hpp>
#include <vector>

#include "wayfix/v1/estimate.pb.h"

namespace wayfix::cli {

/// A line for each part.
void PrintRigTable(const std::vector<v1::RigFinding>& findings);

/// The same under a heading, and then the sentence on any faults.
void PrintRigFindings(const std::vector<v1::RigFinding>& findings);

nlohmann::ordered_json FindingsAsJson(const std::vector<v1::RigFinding>& findings);

}  // namespace wayfix::cli
