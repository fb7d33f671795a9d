#pragma once

#include <string>

namespace wayfix::cli {

struct ImportKittiArguments {
  std::string drive;
  /// Another folder of OXTS records than the drive's own. Empty for none.
  std::string oxts;
  std::string log;
};

void ImportKitti(const ImportKittiArguments& arguments);

}  // namespace wayfix::cli
