#include "core/log/config.h"

#include <gmock/gmock.h>

#include "core/base/file.h"
#include "test/support/errors.h"
#include "test/support/files.h"
#include "wayfix/v1/sensors.pb.h"

namespace wayfix::test {
namespace {

/// Any message can carry settings. These are some of v1::GnssFix's fields.
struct PartOfFix {
  enum class Quality { kUnknown = 0, kFixed = 1, kSingle = 5 };
  struct Place {
    float height_m = 0.1F;

    template <typename Visitor>
    void Describe(Visitor& visit) {
      visit("height_m", height_m, Range{0, 9});
    }
  };

  Place position;
  Quality quality = Quality::kFixed;
  uint8_t satellites = 4;

  template <typename Visitor>
  void Describe(Visitor& visit) {
    visit("position", position);
    visit("quality", quality);
    visit("satellites", satellites, Range{1, 50});
  }
};

class Binding : public ::testing::Test {
 protected:
  std::string ErrorOfSet(const char* assignment) const {
    return ErrorOf([&] { binding.Set(assignment); });
  }

  PartOfFix options;
  ConfigBinding binding{v1::GnssFix::default_instance(), ListSettings(options)};
};

TEST_F(Binding, PrintsWhatItReads) {
  binding.Set(" quality = single ");
  EXPECT_EQ(options.quality, PartOfFix::Quality::kSingle);
  const std::string text = binding.Print();
  EXPECT_EQ(text, "position {\n  height_m: 0.1\n}\nquality: SINGLE\nsatellites: 4\n");

  const ScratchFolder folder;
  WriteFile(folder / "config", "\xEF\xBB\xBF" + text);
  options = {.position = {3}, .satellites = 9};
  binding.ReadFile(folder / "config");
  EXPECT_EQ(binding.Print(), text);
}

TEST_F(Binding, NamesTheKeyAndWhatItTakes) {
  EXPECT_EQ(ErrorOfSet("satellites=260"), "satellites is 260, but must be between 1 and 50");
  EXPECT_EQ(ErrorOfSet("satellites=4.5"), "satellites is '4.5', but must be a whole number");
  EXPECT_EQ(ErrorOfSet("position.height_m=1,5"),
            "position.height_m is '1,5', but must be a number");
  EXPECT_THAT(ErrorOfSet("position.height_m=nan"), ::testing::HasSubstr("is nan"));
  EXPECT_THAT(ErrorOfSet("quality=best"), ::testing::HasSubstr("RTK_FIXED, RTK_FLOAT"));
  EXPECT_THAT(ErrorOfSet("position=1"), ::testing::StartsWith("'position' is no setting"));
  EXPECT_EQ(ErrorOfSet("satellites"), "'satellites' is not KEY=VALUE");
  EXPECT_EQ(options.satellites, 4);
}

TEST_F(Binding, FindsMismatchesOnEitherSide) {
  std::vector<Setting> settings = ListSettings(options);
  settings[1].path = "colour";
  settings[2].kind = Setting::Kind::kReal;
  const std::vector<std::string> paths =
      ConfigBinding(v1::GnssFix::default_instance(), settings).Mismatches();
  EXPECT_THAT(paths, ::testing::IsSupersetOf({"colour", "quality", "satellites"}));
  EXPECT_THAT(paths, ::testing::Not(::testing::Contains("position.height_m")));
}

}  // namespace
}  // namespace wayfix::test
