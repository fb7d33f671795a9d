#include <memory>

#include "core/base/error.h"
#include "tools/check/repair_options.h"
#include "tools/wayfix/check.h"
#include "tools/wayfix/flags.h"
#include "tools/wayfix/repair.h"

namespace wayfix::cli {
namespace {

void AddCheck(CLI::App& app) {
  const auto arguments = std::make_shared<CheckArguments>();
  CLI::App& command =
      *app.add_subcommand("check", "Say what a log holds, and what is wrong with it");
  command.add_option("LOG", arguments->log, "The log to check")->required();
  command.add_option("--map", arguments->map, "A map's folder, to see that the drive is on it");
  command.add_flag("--json", arguments->json, "Print JSON");
  command.callback([arguments] { Check(*arguments); });
}

void AddRepairOption(CLI::App& command, const check::RepairOption& option,
                     std::vector<check::Change>& changes) {
  const std::string name(option.name);
  const std::string help(option.help);
  if (option.value.empty()) {
    command.add_flag_callback(name, [name, &changes] { changes.push_back({name, ""}); }, help);
    return;
  }
  const auto take = [name, &changes](const std::string& value) {
    const auto is_for_the_same = [&](const check::Change& earlier) {
      const auto channel_of = [](const std::string& text) {
        return text.substr(0, text.find('='));
      };
      return earlier.option == name && channel_of(earlier.value) == channel_of(value);
    };
    if (std::ranges::any_of(changes, is_for_the_same)) {
      throw CLI::ValidationError(name, "it is given twice for one channel");
    }
    try {
      ValidateChange(changes.emplace_back(check::Change{name, value}));
    } catch (const Error& error) {
      throw CLI::ValidationError(name, error.what());
    }
  };
  CLI::Option& added = *command.add_option_function<std::string>(name, take, help);
  added.type_name(std::string(option.value));
  // Once for each channel.
  if (option.value.starts_with("CHANNEL")) added.trigger_on_parse();
}

void AddRepair(CLI::App& app) {
  const auto arguments = std::make_shared<RepairArguments>();
  CLI::App& command =
      *app.add_subcommand("repair", "Copy a log, with the changes that check asks for");
  command.add_option("LOG", arguments->log, "The log to read")->required();
  command.add_option("-o,--output", arguments->output, "The log to write")->required();
  for (const check::RepairOption& option : check::kRepairOptions) {
    AddRepairOption(command, option, arguments->changes);
  }
  command.callback([arguments] { RepairLog(*arguments); });
}

}  // namespace

void AddCheckCommands(CLI::App& app) {
  AddCheck(app);
  AddRepair(app);
}

}  // namespace wayfix::cli
