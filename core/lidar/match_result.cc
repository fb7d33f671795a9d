#include "core/lidar/match_result.h"

namespace wayfix {

const char* Name(MatchStatus status) {
  switch (status) {
    case MatchStatus::kMatched:
      return "matched";
    case MatchStatus::kTooFewPoints:
      return "too_few_points";
    case MatchStatus::kOffMap:
      return "off_map";
    case MatchStatus::kOutsideWindow:
      return "outside_window";
    case MatchStatus::kPoorFit:
      return "poor_fit";
    case MatchStatus::kAmbiguous:
      return "ambiguous";
  }
  return "unknown";
}

}  // namespace wayfix
