#include "core/formats/pcd/pcd.h"

#include <lzf.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <map>
#include <utility>

#include "core/base/bytes.h"
#include "core/base/file.h"
#include "core/base/mapped_file.h"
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

size_t PcdPointCount(PcdEntries& entries, size_t max_points) {
  const auto count = [&](const char* key, std::string_view keyword) -> std::optional<size_t> {
    if (entries[key].empty()) return std::nullopt;
    return PcdCount(entries[key].front(), keyword, max_points);
  };
  const std::optional<size_t> points = count("points", "POINTS");
  const std::optional<size_t> width = count("width", "WIDTH");
  if (!width && !points) throw Error("its header has neither POINTS nor WIDTH");
  if (!width) return *points;
  const size_t product = *width * count("height", "HEIGHT").value_or(1);
  // PCL writes WIDTH 0 for a cloud whose points were added without it.
  if (points && product == 0) return *points;
  if (points && *points != product) {
    throw Error("its POINTS is {}, but WIDTH times HEIGHT is {}", *points, product);
  }
  return PcdCount(std::to_string(product), "WIDTH times HEIGHT", max_points);
}

PcdHeader ReadPcdHeader(PcdLines& lines, size_t max_points) {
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
  PcdHeader header{.points = PcdPointCount(entries, max_points)};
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

/// Hands on a file's points, `part_points` at a time.
class PcdParts {
 public:
  using Take = std::function<void(const PackedCloud&)>;
  /// Gives memory for so many bytes, which lasts as long as the PcdParts.
  using Allot = std::function<char*(size_t)>;

  PcdParts(std::string_view file, size_t max_points, size_t part_points, Take take)
      : lines_(file.substr(file.starts_with("\xEF\xBB\xBF") ? 3 : 0)),
        header_(ReadPcdHeader(lines_, max_points)),
        part_points_(part_points),
        take_(std::move(take)) {}

  void Read(const Allot& allot) {
    if (header_.encoding == "ascii") {
      ReadAscii();
    } else if (header_.encoding == "binary_compressed") {
      ReadPlanes(allot);
    } else if (header_.encoding == "binary") {
      for (size_t first = 0; first < header_.points; first += part_points_) {
        HandOn(lines_.rest().substr(std::min(first * header_.point_step, lines_.rest().size())),
               std::min(part_points_, header_.points - first));
      }
    } else {
      throw Error("its DATA is '{}', not ascii, binary or binary_compressed",
                  Printable(header_.encoding));
    }
  }

 private:
  void HandOn(std::string_view bytes, size_t points) const {
    PackedCloud cloud{.columns = points, .point_step = header_.point_step, .bytes = bytes};
    for (const PcdColumn& column : header_.columns) cloud.fields.push_back(column.field);
    take_(cloud);
  }

  /// Keeps the first value of each field as a double, and changes the header to say so.
  void ReadAscii() {
    header_.point_step = 0;
    for (PcdColumn& column : header_.columns) {
      column.field = {column.field.name, header_.point_step, Scalar::kFloat64};
      header_.point_step += sizeof(double);
    }
    const size_t step = std::max<size_t>(header_.point_step, 1);
    std::string bytes;
    size_t points = 0;
    while (!lines_.rest().empty()) {
      if (bytes.size() > part_points_ * step) {
        HandOn(bytes, bytes.size() / step);
        points += std::exchange(bytes, {}).size() / step;
      }
      try {
        AppendAsciiPoint(lines_.Next(), header_, bytes);
      } catch (const Error& error) {
        throw Error("line {}: {}", lines_.number(), error.what());
      }
    }
    points += bytes.size() / step;
    if (points != header_.points)
      throw Error("it has {} points, and its header says {}", points, header_.points);
    HandOn(bytes, bytes.size() / step);
  }

  /// The compressed bytes hold all values of the first field, then all of the second, and so on.
  void ReadPlanes(const Allot& allot) {
    constexpr size_t kLargestLzfRatio = 88;
    if (header_.points == 0) return;
    ByteReader reader(lines_.rest());
    const auto packed_size = reader.Read<uint32_t>();
    const auto size = reader.Read<uint32_t>();
    const std::string_view packed = reader.Take(packed_size);
    if (size == 0 || size != header_.points * header_.point_step) {
      throw Error("it unpacks to {} bytes, not to {} points of {}", size, header_.points,
                  header_.point_step);
    }
    char* const planes = size <= kLargestLzfRatio * packed.size() ? allot(size) : nullptr;
    if (planes == nullptr)
      throw Error("its {} bytes unpack to {}, over the limit", packed.size(), size);
    if (lzf_decompress(packed.data(), packed_size, planes, size) != size)
      throw Error("its compressed data is damaged");
    for (size_t first = 0; first < header_.points; first += part_points_) {
      const size_t points = std::min(part_points_, header_.points - first);
      std::string bytes(points * header_.point_step, '\0');
      for (const PcdColumn& column : header_.columns) {
        const char* const plane =
            planes + column.field.offset * header_.points + first * column.bytes;
        for (size_t i = 0; i < points; ++i) {
          std::memcpy(&bytes[i * header_.point_step + column.field.offset],
                      plane + i * column.bytes, column.bytes);
        }
      }
      HandOn(bytes, points);
    }
  }

  PcdLines lines_;
  PcdHeader header_;
  size_t part_points_;
  Take take_;
};

bool IsUtf16(std::string_view file) { return file.substr(0, 4).find('\0') != std::string::npos; }

}  // namespace

Points ReadPcd(const std::filesystem::path& path, const std::string& intensity_field,
               const std::array<double, 3>& from_m) {
  std::string file = ReadFile(path, kMaxPcdBytes);
  try {
    if (IsUtf16(file)) file = DecodeText(file);
    Points points;
    std::string unpacked;
    PcdParts(file, kMaxPoints, kMaxPoints, [&](const PackedCloud& cloud) {
      points = ReadPoints(cloud, intensity_field, from_m);
    }).Read([&](size_t size) {
      return size > kMaxPcdBytes ? nullptr : unpacked.assign(size, '\0').data();
    });
    return points;
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

void ReadLargePcd(const std::filesystem::path& path, const std::string& intensity_field,
                  const std::filesystem::path& scratch,
                  const std::function<void(const Columns&)>& take) {
  constexpr size_t kMaxLargePoints = UINT32_MAX;
  constexpr size_t kPartPoints = 100'000;
  MappedFile file(path);
  std::optional<MappedFile> unpacked;
  bool is_taking = false;
  const auto take_part = [&](const PackedCloud& cloud) {
    const Columns columns = ReadColumns(cloud, intensity_field);
    file.Release();
    if (unpacked) unpacked->Release();
    is_taking = true;
    take(columns);
    is_taking = false;
  };
  try {
    const std::string text = IsUtf16(file.bytes()) ? ReadTextFile(path, kMaxPcdBytes) : "";
    PcdParts(text.empty() ? file.bytes() : text, kMaxLargePoints, kPartPoints, take_part)
        .Read([&](size_t size) { return unpacked.emplace(scratch / "unpacked", size).data(); });
  } catch (const Error& error) {
    if (is_taking) throw;
    throw Error("{}: {}", path.string(), error.what());
  }
}

}  // namespace wayfix::cloud
