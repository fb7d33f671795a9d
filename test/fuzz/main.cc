// One libFuzzer program for every parser. tools/dev/fuzz.sh drives it.
//
//   wayfix_fuzz                                          lists the targets
//   wayfix_fuzz --target=NAME [--seed-into=FOLDER] ...   and libFuzzer's own arguments

#include <cstdlib>
#include <span>

#include "core/base/error.h"
#include "core/base/file.h"
#include "test/fuzz/target.h"

namespace wayfix::fuzz {
namespace {

Target chosen_target;

/// libFuzzer leaves the arguments that start with two dashes alone.
std::string_view ValueOfFlag(std::span<char*> arguments, std::string_view flag) {
  for (const std::string_view argument : arguments) {
    if (argument.starts_with(flag)) return argument.substr(flag.size());
  }
  return {};
}

void WriteSeeds(const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  int number = 0;
  for (const std::string& seed : chosen_target.make_seeds()) {
    WriteFile(folder / fmt::format("seed-{}", number++), seed);
    chosen_target.parse(seed);
  }
}

void ChooseTarget(std::span<char*> arguments) {
  const std::string_view name = ValueOfFlag(arguments, "--target=");
  for (const auto list :
       {GnssTargets, ImportTargets, LiveTargets, LogTargets, MapTargets, RunTargets, TextTargets}) {
    for (const Target& target : list()) {
      if (name.empty()) fmt::print("{}\n", target.name);
      if (target.name == name) chosen_target = target;
    }
  }
  if (name.empty()) std::exit(0);
  if (chosen_target.name.empty()) throw Error("no target has the name '{}'", name);
  const std::string_view folder = ValueOfFlag(arguments, "--seed-into=");
  if (!folder.empty()) WriteSeeds(folder);
}

}  // namespace
}  // namespace wayfix::fuzz

extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) try {
  wayfix::fuzz::ChooseTarget({*argv, static_cast<size_t>(*argc)});
  return 0;
} catch (const wayfix::Error& error) {
  fmt::print(stderr, "wayfix_fuzz: {}\n", error.what());
  std::exit(1);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) try {
  wayfix::fuzz::chosen_target.parse({reinterpret_cast<const char*>(data), size});
  return 0;
} catch (const wayfix::Error& error) {
  wayfix::fuzz::Require(*error.what() != '\0', "an Error has a message");
  return 0;
}
