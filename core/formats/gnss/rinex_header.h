#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/formats/gnss/decoder.h"

namespace wayfix::gnss {

/// The columns from `first` on, counted from 0. Writers drop trailing blanks, so they may be fewer.
std::string_view Columns(std::string_view line, size_t first, size_t width);
/// A blank where the line is shorter.
char Column(std::string_view line, size_t index);

/// The number in these columns, and 0 if they are blank. Throws an Error for anything else, and if
/// the line ends inside the number.
double RinexNumber(std::string_view line, size_t first, size_t width);
int RinexInteger(std::string_view line, size_t first, size_t width);

/// Reads "yyyy mm dd hh mm ss.s", or a two-digit year, with no change of time scale.
GpsTime RinexTime(std::string_view text);

/// What the header of a RINEX file says, as far as it matters here.
struct RinexHeader {
  struct ObservationType {
    /// Such as "L1C", or "L1" in version 2.
    std::string name;
    double divisor = 1;
  };

  /// Takes in one line. Throws an Error if it is malformed.
  void Read(std::string_view line);

  /// The columns of a system's observations, by its letter. Null if the header has none.
  const std::vector<ObservationType>* TypesOf(char letter) const;
  /// The marker's approximate position with the antenna's offset, if there is one.
  std::optional<StationPosition> AntennaPosition() const;
  /// From the scale that the epochs are in.
  GpsTime ToGpsTime(GpsTime time) const;

  /// Times 100.
  int version = 0;
  char file_type = ' ';
  char system = ' ';
  bool complete = false;
  std::optional<Klobuchar> ionosphere;
  /// Version 2: whether GPS's phases on L1 and L2 come from a squaring receiver.
  std::array<bool, 2> half_wavelength{};

 private:
  std::string TypeName(std::string_view word) const;
  void ReadVersion(std::string_view line);
  void ReadTypes(std::string_view line);
  void ReadScale(std::string_view line);
  void ReadIonosphere(std::string_view line, size_t first, bool alpha);

  std::map<char, std::vector<ObservationType>> types_;
  char continued_system_ = ' ';
  double continued_divisor_ = 1;
  std::string time_system_;
  std::array<double, 3> marker_ecef_m_{};
  std::array<double, 3> antenna_up_east_north_m_{};
};

}  // namespace wayfix::gnss
