#pragma once

#include <string>

namespace wayfix::cli {

struct ImportKittiArguments {
  std::string drive;
  std::string log;
};

void ImportKitti(const ImportKittiArguments& arguments);

}  // namespace wayfix::cli
