#pragma once

#include <optional>
#include <string>

namespace wayfix::cli {

struct ReportArguments {
  std::string run;
  // These three may be empty.
  std::string map;
  std::string reference;
  std::string page;
  std::optional<double> at_s;
};

void Report(const ReportArguments& arguments);

}  // namespace wayfix::cli
