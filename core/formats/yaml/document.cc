#include "core/formats/yaml/document.h"

#include <yaml.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/base/text.h"

namespace wayfix::yaml {
namespace {

constexpr size_t kMaxFileBytes = size_t{4} << 20;
constexpr size_t kMaxDepth = 16;
constexpr size_t kMaxPathBytes = 256;

/// Owns libyaml's parser and its latest event.
class Events {
 public:
  explicit Events(std::string_view text) {
    if (yaml_parser_initialize(&parser_) == 0) throw Error("libyaml cannot start");
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const unsigned char*>(text.data()),
                                 text.size());
  }
  Events(const Events&) = delete;
  Events& operator=(const Events&) = delete;
  ~Events() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }

  const yaml_event_t& Next() {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_) == 0) {
      throw Error("it is not YAML: {}; indent with spaces, and check the brackets and quotes",
                  parser_.problem != nullptr ? parser_.problem : "no memory");
    }
    return event_;
  }

  size_t line() const {
    return 1 + (parser_.error == YAML_NO_ERROR ? event_.start_mark : parser_.problem_mark).line;
  }

 private:
  yaml_parser_t parser_{};
  yaml_event_t event_{};
};

/// Follows the events through mappings and lists, and files each scalar under its path.
class Flattener {
 public:
  void Open(bool is_list) {
    if (levels_.size() == kMaxDepth) throw Error("it is nested over {} deep", kMaxDepth);
    levels_.push_back({.prefix = levels_.empty() ? "" : TakePath() + ".", .is_list = is_list});
  }

  void Close() { levels_.pop_back(); }

  void AddScalar(std::string_view text) {
    if (levels_.empty()) return;
    Level& level = levels_.back();
    if (!level.is_list && !level.key) {
      level.key = Lowered(Printable(text));
      return;
    }
    if (text.empty() && level.key && ParseNumber(*level.key)) {
      throw Error("'{}' has no key; between braces, the decimal mark must be a point", *level.key);
    }
    const auto [entry, is_new] = document_.try_emplace(TakePath(), text);
    if (!is_new && entry->second != text) throw Error("{} is given twice", entry->first);
  }

  Document Take() { return std::move(document_); }

 private:
  struct Level {
    std::string prefix;
    bool is_list = false;
    size_t items = 0;
    std::optional<std::string> key;
  };

  std::string TakePath() {
    Level& level = levels_.back();
    if (!level.is_list && !level.key) throw Error("a key is no plain text");
    std::string path = level.prefix + (level.is_list ? std::to_string(level.items++) : *level.key);
    level.key.reset();
    if (path.size() > kMaxPathBytes) throw Error("a key's path is over {} bytes", kMaxPathBytes);
    return path;
  }

  std::vector<Level> levels_;
  Document document_;
};

/// Blanks what YAML would trip over, and keeps the lines' numbers: a title, OpenCV's "%YAML:1.0",
/// and comments, which may be in a legacy code page.
std::string WithoutTitleAndComments(std::string_view text) {
  std::string kept;
  bool has_begun = false;
  for (const std::string_view line : Split(text, '\n')) {
    const std::string_view content = Trim(line);
    const bool is_comment = content.empty() || content.starts_with('#');
    const bool has_key = content.ends_with(':') || content.find(": ") != std::string_view::npos;
    has_begun = has_begun || (!is_comment && (has_key || content.starts_with('{')));
    if (has_begun && !is_comment) kept += line;
    kept += '\n';
  }
  return kept;
}

Document Flatten(Events& events) {
  Flattener flattener;
  while (true) {
    const yaml_event_t& event = events.Next();
    switch (event.type) {
      case YAML_MAPPING_START_EVENT:
      case YAML_SEQUENCE_START_EVENT:
        flattener.Open(event.type == YAML_SEQUENCE_START_EVENT);
        break;
      case YAML_MAPPING_END_EVENT:
      case YAML_SEQUENCE_END_EVENT:
        flattener.Close();
        break;
      case YAML_SCALAR_EVENT:
        flattener.AddScalar(
            {reinterpret_cast<const char*>(event.data.scalar.value), event.data.scalar.length});
        break;
      case YAML_ALIAS_EVENT:
        // Not expanded: a few lines of aliases can stand for gigabytes.
        flattener.AddScalar("(an alias)");
        break;
      case YAML_STREAM_END_EVENT:
        return flattener.Take();
      default:
        break;
    }
  }
}

}  // namespace

Document ReadDocument(const std::filesystem::path& path) {
  const std::string text = WithoutTitleAndComments(ReadTextFile(path, kMaxFileBytes));
  Events events(text);
  try {
    return Flatten(events);
  } catch (const Error& error) {
    throw Error("{}: line {}: {}", path.string(), events.line(), error.what());
  }
}

}  // namespace wayfix::yaml
