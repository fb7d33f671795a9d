#include "core/log/config.h"

#include <google/protobuf/io/tokenizer.h>
#include <google/protobuf/message.h>
#include <google/protobuf/text_format.h>

#include <algorithm>
#include <cctype>
#include <limits>
#include <map>
#include <memory>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"

namespace wayfix {
namespace {

namespace protobuf = google::protobuf;
using Field = protobuf::FieldDescriptor;

constexpr size_t kMaxConfigBytes = size_t{1} << 20;
constexpr const char* kVersionKey = "format_version";

/// Keeps the parser's first complaint, which it would otherwise print.
class FirstComplaint : public protobuf::io::ErrorCollector {
 public:
  void AddError(int line, int /*column*/, const std::string& message) override {
    if (text.empty()) text = fmt::format("line {}: {}", line + 1, message);
    std::ranges::replace(text, '\n', ' ');
  }

  std::string text;
};

/// A field, and the message that it is in.
struct Place {
  protobuf::Message* message = nullptr;
  const Field* field = nullptr;
};

/// The place of a path that is known to be in the message.
Place Locate(protobuf::Message& root, std::string_view path) {
  Place place{&root};
  for (const std::string_view name : Split(path, '.')) {
    if (place.field != nullptr) {
      place.message = place.message->GetReflection()->MutableMessage(place.message, place.field);
    }
    const protobuf::Descriptor* type = place.message->GetDescriptor();
    place.field = type->FindFieldByName(std::string(name));
    if (place.field == nullptr) throw Error("{} is no field of {}", name, type->full_name());
  }
  return place;
}

double GetNumber(const Place& place) {
  const protobuf::Reflection& access = *place.message->GetReflection();
  switch (place.field->cpp_type()) {
    case Field::CPPTYPE_DOUBLE:
      return access.GetDouble(*place.message, place.field);
    case Field::CPPTYPE_FLOAT:
      return ParseNumber(fmt::format("{}", access.GetFloat(*place.message, place.field)))
          .value_or(std::numeric_limits<double>::quiet_NaN());
    case Field::CPPTYPE_INT32:
      return access.GetInt32(*place.message, place.field);
    case Field::CPPTYPE_UINT32:
      return access.GetUInt32(*place.message, place.field);
    case Field::CPPTYPE_BOOL:
      return access.GetBool(*place.message, place.field) ? 1 : 0;
    default:
      return access.GetEnumValue(*place.message, place.field);
  }
}

std::optional<Setting::Kind> KindOf(const Field& field) {
  if (field.is_repeated()) return std::nullopt;
  switch (field.cpp_type()) {
    case Field::CPPTYPE_DOUBLE:
    case Field::CPPTYPE_FLOAT:
      return Setting::Kind::kReal;
    case Field::CPPTYPE_INT32:
    case Field::CPPTYPE_UINT32:
      return Setting::Kind::kInteger;
    case Field::CPPTYPE_BOOL:
      return Setting::Kind::kSwitch;
    case Field::CPPTYPE_ENUM:
      return Setting::Kind::kEnumeration;
    default:
      return std::nullopt;
  }
}

void ListFields(const protobuf::Descriptor& type, const std::string& prefix,
                std::map<std::string, std::optional<Setting::Kind>>& kinds) {
  for (int i = 0; i < type.field_count(); ++i) {
    const Field& field = *type.field(i);
    const std::string path = fmt::format("{}{}", prefix, field.name());
    if (field.message_type() != nullptr) {
      ListFields(*field.message_type(), path + ".", kinds);
    } else if (path != kVersionKey) {
      kinds[path] = KindOf(field);
    }
  }
}

std::string ValuesOf(const Field& field) {
  if (const protobuf::EnumDescriptor* choices = field.enum_type()) {
    std::string names = "one of";
    for (int i = 0; i < choices->value_count(); ++i) {
      names += fmt::format("{} {}", i == 0 ? "" : ",", choices->value(i)->name());
    }
    return names;
  }
  if (KindOf(field) == Setting::Kind::kSwitch) return "true or false";
  return KindOf(field) == Setting::Kind::kInteger ? "a whole number" : "a number";
}

bool ParseValue(const Place& place, std::string text) {
  const bool is_enumeration = place.field->enum_type() != nullptr;
  for (char& letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    letter = static_cast<char>(is_enumeration ? std::toupper(code) : std::tolower(code));
  }
  FirstComplaint complaint;
  protobuf::TextFormat::Parser parser;
  parser.RecordErrorsTo(&complaint);
  return parser.ParseFieldValueFromString(text, place.field, place.message) &&
         complaint.text.empty();
}

/// Comes before the strict parse, or a newer file would be refused for its new keys.
void CheckConfigVersion(const std::string& text, protobuf::Message& message) {
  const Field* field = message.GetDescriptor()->FindFieldByName(kVersionKey);
  if (field == nullptr) return;
  FirstComplaint ignored;
  protobuf::TextFormat::Parser parser;
  parser.RecordErrorsTo(&ignored);
  parser.AllowUnknownField(true);
  parser.SetRecursionLimit(32);
  parser.ParseFromString(text, &message);
  const double version = GetNumber({&message, field});
  if (version > kConfigFormatVersion) {
    throw Error("is a configuration of format version {}, and this wayfix reads up to {}", version,
                kConfigFormatVersion);
  }
}

}  // namespace

std::optional<std::string> ParseTextFormat(const std::string& text, protobuf::Message& message) {
  FirstComplaint complaint;
  protobuf::TextFormat::Parser parser;
  parser.RecordErrorsTo(&complaint);
  if (parser.ParseFromString(text, &message)) return std::nullopt;
  return complaint.text;
}

ConfigBinding::ConfigBinding(const protobuf::Message& prototype, std::vector<Setting> settings)
    : prototype_(prototype), settings_(std::move(settings)) {}

void ConfigBinding::ReadFile(const std::filesystem::path& path) const {
  const std::string text = ReadTextFile(path, kMaxConfigBytes);
  try {
    ReadText(text);
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

void ConfigBinding::ReadText(const std::string& text) const {
  const std::unique_ptr<protobuf::Message> message(prototype_.New());
  CheckConfigVersion(text, *message);
  if (const std::optional<std::string> complaint = ParseTextFormat(text, *message)) {
    throw Error("{} (`wayfix config` prints every setting)", *complaint);
  }
  Take(*message);
}

void ConfigBinding::Set(std::string_view assignment) const {
  const size_t equals = assignment.find('=');
  if (equals == std::string_view::npos) throw Error("'{}' is not KEY=VALUE", assignment);
  const std::string_view path = Trim(assignment.substr(0, equals));
  const std::string_view value = Trim(assignment.substr(equals + 1));
  if (std::ranges::find(settings_, path, &Setting::path) == settings_.end()) {
    throw Error("'{}' is no setting (`wayfix config` prints every setting)", path);
  }
  const std::unique_ptr<protobuf::Message> message(prototype_.New());
  const Place place = Locate(*message, path);
  if (!ParseValue(place, std::string(value))) {
    throw Error("{} is '{}', but must be {}", path, value, ValuesOf(*place.field));
  }
  Take(*message);
}

std::string ConfigBinding::Print() const {
  const std::unique_ptr<protobuf::Message> message(prototype_.New());
  if (const Field* field = message->GetDescriptor()->FindFieldByName(kVersionKey)) {
    message->GetReflection()->SetUInt32(message.get(), field, kConfigFormatVersion);
  }
  for (const Setting& setting : settings_) {
    const double value = setting.get();
    const std::string text = setting.kind == Setting::Kind::kReal
                                 ? fmt::format("{}", value)
                                 : fmt::format("{}", static_cast<int64_t>(value));
    if (!ParseValue(Locate(*message, setting.path), text)) {
      throw Error("{} is {}, which a configuration cannot hold", setting.path, text);
    }
  }
  std::string text;
  protobuf::TextFormat::PrintToString(*message, &text);
  return text;
}

std::vector<std::string> ConfigBinding::Mismatches() const {
  std::map<std::string, std::optional<Setting::Kind>> fields;
  ListFields(*prototype_.GetDescriptor(), "", fields);
  std::vector<std::string> paths;
  for (const Setting& setting : settings_) {
    const auto field = fields.extract(setting.path);
    if (!field || field.mapped() != setting.kind) paths.push_back(setting.path);
  }
  for (const auto& [path, kind] : fields) paths.push_back(path);
  return paths;
}

void ConfigBinding::Take(protobuf::Message& message) const {
  for (const Setting& setting : settings_) {
    const Place place = Locate(message, setting.path);
    if (!place.message->GetReflection()->HasField(*place.message, place.field)) continue;
    double value = GetNumber(place);
    OptionsValidator("")(setting.path, value, setting.range);
    setting.set(value);
  }
}

}  // namespace wayfix
