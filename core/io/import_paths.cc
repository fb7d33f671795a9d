#include "wayfix/io/import_paths.h"

#include <algorithm>

#include "wayfix/base/error.h"

namespace wayfix {

void RefuseToOverwrite(const std::vector<std::filesystem::path>& inputs,
                       const std::filesystem::path& output) {
  for (const std::filesystem::path& input : inputs) {
    std::error_code missing;
    if (std::filesystem::equivalent(input, output, missing)) {
      throw Error("{}: is an input, and would be overwritten", output.string());
    }
  }
}

std::string NameForHeader(const std::filesystem::path& path) {
  std::string name = (path.has_filename() ? path : path.parent_path()).filename();
  // A Protobuf string must be UTF-8, which a file's name need not be.
  std::ranges::replace_if(name, [](unsigned char byte) { return byte > 127; }, '?');
  return name;
}

}  // namespace wayfix
