#include "core/log/configuration.h"

#include "core/log/config.h"
#include "wayfix/v1/config.pb.h"

namespace wayfix {

Configuration LoadConfiguration(const ConfigSources& sources) {
  Configuration configuration;
  const ConfigBinding binding(v1::Config::default_instance(), ListSettings(configuration));
  if (!sources.file.empty()) binding.ReadFile(sources.file);
  for (const std::string& assignment : sources.assignments) binding.Set(assignment);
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

}  // namespace wayfix
