#pragma once

#include <map>
#include <string>

// What is written from the settings' definitions: see core/base/options.h.

namespace wayfix::test {

/// The text of each Protobuf schema, by its file's name.
std::map<std::string, std::string> SettingsSchemas();

/// The tables of the reference page.
std::string SettingsTables();

}  // namespace wayfix::test
