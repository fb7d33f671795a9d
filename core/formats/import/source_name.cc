#include "core/formats/import/source_name.h"

#include <algorithm>

namespace wayfix {

std::string NameForHeader(const std::filesystem::path& path) {
  std::string name = (path.has_filename() ? path : path.parent_path()).filename();
  // A Protobuf string must be UTF-8, which a file's name need not be.
  std::ranges::replace_if(name, [](unsigned char byte) { return byte > 127; }, '?');
  return name;
}

}  // namespace wayfix
