#include "core/formats/import/pose_list.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/base/text.h"
#include "core/formats/kitti/text.h"

namespace wayfix::importer {
namespace {

using Format = PoseList::Format;

constexpr std::array<std::string_view, 7> kPoseColumns{"x", "y", "z", "qx", "qy", "qz", "qw"};
constexpr size_t kTumValues = 8;
constexpr size_t kApolloValues = 9;
constexpr size_t kMatrixValues = 12;

Time TimeOfCell(const std::string& cell) {
  const std::optional<Time> time = TimeOfNumber(CellNumber(cell, ',', "the time", 0, 1e19));
  if (!time) throw Error("the time {} is no date in seconds, ms, us or ns", cell);
  return *time;
}

Format FormatOfRow(const std::vector<double>& values) {
  if (values.size() == kTumValues) return Format::kTum;
  if (values.size() == kMatrixValues && TransformOfRows(values)) return Format::kKitti;
  if (values.size() == kApolloValues || values.size() == kMatrixValues) return Format::kApollo;
  throw Error(
      "it has {} values, where TUM's poses have 8, Apollo's 9 or 12, and KITTI's 12; decimal "
      "commas need spaces or semicolons between the values",
      values.size());
}

/// A spreadsheet's #N/A or #DIV/0! starts no comment.
bool IsPoseComment(std::string_view line) {
  line = Trim(line);
  const std::string_view first = line.substr(0, line.find_first_of(",; \t"));
  return first.starts_with('#') && first != "#N/A" && !first.ends_with('!');
}

/// A row whose first value is damaged must not pass for a title.
bool IsPoseHeading(std::string_view line) {
  const std::vector<std::string> cells = SplitNumbers(line);
  const auto is_number = [](const std::string& cell) { return ParseNumber(cell).has_value(); };
  return !StartsWithNumber(line) &&
         std::ranges::count_if(cells, is_number) < std::ssize(kPoseColumns);
}

/// Where a header puts TUM's eight values.
struct NamedColumns {
  std::vector<size_t> places;
  size_t width = 0;
};

/// Nothing if the line does not name them all, or names Apollo's index too.
std::optional<NamedColumns> FindPoseColumns(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of("#% "), line.size()));
  std::vector<std::string> names = SplitCells(line, SeparatorOf(line));
  while (!names.empty() && names.back().empty()) names.pop_back();
  for (std::string& name : names) {
    std::erase_if(name, [](char letter) { return letter == '_' || letter == '.'; });
    if (name == "t" || name == "timestamp" || name == "stamp") name = "time";
    if (name == "tx" || name == "ty" || name == "tz") name.erase(0, 1);
  }
  const auto place = [&names](std::string_view name) -> size_t {
    return std::ranges::find(names, name) - names.begin();
  };
  NamedColumns columns{.places = {place("time")}, .width = names.size()};
  for (const std::string_view name : kPoseColumns) columns.places.push_back(place(name));
  if (std::ranges::max(columns.places) < names.size() && place("index") == names.size()) {
    return columns;
  }
  if (std::ranges::max(columns.places) < names.size() &&
      (place("index") != 0 || !std::ranges::is_sorted(columns.places) ||
       columns.places.back() != columns.places.size())) {
    throw Error("with an index, its columns must be Apollo's: index time x y z qx qy qz qw");
  }
  if (place("qw") < place("qx") && place("qx") < names.size()) {
    throw Error("its quaternions have w first; put them in the order x, y, z, w");
  }
  return std::nullopt;
}

std::vector<std::string> PoseCells(std::string_view line,
                                   const std::optional<NamedColumns>& named) {
  std::vector<std::string> cells = SplitNumbers(line);
  if (!named) return cells;
  // Another column may be empty, or hold words.
  if (cells.size() != named->width) {
    const char separator = SeparatorOf(line);
    cells = SplitCells(line, separator);
    if (separator != ',') {
      for (std::string& cell : cells) std::ranges::replace(cell, ',', '.');
    }
  }
  if (cells.size() != named->width) {
    throw Error(
        "it has {} values, and the header {} names; decimal commas need semicolons between the "
        "values",
        cells.size(), named->width);
  }
  std::vector<std::string> chosen;
  chosen.reserve(named->places.size());
  for (const size_t place : named->places) chosen.push_back(cells[place]);
  return chosen;
}

void AddPoseRow(const std::vector<std::string>& cells, const std::vector<double>& values,
                PoseList& list) {
  LocalPose pose;
  std::optional<Eigen::Isometry3d> transform;
  if (list.format == Format::kKitti) {
    transform = TransformOfRows(values);
    if (!transform) throw Error("its matrix is no rigid transform");
  } else {
    const size_t first = list.format == Format::kApollo ? 2 : 1;
    const double* const next = &values[first];
    transform = RigidTransform({next[0], next[1], next[2]}, {next[3], next[4], next[5], next[6]});
    if (!transform) {
      throw Error("it is no pose: values {} to {} must be a position and a unit quaternion",
                  first + 1, first + 7);
    }
    pose.time = TimeOfCell(cells[first - 1]);
  }
  if (list.format == Format::kApollo) {
    if (values[0] < 0 || values[0] > 1e15 || values[0] != std::floor(values[0])) {
      throw Error("it has as many values as Apollo's poses, but {} is no sweep's number", cells[0]);
    }
    list.sweep_numbers.push_back(static_cast<uint64_t>(values[0]));
    if (values.size() == kMatrixValues)
      pose.position_sigma_m = std::max({values[9], values[10], 0.0});
  }
  pose.position_m = transform->translation();
  pose.rotation = Eigen::Quaterniond(transform->linear());
  list.poses.push_back(pose);
}

}  // namespace

std::optional<Time> TimeOfNumber(long double number) {
  constexpr long double kYear2100S = 4.1e9;
  // A time in seconds is taken first. One of 1985 or later is too large in every longer unit.
  constexpr long double kYear1985S = 4.7e8;
  if (number >= 0 && number <= kYear2100S) return FromUnixNanoseconds(std::llround(number * 1e9L));
  for (const long double unit_ns : {1e6L, 1e3L, 1.0L}) {
    const long double time_ns = number * unit_ns;
    if (time_ns >= kYear1985S * 1e9L && time_ns <= kYear2100S * 1e9L) {
      return FromUnixNanoseconds(std::llround(time_ns));
    }
  }
  return std::nullopt;
}

std::optional<Eigen::Isometry3d> TransformOfRows(const std::vector<double>& values) {
  constexpr double kRounding = 1e-2;
  if (values.size() < kMatrixValues) return std::nullopt;
  const Eigen::Matrix<double, 3, 4, Eigen::RowMajor> rows(values.data());
  const Eigen::Matrix3d rotation = rows.leftCols<3>();
  const bool is_rotation =
      (rotation * rotation.transpose() - Eigen::Matrix3d::Identity()).norm() < kRounding &&
      rotation.determinant() > 0;
  if (!is_rotation) return std::nullopt;
  const Eigen::Quaterniond turn(rotation);
  return RigidTransform({values[3], values[7], values[11]},
                        {turn.x(), turn.y(), turn.z(), turn.w()});
}

PoseList ReadPoseList(const std::filesystem::path& path) {
  PoseList list;
  std::optional<NamedColumns> named;
  size_t width = 0;
  ForEachTableLine(path, [&](std::string_view line) {
    if (IsPoseComment(line) || (width == 0 && IsPoseHeading(line))) {
      if (width == 0 && !named) named = FindPoseColumns(line);
      return;
    }
    const std::vector<std::string> cells = PoseCells(line, named);
    std::vector<double> values;
    values.reserve(cells.size());
    for (const std::string& cell : cells) {
      values.push_back(static_cast<double>(CellNumber(cell, ',', "a value", -1e19, 1e19)));
    }
    if (width == 0) {
      list.format = FormatOfRow(values);
      width = values.size();
    }
    if (values.size() != width)
      throw Error("it has {} values, and the first row {}", values.size(), width);
    if (list.poses.size() == kMaxPoses) throw Error("there are over {} poses", kMaxPoses);
    AddPoseRow(cells, values, list);
  });
  if (list.poses.empty())
    throw Error("{}: has no poses: no row is of plain numbers, without thousands separators",
                path.string());
  return list;
}

std::vector<Time> ReadTimeList(const std::filesystem::path& path) {
  constexpr size_t kDateBytes = 10;
  std::vector<Time> times;
  bool has_dates = false;
  ForEachTableLine(path, [&](std::string_view line) {
    line = Trim(line);
    has_dates = has_dates || (times.empty() && line.size() > kDateBytes && line[4] == '-' &&
                              line.find(':') != std::string_view::npos);
    if (has_dates || line.starts_with('#') || (times.empty() && !StartsWithNumber(line))) return;
    // With one value on a line, a comma can only be its decimal mark.
    const std::vector<std::string> cells = SplitNumbers(std::string(line) + ";");
    if (cells.size() != 1) throw Error("it has {} values, not one time", cells.size());
    times.push_back(TimeOfCell(cells.front()));
  });
  if (has_dates) return kitti::ReadTimestamps(path);
  if (times.empty()) throw Error("{}: has no times", path.string());
  return times;
}

}  // namespace wayfix::importer
