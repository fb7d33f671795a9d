#include "core/fusion/gnss_source.h"

#include <gtest/gtest.h>

namespace wayfix::test {
namespace {

/// A receiver's fix, then the RTK engine's of the same epoch, each second. A standard deviation of
/// 0 is silence. Returns which were admitted, as "r" and "e", with a dot after each epoch.
std::string Admitted(const std::vector<std::pair<double, double>>& sigmas_m) {
  GnssSourceChooser chooser(1.2);
  std::string admitted;
  Time time;
  for (const auto& [receiver_m, engine_m] : sigmas_m) {
    time += std::chrono::seconds(1);
    for (const bool from_raw : {false, true}) {
      const double sigma_m = from_raw ? engine_m : receiver_m;
      ins::AntennaMeasurement antenna;
      antenna.covariance_enu_m2(0, 0) = sigma_m * sigma_m;
      const Time stamp = time + std::chrono::milliseconds(from_raw ? 3 : 0);
      if (sigma_m > 0 && chooser.Admit({stamp, stamp, antenna, std::nullopt, from_raw})) {
        admitted += from_raw ? 'e' : 'r';
      }
    }
    admitted += '.';
  }
  return admitted;
}

TEST(GnssSource, NoEpochCountsTwiceAndTheBetterSourceWins) {
  EXPECT_EQ(Admitted({{0.02, 0.02}, {0.03, 0.02}, {0.02, 0.02}}), "r.r.r.");
  EXPECT_EQ(Admitted({{1.5, 0.02}, {1.5, 0.02}, {1.5, 1.5}, {0.02, 1.5}}), "r.e.e.r.");
  EXPECT_EQ(Admitted({{0.02, 0.5}, {0, 0.5}, {0, 0.5}, {0.02, 0.5}}), "r..e.r.");
}

}  // namespace
}  // namespace wayfix::test
