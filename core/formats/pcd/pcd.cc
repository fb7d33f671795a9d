#include "core/formats/pcd/pcd.h"

#include <lzf.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <map>

#include "core/base/bytes.h"
#include "core/base/file.h"
#include "core/base/table.h"
#include "core/base/text.h"

namespace wayfix::cloud {
namespace {

/// For the file, and for its points once unpacked.
constexpr size_t kMaxPcdBytes = size_t{256} << 20;
constexpr size_t kMaxPcdLineBytes = size_t{1} << 16;

/// Gives a text's lines, whatever ends them.
class PcdLines {
 public:
  explicit PcdLines(std::string_view text) : rest_(text) {}

  std::string_view Next() {
    size_t length = 0;
    while (length < rest_.size() && rest_[length] != '\n' && rest_[length] != '\r') ++length;
    const std::string_view line = rest_.substr(0, length);
    rest_.remove_prefix(length);
    rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : std::min<size_t>(1, rest_.size()));
    ++number_;
    return line;
  }

  std::string_view rest() const { return rest_; }
  size_t number() const { return number_; }

 private:
  std::string_view rest_;
  size_t number_ = 0;
};

/// The words of each line of the header, by its keyword. All are in lower case.
using PcdEntries = std::map<std::string, std::vector<std::string>>;

struct PcdColumn {
  Field field;
  size_t values = 1;
  size_t bytes = 0;
};

struct PcdHeader {
  std::vector<PcdColumn> columns;
  size_t point_step = 0;
  size_t points = 0;
  std::string encoding;
};

PcdEntries ReadPcdEntries(PcdLines& lines) {
  constexpr size_t kMaxHeaderLines = 1000;
  PcdEntries entries;
  while (!lines.rest().empty() && lines.number() < kMaxHeaderLines) {
    std::vector<std::string> words =
        SplitNumbers(Lowered(lines.Next().substr(0, kMaxPcdLineBytes)));
    if (words.empty()) continue;
    const std::string keyword = words.front() == "columns" ? "fields" : words.front();
    words.erase(words.begin());
    entries[keyword] = std::move(words);
    if (keyword == "data" && entries.contains("fields")) return entries;
  }
  throw Error("it is no PCD file, or is cut short: it has no FIELDS line with a DATA line below");
}

size_t PcdCount(const std::string& word, std::string_view keyword, size_t max) {
  const std::optional<double> number = ParseNumber(word);
  if (!number || *number < 0 || *number != std::floor(*number)) {
    throw Error("its {} is '{}', not a whole number", keyword, Printable(word));
  }
  if (*number > static_cast<double>(max)) {
    throw Error("its {} is {}, over the limit of {}", keyword, *number, max);
  }
  return static_cast<size_t>(*number);
}

Scalar PcdScalar(const std::string& type, size_t size) {
  static const std::map<std::string, Scalar> kScalars{
      {"i1", Scalar::kInt8},    {"u1", Scalar::kUint8},   {"i2", Scalar::kInt16},
      {"u2", Scalar::kUint16},  {"i4", Scalar::kInt32},   {"u4", Scalar::kUint32},
      {"f4", Scalar::kFloat32}, {"f8", Scalar::kFloat64}, {"i8", Scalar::kInt64},
      {"u8", Scalar::kUint64}};
  const auto found = kScalars.find(type + std::to_string(size));
  if (found == kScalars.end()) {
    throw Error("no number has the TYPE '{}' and the SIZE {}", Printable(type), size);
  }
  return found->second;
}

size_t PcdPointCount(PcdEntries& entries) {
  const auto count = [&](const char* key, std::string_view keyword) -> std::optional<size_t> {
    if (entries[key].empty()) return std::nullopt;
    return PcdCount(entries[key].front(), keyword, kMaxPoints);
  };
  const std::optional<size_t> points = count("points", "POINTS");
  const std::optional<size_t> width = count("width", "WIDTH");
  if (!width && !points) throw Error("its header has neither POINTS nor WIDTH");
  if (!width) return *points;
  const size_t product = *width * count("height", "HEIGHT").value_or(1);
  if (points && *points != product) {
    throw Error("its POINTS is {}, but WIDTH times HEIGHT is {}", *points, product);
  }
  return PcdCount(std::to_string(product), "WIDTH times HEIGHT", kMaxPoints);
}

PcdHeader ReadPcdHeader(PcdLines& lines) {
  constexpr size_t kMaxValues = 4096;
  PcdEntries entries = ReadPcdEntries(lines);
  const std::vector<std::string>& names = entries["fields"];
  if (names.empty() || names.size() > kMaxFields) {
    throw Error("it has {} FIELDS, not 1 to {}", names.size(), kMaxFields);
  }
  entries.try_emplace("count", names.size(), "1");
  if (entries["size"].size() != names.size() || entries["type"].size() != names.size() ||
      entries["count"].size() != names.size()) {
    throw Error("its SIZE, TYPE and COUNT do not each have a value for its {} FIELDS",
                names.size());
  }
  PcdHeader header{.points = PcdPointCount(entries)};
  if (!entries["data"].empty()) header.encoding = entries["data"].front();
  for (size_t i = 0; i < names.size(); ++i) {
    const size_t size = PcdCount(entries["size"][i], "SIZE", sizeof(double));
    const size_t values = PcdCount(entries["count"][i], "COUNT", kMaxValues);
    if (values == 0) continue;
    const Field field{Printable(names[i]), header.point_step, PcdScalar(entries["type"][i], size)};
    header.columns.push_back({field, values, size * values});
    header.point_step += size * values;
  }
  return header;
}

/// "nan" is how an organized cloud marks a missing return.
double PcdNumber(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const auto [end, failure] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (failure != std::errc() || end != word.data() + word.size()) {
    throw Error("'{}' is not a number", Printable(word));
  }
  return value;
}

void AppendAsciiPoint(std::string_view line, const PcdHeader& header, std::string& bytes) {
  if (line.size() > kMaxPcdLineBytes) throw Error("it is over {} bytes long", kMaxPcdLineBytes);
  const std::vector<std::string> words = SplitNumbers(line);
  if (words.empty() || words.front().starts_with('#')) return;
  size_t next = 0;
  for (const PcdColumn& column : header.columns) {
    if (next < words.size()) AppendBytes(bytes, PcdNumber(words[next]));
    next += column.values;
  }
  if (next != words.size()) throw Error("it has {} values, not {}", words.size(), next);
  if (bytes.size() > kMaxPcdBytes) throw Error("the points are over {} bytes", kMaxPcdBytes);
}

/// Keeps the first value of each field as a double, and changes `header` to say so.
std::string PackAscii(PcdLines& lines, PcdHeader& header) {
  header.point_step = 0;
  for (PcdColumn& column : header.columns) {
    column.field = {column.field.name, header.point_step, Scalar::kFloat64};
    header.point_step += sizeof(double);
  }
  std::string bytes;
  try {
    while (!lines.rest().empty()) AppendAsciiPoint(lines.Next(), header, bytes);
  } catch (const Error& error) {
    throw Error("line {}: {}", lines.number(), error.what());
  }
  if (bytes.size() != header.points * header.point_step) {
    throw Error("it has {} points, and its header says {}",
                bytes.size() / std::max<size_t>(header.point_step, 1), header.points);
  }
  return bytes;
}

/// The compressed bytes hold all values of the first field, then all of the second, and so on.
std::string UnpackPlanes(std::string_view data, const PcdHeader& header) {
  constexpr size_t kLargestLzfRatio = 88;
  if (header.points == 0) return {};
  ByteReader reader(data);
  const auto packed_size = reader.Read<uint32_t>();
  const auto size = reader.Read<uint32_t>();
  const std::string_view packed = reader.Take(packed_size);
  if (size == 0 || size != header.points * header.point_step) {
    throw Error("it unpacks to {} bytes, not to {} points of {}", size, header.points,
                header.point_step);
  }
  if (size > std::min(kMaxPcdBytes, kLargestLzfRatio * packed.size())) {
    throw Error("its {} bytes unpack to {}, over the limit", packed.size(), size);
  }
  std::string planes(size, '\0');
  if (lzf_decompress(packed.data(), packed_size, planes.data(), size) != size) {
    throw Error("its compressed data is damaged");
  }
  std::string bytes(size, '\0');
  for (const PcdColumn& column : header.columns) {
    const char* const plane = planes.data() + column.field.offset * header.points;
    for (size_t i = 0; i < header.points; ++i) {
      std::memcpy(&bytes[i * header.point_step + column.field.offset], plane + i * column.bytes,
                  column.bytes);
    }
  }
  return bytes;
}

Points ParsePcd(std::string file, const std::string& intensity_field) {
  const bool is_utf16 = file.substr(0, 4).find('\0') != std::string::npos;
  if (is_utf16) file = DecodeText(file);
  PcdLines lines(std::string_view(file).substr(file.starts_with("\xEF\xBB\xBF") ? 3 : 0));
  PcdHeader header = ReadPcdHeader(lines);
  std::string unpacked;
  if (header.encoding == "ascii") {
    unpacked = PackAscii(lines, header);
  } else if (header.encoding == "binary_compressed") {
    unpacked = UnpackPlanes(lines.rest(), header);
  } else if (header.encoding != "binary") {
    throw Error("its DATA is '{}', not ascii, binary or binary_compressed",
                Printable(header.encoding));
  }
  PackedCloud cloud{.columns = header.points,
                    .point_step = header.point_step,
                    .bytes = header.encoding == "binary" ? lines.rest() : unpacked};
  for (const PcdColumn& column : header.columns) cloud.fields.push_back(column.field);
  return ReadPoints(cloud, intensity_field);
}

}  // namespace

Points ReadPcd(const std::filesystem::path& path, const std::string& intensity_field) {
  std::string file = ReadFile(path, kMaxPcdBytes);
  try {
    return ParsePcd(std::move(file), intensity_field);
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

}  // namespace wayfix::cloud
