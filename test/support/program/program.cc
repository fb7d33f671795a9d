#include "test/support/program/program.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "core/base/error.h"
#include "core/base/text.h"
#include "test/support/files.h"

namespace wayfix::test {

ProgramResult RunWayfix(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), WAYFIX_PROGRAM);
  std::vector<char*> argv(arguments.size() + 1, nullptr);
  for (size_t i = 0; i < arguments.size(); ++i) argv[i] = arguments[i].data();

  const ScratchFolder folder;
  const std::filesystem::path out = folder / "out";
  const std::filesystem::path err = folder / "err";
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, out.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, err.c_str(), O_WRONLY | O_CREAT, 0600);
  pid_t child = 0;
  const int failure = posix_spawn(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  int status = 0;
  if (failure != 0 || waitpid(child, &status, 0) != child) throw Error("cannot run {}", argv[0]);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), ContentOf(out),
          ContentOf(err)};
}

std::string OutputOf(std::vector<std::string> arguments) {
  const ProgramResult result = RunWayfix(std::move(arguments));
  EXPECT_EQ(result.status, 0) << result.err;
  return result.out;
}

::testing::AssertionResult FailsWith(const ProgramResult& result, const std::string& words) {
  if (result.status == 1 && result.out.empty() && std::ranges::count(result.err, '\n') == 1 &&
      result.err.find(words) != std::string::npos) {
    return ::testing::AssertionSuccess();
  }
  return ::testing::AssertionFailure()
         << "wanted one line with '" << words << "', but got status " << result.status
         << ", output '" << result.out << "' and message '" << result.err << "'";
}

double JsonNumber(const std::string& json, const std::string& key) {
  const std::string label = "\"" + key + "\":";
  if (const size_t found = json.find(label); found != std::string::npos) {
    const std::string_view rest = std::string_view(json).substr(found + label.size());
    if (const auto number = ParseNumber(rest.substr(0, rest.find_first_of(",}")))) return *number;
  }
  throw Error("no number is named {} in: {}", key, json);
}

std::vector<std::string> EntriesOf(const std::filesystem::path& folder) {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    names.push_back(entry.path().filename());
  }
  std::ranges::sort(names);
  return names;
}

std::string ContentOf(const std::filesystem::path& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

}  // namespace wayfix::test
