#pragma once

#include <filesystem>
#include <map>
#include <string>

namespace wayfix::yaml {

/// A YAML file's scalars by their paths in lower case, such as "transform.rotation.w" or, in a
/// list, "files.0.path".
using Document = std::map<std::string, std::string>;

/// Passes over a title above the first key. Throws an Error that names the file and the line.
Document ReadDocument(const std::filesystem::path& path);

}  // namespace wayfix::yaml
