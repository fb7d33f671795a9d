#include "core/log/config.h"

#include <gmock/gmock.h>

#include "core/base/file.h"
#include "core/log/configuration.h"
#include "test/support/files.h"
#include "test/support/program/program.h"
#include "wayfix/v1/config.pb.h"

namespace wayfix::test {
namespace {

TEST(Config, TheSchemaAndTheOptionsHaveTheSameSettings) {
  Configuration configuration;
  const ConfigBinding binding(v1::Config::default_instance(), ListSettings(configuration));
  EXPECT_THAT(binding.Mismatches(), ::testing::IsEmpty());
}

TEST(Config, TheManualHasEveryFusionSettingWithItsDefault) {
  const std::string manual = ContentOf(Fixture("../docs/reference/settings.md"));
  FusionOptions options;
  for (const Setting& setting : ListSettings(options)) {
    std::string value = setting.kind == Setting::Kind::kSwitch ? fmt::to_string(setting.get() != 0)
                                                               : fmt::to_string(setting.get());
    // The manual spells a choice out.
    if (setting.path == "sweeps.odometry") value = "OFF_MAP";
    const std::string row = fmt::format("| `{}` | {} |", setting.path, value);
    EXPECT_NE(manual.find(row), std::string::npos) << row;
  }
}

TEST(Config, ReadsBackWhatItPrints) {
  const ScratchFolder folder;
  const std::string changed = OutputOf({"config", "--set", "fusion.gate.sigmas=4.125"});
  EXPECT_NE(changed, OutputOf({"config"}));
  WriteFile(folder / "config", changed);
  EXPECT_EQ(OutputOf({"config", "--config", folder / "config"}), changed);
}

TEST(Config, VersionOneStaysReadableAndSetWinsOverTheFile) {
  const Configuration configuration =
      LoadConfiguration({Fixture("core/log/data/config_v1.txtpb"),
                         {"fusion.delay.buffer_s=5", "fusion.delay.buffer_s=6"}});
  EXPECT_EQ(configuration.fusion.gate.sigmas, 3.25);
  EXPECT_EQ(configuration.fusion.gate.lockout_count, 7);
  EXPECT_EQ(configuration.fusion.delay.buffer_s, 6);
  EXPECT_EQ(configuration.fusion.gate.support_s, FusionOptions().gate.support_s);
}

TEST(Config, RefusesABadFileInOneLine) {
  const ScratchFolder folder;
  const std::string path = folder / "config";
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", path + ": the file is empty"},
           {"fusion {\n gate { sigma: 3 } }", "has no field named \"sigma\""},
           {"fusion { gate { sigmas: 3", path + ": line 1"},
           {"fusion { gate { sigmas: 3,5 } }", path + ": line 1"},
           {"fusion { gate { sigmas: 3 sigmas: 4 } }", "multiple times"},
           {"fusion { gate { sigmas: -3 } }", path + ": fusion.gate.sigmas is -3"},
           {"fusion { health { good_bound_m: 50 } }", "good_bound_m must be less than"},
           {"radar { on: true }\nformat_version: 2", "of format version 2"}}) {
    WriteFile(path, text);
    EXPECT_TRUE(FailsWith(RunWayfix({"config", "--config", path}), cause));
  }
  EXPECT_TRUE(FailsWith(RunWayfix({"config", "--set", "fusion.gait=1"}), "'fusion.gait' is no"));
}

}  // namespace
}  // namespace wayfix::test
