#include "core/formats/gnss/rinex_header.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/geo/earth.h"

namespace wayfix::gnss {
namespace {

constexpr size_t kLabelColumn = 60;
constexpr size_t kMaxObservationTypes = 200;

std::vector<std::string_view> WordsOf(std::string_view text) {
  std::vector<std::string_view> words = Split(text, ' ');
  std::erase(words, "");
  return words;
}

/// For a message: the file's own bytes may be anything.
std::string Printable(std::string_view text) {
  std::string printable(Trim(text));
  std::ranges::replace_if(printable, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return printable;
}

std::array<double, 3> ReadTriple(std::string_view line) {
  return {RinexNumber(line, 0, 14), RinexNumber(line, 14, 14), RinexNumber(line, 28, 14)};
}

}  // namespace

std::string_view Columns(std::string_view line, size_t first, size_t width) {
  return first < line.size() ? line.substr(first, width) : std::string_view();
}

char Column(std::string_view line, size_t index) { return index < line.size() ? line[index] : ' '; }

double RinexNumber(std::string_view line, size_t first, size_t width) {
  const std::string_view field = Columns(line, first, width);
  if (field.find_first_not_of(' ') == std::string_view::npos) return 0;
  if (field.size() < width) throw Error("it is cut short inside the number '{}'", Printable(field));
  if (const std::optional<double> number = ParseNumber(field)) return *number;
  // Fortran writes the exponent of a double with a D.
  std::string respelled(field);
  std::ranges::replace_if(
      respelled, [](char letter) { return letter == 'D' || letter == 'd'; }, 'E');
  if (const std::optional<double> number = ParseNumber(respelled)) return *number;
  throw Error("'{}' in column {} is not a number", Printable(field), first + 1);
}

int RinexInteger(std::string_view line, size_t first, size_t width) {
  const double number = RinexNumber(line, first, width);
  if (number < 0 || number > 1e6) throw Error("{} in column {} is out of range", number, first + 1);
  return static_cast<int>(number);
}

GpsTime RinexTime(std::string_view text) {
  std::vector<double> parts;
  for (const std::string_view word : WordsOf(text)) {
    const double part = ParseNumber(word).value_or(-1);
    parts.push_back(part >= 0 && part < 1e4 ? part : -1);
  }
  std::optional<GpsTime> time;
  if (parts.size() == 6 && parts[0] >= 0) {
    const auto whole = [&](size_t index) { return static_cast<int>(parts[index]); };
    const int year = whole(0) >= 100 ? whole(0) : 1980 + (whole(0) + 20) % 100;
    time = FromCalendar(year, whole(1), whole(2), whole(3), whole(4), parts[5]);
  }
  if (!time) throw Error("'{}' is not a date and time", Printable(text));
  return *time;
}

void RinexHeader::Read(std::string_view line) {
  const std::string_view label = Trim(Columns(line, kLabelColumn, 20));
  if (label == "RINEX VERSION / TYPE") {
    ReadVersion(line);
  } else if (label == "SYS / # / OBS TYPES" || label == "# / TYPES OF OBSERV") {
    ReadTypes(line);
  } else if (label == "SYS / SCALE FACTOR") {
    ReadScale(line);
  } else if (label == "APPROX POSITION XYZ") {
    marker_ecef_m_ = ReadTriple(line);
  } else if (label == "ANTENNA: DELTA H/E/N") {
    antenna_up_east_north_m_ = ReadTriple(line);
  } else if (label == "TIME OF FIRST OBS") {
    time_system_ = Trim(Columns(line, 48, 3));
  } else if (label == "WAVELENGTH FACT L1/2" && RinexInteger(line, 12, 6) == 0) {
    half_wavelength = {RinexInteger(line, 0, 6) == 2, RinexInteger(line, 6, 6) == 2};
  } else if (label == "ION ALPHA" || label == "ION BETA") {
    ReadIonosphere(line, 2, label == "ION ALPHA");
  } else if (label == "IONOSPHERIC CORR" && line.starts_with("GPS")) {
    ReadIonosphere(line, 5, line[3] == 'A');
  } else if (label == "END OF HEADER") {
    if (version == 0) throw Error("the header has no RINEX VERSION / TYPE");
    if (file_type == 'O' && types_.empty()) throw Error("the header lists no observation types");
    complete = true;
  }
}

void RinexHeader::ReadVersion(std::string_view line) {
  const double number = RinexNumber(line, 0, 9);
  if (number < 2 || number >= 5) throw Error("it is RINEX {}; versions 2 to 4 are read", number);
  // A file that was joined from several repeats its header, which cannot change its kind.
  if (complete) return;
  version = static_cast<int>(std::lround(100 * number));
  file_type = line[20];
  system = line[40];
  if (std::string_view("ONGHLEJ").find(file_type) == std::string_view::npos) {
    throw Error("it is a RINEX file of '{}', not of observations or navigation data",
                Printable(Columns(line, 20, 20)));
  }
}

std::string RinexHeader::TypeName(std::string_view word) const {
  std::string name(word);
  name.resize(3, ' ');
  // Version 3.02 alone calls BeiDou's B1I band 1, which later became B1C's.
  const bool b1i = version < 304 || name[2] == 'I' || name[2] == 'Q';
  if (continued_system_ == 'C' && name[1] == '1' && b1i) name[1] = '2';
  return name;
}

void RinexHeader::ReadTypes(std::string_view line) {
  if (!Trim(Columns(line, 0, 6)).empty()) {
    continued_system_ = version < 300 ? ' ' : line[0];
    types_[continued_system_].clear();
  }
  std::vector<ObservationType>& types = types_[continued_system_];
  for (const std::string_view word : WordsOf(Columns(line, 6, kLabelColumn - 6))) {
    types.push_back({TypeName(word)});
  }
  if (types.size() > kMaxObservationTypes) {
    throw Error("a system has over {} observation types", kMaxObservationTypes);
  }
}

void RinexHeader::ReadScale(std::string_view line) {
  if (line[0] != ' ') {
    continued_system_ = line[0];
    continued_divisor_ = std::max(RinexInteger(line, 2, 4), 1);
  }
  std::string names;
  for (const std::string_view word : WordsOf(Columns(line, 10, kLabelColumn - 10))) {
    names += TypeName(word) + ' ';
  }
  for (ObservationType& type : types_[continued_system_]) {
    if (names.empty() || names.find(type.name) != std::string::npos) {
      type.divisor = continued_divisor_;
    }
  }
}

void RinexHeader::ReadIonosphere(std::string_view line, size_t first, bool alpha) {
  if (!ionosphere) ionosphere.emplace();
  for (size_t index = 0; index < 4; ++index) {
    (alpha ? ionosphere->alpha : ionosphere->beta)[index] =
        RinexNumber(line, first + 12 * index, 12);
  }
}

const std::vector<RinexHeader::ObservationType>* RinexHeader::TypesOf(char letter) const {
  const auto types = types_.find(version < 300 ? ' ' : letter);
  return types == types_.end() || types->second.empty() ? nullptr : &types->second;
}

std::optional<StationPosition> RinexHeader::AntennaPosition() const {
  const Eigen::Vector3d marker_m(marker_ecef_m_.data());
  if (marker_m.isZero()) return std::nullopt;
  const auto [up_m, east_m, north_m] = antenna_up_east_north_m_;
  const Eigen::Vector3d antenna_m = ToEcef(Displace(FromEcef(marker_m), {east_m, north_m, up_m}));
  return StationPosition{{antenna_m.x(), antenna_m.y(), antenna_m.z()}};
}

GpsTime RinexHeader::ToGpsTime(GpsTime time) const {
  const bool stated = !time_system_.empty();
  if (stated ? time_system_ == "BDT" : system == 'C') return time + kBeidouLag;
  // In RINEX, GLONASS time stands for UTC.
  if (stated ? time_system_ == "GLO" || time_system_ == "UTC" : system == 'R') {
    return FromUtcReading(time);
  }
  return time;
}

}  // namespace wayfix::gnss
