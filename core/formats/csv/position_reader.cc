#include "core/formats/csv/position_reader.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/base/text.h"
#include "core/formats/csv/nmea_reader.h"
#include "core/geo/convert.h"
#include "core/geo/earth.h"
#include "core/gnss/gps_time.h"

namespace wayfix::csv {
namespace {

enum class PositionForm { kUnknown, kDegrees, kSexagesimal, kEcef };

struct PositionLayout {
  /// "gpst", "utc" or "jst". Empty until it is known.
  std::string clock;
  PositionForm form = PositionForm::kUnknown;
  /// Other programs put other things after the ratio.
  bool has_velocity = false;
  /// The names of the columns after the covariances, in lower case and without their units.
  std::vector<std::string> later_columns;
};

/// The values of one row, taken from left to right.
class PositionFields {
 public:
  explicit PositionFields(std::string_view line) {
    // Commas are decimal marks only in a row that has no point.
    std::string text(line);
    const bool has_point = text.find('.') != std::string::npos;
    for (char& letter : text) {
      const bool separates = std::string_view(";\t/:\"").find(letter) != std::string_view::npos;
      if (separates || (letter == ',' && has_point)) letter = ' ';
    }
    cells_ = SplitCells(text, ' ');
  }

  size_t left() const { return cells_.size() - next_; }

  double Take(std::string_view name, double min, double max) {
    if (left() == 0) throw Error("it is cut short before its {}", name);
    return static_cast<double>(CellNumber(cells_[next_++], ' ', name, min, max));
  }

  void Skip(size_t count) { next_ += count; }
  bool IsNextNan() const { return Lowered(cells_[next_]).ends_with("nan"); }

  int TakeWhole(std::string_view name, int min, int max) {
    const double number = Take(name, min, max);
    if (number != std::floor(number))
      throw Error("{} is {}, but must be a whole number", name, number);
    return static_cast<int>(number);
  }

 private:
  std::vector<std::string> cells_;
  size_t next_ = 0;
};

std::vector<std::string> ColumnsAfterCovariances(std::string header) {
  // Such a column keeps its unit, and so is not taken for one in degrees.
  constexpr std::string_view kRadians = "(rad";
  std::ranges::replace_if(
      header,
      [](char letter) { return letter == ',' || letter == ';' || letter == '\t' || letter == '"'; },
      ' ');
  std::vector<std::string> names;
  for (const std::string& name : SplitCells(header, ' ')) {
    if (name.starts_with('(')) continue;
    names.push_back(name.find(kRadians) == std::string::npos ? name.substr(0, name.find('('))
                                                             : name);
    if (names.back() == "sdun" || names.back() == "sdzx") names.clear();
  }
  return names;
}

void ReadPositionComment(std::string_view line, PositionLayout& layout) {
  const std::string text = Lowered(line);
  const auto has = [&text](std::string_view word) { return text.find(word) != std::string::npos; };
  if (has("height=") && (has("/geodetic") || has("=tokyo"))) {
    throw Error("its positions are not WGS 84 with ellipsoidal heights; write them as that");
  }
  if (has("e-baseline(m)")) throw Error("it holds baselines; write it as llh or xyz");
  if (!has("latitude(") && !has("x-ecef(")) return;
  layout.form = has("latitude(deg") ? PositionForm::kDegrees : PositionForm::kSexagesimal;
  if (has("x-ecef(")) layout.form = PositionForm::kEcef;
  layout.later_columns = ColumnsAfterCovariances(text);
  layout.has_velocity = has("vn(m/s)") || has("vx(m/s)");
  for (const char* clock : {"gpst", "utc", "jst"}) {
    if (has(clock)) layout.clock = clock;
  }
}

Time TakeFixTime(bool is_date, const std::string& clock, PositionFields& fields) {
  std::optional<gnss::GpsTime> reading;
  if (is_date) {
    const int year = fields.TakeWhole("the year", 1980, 2130);
    const int month = fields.TakeWhole("the month", 1, 12);
    const int day = fields.TakeWhole("the day", 1, 31);
    const int hour = fields.TakeWhole("the hour", 0, 23);
    const int minute = fields.TakeWhole("the minute", 0, 59);
    reading = gnss::FromCalendar(year, month, day, hour, minute, fields.Take("the second", 0, 61));
  } else {
    const int week = fields.TakeWhole("the GPS week", 0, gnss::kLastWeek - 1);
    reading = gnss::FromWeek(week, fields.Take("the second of the week", 0, 604800));
  }
  if (!reading) throw Error("there is no such date");
  if (clock == "jst") *reading -= std::chrono::hours(9);
  return gnss::ToUtc(clock == "gpst" ? *reading : gnss::FromUtcReading(*reading));
}

/// Settles the form if no header has: no angle is as large as a coordinate in metres.
Geodetic TakePlace(PositionForm& form, PositionFields& fields) {
  constexpr double kMaxCoordinateM = 7e6;
  Eigen::Vector3d values;
  for (int axis = 0; axis < 3; ++axis) {
    values[axis] = fields.Take("coordinate", -kMaxCoordinateM, kMaxCoordinateM);
    if (form != PositionForm::kSexagesimal || axis == 2) continue;
    const double minutes = fields.Take("minutes of arc", 0, 60);
    const double seconds = fields.Take("seconds of arc", 0, 60);
    values[axis] += std::copysign(minutes / 60 + seconds / 3600, values[axis]);
  }
  if (form == PositionForm::kUnknown) {
    if (values.x() == std::floor(values.x()) && values.y() == std::floor(values.y())) {
      throw Error("it may be in degrees, minutes and seconds; keep the file's header");
    }
    form = values.norm() > kMaxCoordinateM / 2 ? PositionForm::kEcef : PositionForm::kDegrees;
  }
  const Geodetic place = form == PositionForm::kEcef
                             ? FromEcef(values)
                             : Geodetic{Radians(values.x()), Radians(values.y()), values.z()};
  if (!IsValid(ToProto(place))) throw Error("its position is not on the earth");
  return place;
}

/// Three standard deviations, then the signed roots of the covariances of neighbouring axes.
Eigen::Matrix3d TakeCovariance(PositionFields& fields) {
  // The file's last digit, so that a stated zero still gives a covariance.
  constexpr double kMinSigma = 1e-4;
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    const double sigma = std::max(fields.Take("standard deviation", 0, 1e6), kMinSigma);
    covariance(axis, axis) = sigma * sigma;
  }
  Eigen::Matrix3d correlated = covariance;
  for (int axis = 0; axis < 3; ++axis) {
    const int next = (axis + 1) % 3;
    const double root = fields.Take("covariance", -1e6, 1e6);
    correlated(axis, next) = correlated(next, axis) = root * std::abs(root);
  }
  // Rounding can leave correlations that no covariance has.
  const bool is_definite = correlated.determinant() > 0 &&
                           std::pow(correlated(0, 1), 2) < correlated(0, 0) * correlated(1, 1);
  return is_definite ? correlated : covariance;
}

/// Among the later columns. One that is only called "heading" is as often the course over the
/// ground.
std::optional<size_t> HeadingColumn(const FixFile& file, const PositionLayout& layout) {
  constexpr std::array<std::string_view, 4> kSureNames{"hdt", "dual_antenna_heading",
                                                       "antenna_heading", "baseline_heading"};
  const std::vector<std::string>& names = layout.later_columns;
  if (file.heading_column.empty()) {
    const auto found = std::ranges::find_first_of(names, kSureNames);
    return found == names.end() ? std::nullopt : std::optional<size_t>(found - names.begin());
  }
  const std::string wanted = Lowered(file.heading_column.substr(0, file.heading_column.find('(')));
  const auto found = std::ranges::find(names, wanted);
  if (found != names.end()) return found - names.begin();
  throw Error("its header has no column '{}' in degrees; check --heading-column",
              file.heading_column);
}

/// `fields` are those after the covariances. Where one is empty, the others cannot be told apart.
void TakeHeading(const FixFile& file, const PositionLayout& layout, PositionFields fields,
                 v1::GnssFix& fix) {
  const std::optional<size_t> column = HeadingColumn(file, layout);
  if (!column || file.heading_sigma_deg == 0 || fields.left() != layout.later_columns.size())
    return;
  fields.Skip(*column);
  if (fields.IsNextNan()) return;
  fix.set_heading_deg(fields.Take("the heading", -360, 360));
  fix.set_heading_sigma_deg(file.heading_sigma_deg);
}

/// Nothing for a row that no satellite gave: no solution, or dead reckoning.
std::optional<v1::GnssFix> ParsePositionRow(std::string_view line, const FixFile& file,
                                            PositionLayout& layout) {
  // SBAS counts as code differential, and precise point positioning as float.
  static const std::map<int, v1::GnssFix::Quality> kQualities{{1, v1::GnssFix::RTK_FIXED},
                                                              {2, v1::GnssFix::RTK_FLOAT},
                                                              {3, v1::GnssFix::CODE_DIFFERENTIAL},
                                                              {4, v1::GnssFix::CODE_DIFFERENTIAL},
                                                              {5, v1::GnssFix::SINGLE},
                                                              {6, v1::GnssFix::RTK_FLOAT}};
  PositionFields fields(line);
  v1::GnssFix fix;
  const bool is_date = line.find(':') != std::string_view::npos;
  fix.set_time_ns(ToUnixNanoseconds(TakeFixTime(is_date, layout.clock, fields)));
  fix.set_arrival_time_ns(fix.time_ns());
  const Geodetic place = TakePlace(layout.form, fields);
  *fix.mutable_position() = ToProto(place);
  const auto quality = kQualities.find(fields.TakeWhole("Q", 0, 7));
  if (quality == kQualities.end()) return std::nullopt;
  fix.set_quality(quality->second);
  fix.set_satellites(fields.TakeWhole("ns", 0, 255));

  Eigen::Matrix3d enu_from_file = EcefFromEnu(place).transpose();
  if (layout.form != PositionForm::kEcef) enu_from_file << 0, 1, 0, 1, 0, 0, 0, 0, 1;
  const Eigen::Matrix3d covariance =
      enu_from_file * TakeCovariance(fields) * enu_from_file.transpose();
  fix.mutable_covariance_enu_m2()->Add(covariance.data(), covariance.data() + 9);
  TakeHeading(file, layout, fields, fix);
  if (!layout.has_velocity) return fix;

  fields.Take("age", -1e9, 1e9);
  fields.Take("ratio", 0, 1e9);
  Eigen::Vector3d velocity_mps;
  for (double& part : velocity_mps) part = fields.Take("velocity", -kMaxSpeedMps, kMaxSpeedMps);
  double sigma_mps = 0;
  for (int axis = 0; axis < 3; ++axis) {
    sigma_mps = std::max(sigma_mps, fields.Take("velocity's deviation", 0, 1e6));
  }
  // RTKLIB writes zeros when it has not estimated the velocity.
  if (sigma_mps == 0) return fix;
  *fix.mutable_velocity_enu_mps() = ToProto(Eigen::Vector3d(enu_from_file * velocity_mps));
  fix.set_velocity_sigma_mps(sigma_mps);
  return fix;
}

std::vector<v1::GnssFix> ReadPositionFile(const FixFile& file) {
  const std::string& path = file.path;
  PositionLayout layout{.clock = file.clock};
  std::vector<v1::GnssFix> fixes;
  ForEachTableLine(path, [&](std::string_view line) {
    const char first = line[line.find_first_not_of(" \t\"")];
    if (first == '$') throw Error("it looks like NMEA, which is read only from a regular file");
    const bool is_row = first >= '0' && first <= '9';
    if (!is_row && (fixes.empty() || first == '%' || first == '#')) {
      ReadPositionComment(line, layout);
    } else if (layout.clock.empty()) {
      throw Error(
          "no RTKLIB header says whether its times are GPST or UTC, which differ by 18 s; "
          "state it with --fixes-clock");
    } else if (std::optional<v1::GnssFix> fix = ParsePositionRow(line, file, layout)) {
      fixes.push_back(*std::move(fix));
    }
  });
  if (fixes.empty()) throw Error("{}: has no positions in RTKLIB's layout", path);
  std::ranges::stable_sort(fixes, {}, &v1::GnssFix::time_ns);
  return fixes;
}

}  // namespace

std::vector<v1::GnssFix> ReadPositions(const std::string& path, const std::string& clock) {
  return ReadPositionFile({.path = path, .clock = clock});
}

std::vector<v1::GnssFix> ReadFixes(const FixFile& file, Remarks& remarks) {
  std::vector<v1::GnssFix> fixes =
      MayHoldNmea(file.path) ? ReadNmea(file, remarks) : ReadPositionFile(file);
  const auto headed = std::ranges::count_if(
      fixes, [](const v1::GnssFix& fix) { return fix.heading_sigma_deg() > 0; });
  if (headed > 0) {
    remarks.notes.push_back(fmt::format(
        "{} of the {} fixes have a heading; if the second antenna is not straight ahead of the "
        "first, give --antenna-heading",
        headed, fixes.size()));
  } else if (!file.heading_column.empty() && file.heading_sigma_deg > 0) {
    throw Error("{}: no row has a value in '{}' and in each other column; check --heading-column",
                file.path, file.heading_column);
  }
  return fixes;
}

}  // namespace wayfix::csv
