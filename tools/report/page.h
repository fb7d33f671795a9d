#pragma once

#include <string>

#include "tools/report/subject.h"

namespace wayfix::report {

/// One HTML page that needs no other file. The subject goes into it as JSON, which its scripts
/// draw.
std::string MakePage(const Subject& subject);

}  // namespace wayfix::report
