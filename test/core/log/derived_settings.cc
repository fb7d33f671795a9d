#include "test/core/log/derived_settings.h"

#include <algorithm>
#include <set>
#include <vector>

#include "core/base/text.h"
#include "core/log/configuration.h"

namespace wayfix::test {
namespace {

/// A setting, or a group with its members.
struct Node {
  Definition definition;
  std::string type;
  std::string initial;
  std::string range;
  std::vector<Node> members;

  bool is_group() const { return !members.empty(); }
  bool is_choice() const { return !is_group() && range.empty() && type != "bool"; }
};

struct NodeLister {
  std::vector<Node> nodes;

  template <typename Number>
  void operator()(const Definition& definition, Number& value, Range range) {
    nodes.push_back({definition, std::is_integral_v<Number> ? "int32" : "double",
                     fmt::to_string(value), fmt::format("{} to {}", range.min, range.max)});
  }

  template <typename Value>
  void operator()(Definition definition, Value& value) {
    if constexpr (std::is_class_v<Value>) {
      NodeLister inner;
      value.Describe(inner);
      definition.meaning = Value::kMeaning;
      nodes.push_back({definition, std::string(Value::kMessage), "", "", inner.nodes});
    } else if constexpr (std::is_enum_v<Value>) {
      std::string type(definition.name);
      type.front() = static_cast<char>(std::toupper(type.front()));
      const std::string_view choice = Split(definition.unit, ',').at(static_cast<size_t>(value));
      nodes.push_back({definition, type, std::string(Trim(choice))});
    } else {
      nodes.push_back({definition, "bool", fmt::to_string(value)});
    }
  }
};

Node AllSettings() {
  Configuration defaults;
  NodeLister lister;
  lister("", defaults);
  return lister.nodes.front();
}

std::string Comment(std::string_view text, const std::string& indent) {
  constexpr size_t kColumns = 100;
  std::string lines;
  std::string line = indent + "//";
  for (const std::string_view word : Split(text, ' ')) {
    if (line.size() + word.size() >= kColumns) lines += std::exchange(line, indent + "//") + "\n";
    line += fmt::format(" {}", word);
  }
  return lines + line + "\n";
}

std::string_view ShortName(std::string_view type) { return type.substr(type.find('.') + 1); }

std::string EnumText(const Node& choice, const std::string& indent) {
  std::string text = fmt::format("{}enum {} {{\n", indent, choice.type);
  for (int number = 0; const std::string_view name : Split(choice.definition.unit, ',')) {
    text += fmt::format("{}  {} = {};\n", indent, Trim(name), number++);
  }
  return text + indent + "}\n";
}

/// A type with a dot in its name is declared inside the message that uses it.
std::string MessageText(const Node& group, const std::string& indent) {
  const std::string inner = indent + "  ";
  std::string text = Comment(group.definition.meaning, indent) +
                     fmt::format("{}message {} {{\n", indent, ShortName(group.type));
  if (group.definition.name.empty()) {
    text += Comment("1 if left out. A newer version than the program knows is refused.", inner) +
            inner + "optional uint32 format_version = 1;\n";
  }
  for (const Node& member : group.members) {
    if (ShortName(member.type) != member.type) text += MessageText(member, inner);
    if (member.is_choice()) text += EnumText(member, inner);
    if (!member.is_group()) text += Comment(member.definition.meaning, inner);
    text += fmt::format("{}optional {} {} = {};\n", inner, ShortName(member.type),
                        member.definition.name, member.definition.field);
  }
  return text + indent + "}\n";
}

/// The outermost messages of `node` that are not yet `written`, each after those that it uses.
std::string MessagesOf(const Node& node, std::set<std::string>& written) {
  if (!node.is_group() || !written.insert(node.type).second) return "";
  std::string text;
  for (const Node& member : node.members) text += MessagesOf(member, written);
  return ShortName(node.type) == node.type ? text + "\n" + MessageText(node, "") : text;
}

const Node& Member(const Node& group, std::string_view name) {
  return *std::ranges::find(group.members, name,
                            [](const Node& member) { return member.definition.name; });
}

std::string Rows(const Node& group, const std::string& prefix, bool only_common) {
  std::string rows;
  for (const Node& member : group.members) {
    const Definition& definition = member.definition;
    const std::string key = fmt::format("{}{}", prefix, definition.name);
    if (member.is_group()) {
      rows += Rows(member, key + ".", only_common);
    } else if (definition.common || !only_common) {
      const std::string range = fmt::format("{} {}", member.range, definition.unit);
      rows += fmt::format("| `{}` | {} | {} | {} |\n", key, member.initial, Trim(range),
                          definition.meaning);
    }
  }
  return rows;
}

}  // namespace

std::map<std::string, std::string> SettingsSchemas() {
  const std::string head =
      "// Written by tools/dev/refresh_expected.sh from the settings' definitions: do not edit "
      "it.\n"
      "// docs/reference/settings.md has the defaults and the ranges.\n"
      "syntax = \"proto2\";\n\npackage wayfix.v1;\n";
  const Node all = AllSettings();
  std::set<std::string> written;
  std::map<std::string, std::string> schemas;
  schemas["lidar_config.proto"] = head + MessagesOf(Member(all, "map"), written);
  schemas["lidar_config.proto"] += MessagesOf(Member(all, "lidar"), written);
  schemas["rtk_config.proto"] = head + MessagesOf(Member(all, "rtk"), written);
  std::string imports = "\n";
  for (const auto& [name, text] : schemas) imports += "import \"wayfix/v1/" + name + "\";\n";
  schemas["config.proto"] = head + imports + MessagesOf(all, written);
  return schemas;
}

std::string SettingsTables() {
  const std::string head = "| Key | Default | Range | Meaning |\n|---|---|---|---|\n";
  const Node all = AllSettings();
  std::string text = "## Those that you may need\n\n" + head + Rows(all, "", true);
  for (const Node& part : all.members) {
    text += fmt::format("\n## {0}\n\n{1} Each key starts with `{0}.`.\n\n{2}{3}",
                        part.definition.name, part.definition.meaning, head, Rows(part, "", false));
  }
  return text;
}

}  // namespace wayfix::test
