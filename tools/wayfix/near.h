#pragma once

#include <vector>

namespace wayfix {
struct StartHint;
namespace v1 {
class LiveSetup;
}
}  // namespace wayfix

namespace wayfix::cli {

/// What --near and its kin say of the start. Each is empty if it was not given.
struct NearArguments {
  std::vector<double> place_deg;  ///< A latitude and a longitude.
  std::vector<double> xy_m;
  std::vector<double> height_m;
  std::vector<double> heading_deg;

  bool says_where() const { return !place_deg.empty() || !xy_m.empty(); }
  bool empty() const { return !says_where() && height_m.empty() && heading_deg.empty(); }
};

StartHint ToHint(const NearArguments& near);

/// To and from a live recording.
void Record(const NearArguments& near, v1::LiveSetup& setup);
NearArguments Recorded(const v1::LiveSetup& setup);

}  // namespace wayfix::cli
