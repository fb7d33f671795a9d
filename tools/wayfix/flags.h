#pragma once

#include <CLI/CLI.hpp>

// The spellings of the commands. Each command's work is in a file of its own one folder up, behind
// a plain struct of arguments, so that only this folder pays for compiling CLI11.

namespace wayfix::cli {

void AddImportCommands(CLI::App& import);
void AddRunCommands(CLI::App& app);
void AddCheckCommands(CLI::App& app);
void AddMapCommands(CLI::App& app);
void AddLiveCommands(CLI::App& app);
void AddSimulateCommand(CLI::App& app);
void AddGnssCommands(CLI::App& app, CLI::App& import);

}  // namespace wayfix::cli
