#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/log/settings.h"

namespace google::protobuf {
class Message;
}

namespace wayfix {

constexpr uint32_t kConfigFormatVersion = 1;

/// Parses Protobuf's text format. Returns the first complaint, with its line, or nothing.
std::optional<std::string> ParseTextFormat(const std::string& text,
                                           google::protobuf::Message& message);

/// Ties an options struct to the Protobuf message that gives its settings their syntax, by the
/// names in its Describe() list. The message may also have a `format_version`.
///
///   ConfigBinding binding(v1::Config::default_instance(), ListSettings(options));
///   binding.ReadFile("car.txtpb");
///   binding.Set("fusion.gate.sigmas=5");
///   Validate(options);  // For the settings that depend on each other.
///
/// An unknown key or a value out of range is an Error that names it.
class ConfigBinding {
 public:
  /// `prototype` must outlive it.
  ConfigBinding(const google::protobuf::Message& prototype, std::vector<Setting> settings);

  /// Takes the settings that a file in Protobuf's text format states.
  void ReadFile(const std::filesystem::path& path) const;

  /// The same for such a file's content.
  void ReadText(const std::string& text) const;

  /// Takes one "path.of.key=value".
  void Set(std::string_view assignment) const;

  /// Every setting with its present value, as ReadFile() reads it.
  std::string Print() const;

  /// The paths that only the message or only the options have, or whose types differ.
  std::vector<std::string> Mismatches() const;

 private:
  void Take(google::protobuf::Message& message) const;

  const google::protobuf::Message& prototype_;
  std::vector<Setting> settings_;
};

}  // namespace wayfix
