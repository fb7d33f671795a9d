#include <gmock/gmock.h>

#include <cmath>
#include <fstream>

#include "core/api/localizer.h"
#include "core/api/log.h"
#include "test/support/files.h"

namespace wayfix::api {
namespace {

using test::Fixture;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Pair;

/// Fails any test in which the library prints.
class Library : public ::testing::Test {
 protected:
  Library() {
    ::testing::internal::CaptureStdout();
    ::testing::internal::CaptureStderr();
    options.map = Fixture("drives/data/map");
    options.rough_position.emplace().set_latitude_deg(48);
    options.rough_position->set_longitude_deg(11.9);
  }

  void TearDown() override {
    const std::string out = ::testing::internal::GetCapturedStdout();
    EXPECT_EQ(out + ::testing::internal::GetCapturedStderr(), "");
  }

  template <typename Work>
  static std::string FailureOf(const Work& work) {
    try {
      work();
    } catch (const std::runtime_error& error) {
      return error.what();
    }
    return "no error";
  }

  std::string FailureToOpen() const {
    return FailureOf([this] { Localizer(log.rig(), options); });
  }

  Log log{Fixture("drives/data/drive.mcap")};
  Options options;
  test::ScratchFolder folder;
};

TEST_F(Library, GivesAnEstimateForEachImuSampleAndCountsBadFrames) {
  Localizer localizer(log.rig());
  for (v1::Frame frame; log.Next(frame);) {
    const std::optional<v1::Estimate> estimate = localizer.Push(frame);
    ASSERT_EQ(estimate.has_value(), frame.has_imu());
    if (!estimate) continue;
    EXPECT_EQ(estimate->time_ns(), frame.imu().time_ns());
    frame.mutable_imu()->mutable_angular_rate_radps()->set_x(NAN);
    EXPECT_FALSE(localizer.Push(frame));
  }
  localizer.Finish();
  EXPECT_THAT(localizer.Counts(),
              ::testing::ElementsAre(Pair("imu.malformed", 26), Pair("imu.used", 26),
                                     Pair("lidar.not_fused", 4)));
  EXPECT_EQ(localizer.BackendName(), "");
}

TEST_F(Library, TakesTheBackEndThatIsAskedFor) {
  const std::string best = Localizer(log.rig(), options).BackendName();
  options.backend = Backend::kCuda;
  EXPECT_THAT(FailureToOpen(), HasSubstr(best == "cuda" ? "no error" : "the CUDA back end: "));
  options.backend = Backend::kCpu;
  EXPECT_EQ(Localizer(log.rig(), options).BackendName(), "cpu");
  options.backend = Backend::kReference;
  EXPECT_EQ(Localizer(log.rig(), options).BackendName(), "reference");
}

TEST_F(Library, NamesWhatIsWrongWithItsOptions) {
  EXPECT_THAT(FailureOf([&] { Localizer({}, options); }), HasSubstr("no t_body_lidar"));
  options.rough_position->set_latitude_deg(NAN);
  EXPECT_THAT(FailureToOpen(), HasSubstr("rough position"));
  options.map = folder / "absent";
  EXPECT_THAT(FailureToOpen(), HasSubstr("no such folder"));
  options.settings = {"lidar.search.window_cells=100001"};
  EXPECT_THAT(FailureToOpen(), HasSubstr("window_cells is 100001"));
  options.config = folder / "config";
  std::ofstream(options.config) << "map {}\nfusion { gait {} }";
  EXPECT_THAT(FailureToOpen(), HasSubstr("config: line 2"));
  EXPECT_THAT(FailureOf([&] { Log{options.config}; }), HasSubstr("not an MCAP file"));
}

TEST_F(Library, GoesOnAfterAMissingTile) {
  std::filesystem::copy(options.map / "map.index", folder.path());
  options.map = folder.path();
  Localizer localizer(log.rig(), options);
  std::vector<std::string> failures;
  for (v1::Frame frame; log.Next(frame);) {
    failures.push_back(FailureOf([&] { localizer.Push(frame); }));
  }
  EXPECT_THAT(failures, Contains(HasSubstr(".tile: cannot open")));
  EXPECT_THAT(localizer.Counts(), Contains(Pair("imu.used", 26)));
}

}  // namespace
}  // namespace wayfix::api
