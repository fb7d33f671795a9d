#include "core/formats/gnss/rinex_navigation.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/formats/gnss/broadcast.h"
#include "core/gnss/navigation.h"

namespace wayfix::gnss {
namespace {

constexpr size_t kNavigationFieldWidth = 19;

/// Flags and small counts are written as floating-point numbers.
int Whole(double value) { return static_cast<int>(std::clamp(value, -1e6, 1e6)); }

KeplerEphemeris ToKepler(Satellite satellite, GpsTime toc, const std::vector<double>& values) {
  // Galileo's data source: the clock refers to E5a, not E5b.
  constexpr int kFnavBit = 2;
  const Duration lag = satellite.system == System::kBeidou ? kBeidouLag : Duration(0);
  KeplerEphemeris orbit{.satellite = satellite, .toc = toc + lag};
  orbit.af0_s = values[0];
  orbit.af1_sps = values[1];
  orbit.af2_sps2 = values[2];
  orbit.crs_m = values[4];
  orbit.delta_n_radps = values[5];
  orbit.m0_rad = values[6];
  orbit.cuc_rad = values[7];
  orbit.eccentricity = values[8];
  orbit.cus_rad = values[9];
  orbit.sqrt_a_sqrtm = values[10];
  // Writers disagree on the week number, but not on the date.
  orbit.toe = Nearest(toc, FromSeconds(std::clamp(values[11], -1e6, 1e6)), kWeek) + lag;
  orbit.cic_rad = values[12];
  orbit.omega0_rad = values[13];
  orbit.cis_rad = values[14];
  orbit.i0_rad = values[15];
  orbit.crc_m = values[16];
  orbit.perigee_rad = values[17];
  orbit.omega_dot_radps = values[18];
  orbit.i_dot_radps = values[19];
  orbit.healthy = IsLnavHealthy(satellite.system, Whole(values[24]));
  orbit.group_delay_s = values[25];
  if (satellite.system == System::kGalileo) {
    if (values[23] < 0) orbit.healthy = false;  // No accuracy is predicted.
    if ((Whole(values[20]) & kFnavBit) == 0) orbit.group_delay_s = values[26];
  }
  return orbit;
}

GlonassEphemeris ToGlonass(Satellite satellite, GpsTime utc, const std::vector<double>& values) {
  GlonassEphemeris orbit{.satellite = satellite, .toe = FromUtcReading(utc)};
  orbit.clock_bias_s = values[0];
  orbit.clock_drift_sps = values[1];
  for (size_t axis = 0; axis < 3; ++axis) {
    orbit.position_m[axis] = 1e3 * values[3 + 4 * axis];
    orbit.velocity_mps[axis] = 1e3 * values[4 + 4 * axis];
    orbit.acceleration_mps2[axis] = 1e3 * values[5 + 4 * axis];
  }
  orbit.healthy = values[6] == 0;
  // Some writers give a negative channel as an unsigned byte.
  orbit.channel = Whole(values[10] > 127 ? values[10] - 256 : values[10]);
  return orbit;
}

/// Version 2 has a file type for each system.
std::optional<Satellite> Version2Satellite(std::string_view line, char file_type) {
  constexpr std::string_view kFileTypes = "NGLEJ";
  constexpr std::string_view kLetters = "GREEJ";
  const size_t index = kFileTypes.find(file_type);
  if (index == std::string_view::npos) return std::nullopt;
  return ParseSatellite(kLetters[index] + std::string(Columns(line, 0, 2)));
}

}  // namespace

void RinexNavigation::Start(std::optional<Satellite> satellite) {
  if (inside_message()) throw Error("the message before this line is cut short");
  satellite_ = satellite;
  values_.clear();
  if (satellite) lines_left_ = satellite->system == System::kGlonass ? 4 : 8;
}

void RinexNavigation::StartVersion4(std::string_view line) {
  constexpr std::array<std::string_view, 6> kKinds = {"LNAV", "FDMA", "INAV", "FNAV", "D1", "D2"};
  const std::string_view kind = Trim(Columns(line, 10, 4));
  const bool known = line.starts_with("> EPH") && std::ranges::count(kKinds, kind) != 0;
  Start(known ? ParseSatellite(Columns(line, 6, 3)) : std::nullopt);
  if (line.starts_with("> ION G") && kind == "LNAV") lines_left_ = 3;
}

void RinexNavigation::Read(std::string_view line, const RinexHeader& header,
                           std::vector<Record>& records) {
  if (line.empty() || (!inside_message() && Trim(line).empty())) return;
  if (header.version >= 400) {
    if (line[0] == '>') return StartVersion4(line);
  } else if (header.version >= 300) {
    if (line[0] != ' ') Start(ParseSatellite(Columns(line, 0, 3)));
  } else if (Column(line, 1) != ' ') {
    Start(Version2Satellite(line, header.file_type));
  }
  if (!inside_message()) return;

  const size_t margin = header.version < 300 ? 3 : 4;
  const bool first_line = values_.empty();
  if (first_line) time_ = RinexTime(Columns(line, margin, kNavigationFieldWidth));
  for (size_t field = first_line ? 1 : 0; field < 4; ++field) {
    values_.push_back(
        RinexNumber(line, margin + field * kNavigationFieldWidth, kNavigationFieldWidth));
  }
  if (--lines_left_ == 0) Deliver(records);
}

void RinexNavigation::Deliver(std::vector<Record>& records) const {
  if (!satellite_) {
    records.emplace_back(Klobuchar{{values_[0], values_[1], values_[2], values_[3]},
                                   {values_[4], values_[5], values_[6], values_[7]}});
    return;
  }
  const Ephemeris ephemeris = satellite_->system == System::kGlonass
                                  ? Ephemeris(ToGlonass(*satellite_, time_, values_))
                                  : Ephemeris(ToKepler(*satellite_, time_, values_));
  if (IsPlausible(ephemeris)) records.emplace_back(ephemeris);
}

}  // namespace wayfix::gnss
