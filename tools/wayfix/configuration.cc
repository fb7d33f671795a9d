#include "wayfix/cli/configuration.h"

#include "wayfix/io/config.h"
#include "wayfix/v1/config.pb.h"

namespace wayfix::cli {

Configuration LoadConfiguration(const ConfigArguments& arguments) {
  Configuration configuration;
  const ConfigBinding binding(v1::Config::default_instance(), ListSettings(configuration));
  if (!arguments.file.empty()) binding.ReadFile(arguments.file);
  for (const std::string& assignment : arguments.assignments) binding.Set(assignment);
  return Validate(configuration);
}

Configuration ParseConfiguration(const std::string& text) {
  Configuration configuration;
  ConfigBinding(v1::Config::default_instance(), ListSettings(configuration)).ReadText(text);
  return Validate(configuration);
}

std::string FormatConfiguration(Configuration configuration) {
  return ConfigBinding(v1::Config::default_instance(), ListSettings(configuration)).Print();
}

}  // namespace wayfix::cli
