#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string>
#include <vector>

namespace wayfix::test {

struct ProgramResult {
  /// The exit status, or minus the signal that ended it.
  int status = 0;
  std::string out;
  std::string err;
};

/// Runs the `wayfix` program as a user would. No shell sees the arguments.
ProgramResult RunWayfix(std::vector<std::string> arguments);

/// Runs it, fails the test unless it succeeds, and returns its standard output.
std::string OutputOf(std::vector<std::string> arguments);

/// Whether it ended as on bad input: with status 1, no result, and one line that has `words` in it.
::testing::AssertionResult FailsWith(const ProgramResult& result, const std::string& words);

/// The number after the first `"key":` in JSON text. Throws an Error if there is none.
double JsonNumber(const std::string& json, const std::string& key);

/// The names in a folder, hidden ones too, in order.
std::vector<std::string> EntriesOf(const std::filesystem::path& folder);

/// A whole file, or nothing if it is missing.
std::string ContentOf(const std::filesystem::path& path);

}  // namespace wayfix::test
