#include "tools/sim/rinex_writer.h"

#include <fmt/format.h>

#include <initializer_list>

#include "core/base/file.h"
#include "tools/sim/sky.h"

namespace wayfix::sim {
namespace {

std::string HeaderLine(std::string_view content, std::string_view label) {
  return fmt::format("{:<60}{}\n", content, label);
}

std::string FirstLines(std::string_view kind) {
  return HeaderLine(fmt::format("     3.04           {:<20}M", kind), "RINEX VERSION / TYPE") +
         HeaderLine("wayfix simulate", "PGM / RUN BY / DATE");
}

std::string ObservationHeader(std::string_view marker, const v1::Vector3& position_m) {
  return FirstLines("OBSERVATION DATA") + HeaderLine(marker, "MARKER NAME") +
         HeaderLine(fmt::format("{:14.4f}{:14.4f}{:14.4f}", position_m.x(), position_m.y(),
                                position_m.z()),
                    "APPROX POSITION XYZ") +
         HeaderLine("G    8 C1C L1C D1C S1C C2W L2W D2W S2W", "SYS / # / OBS TYPES") +
         HeaderLine("E    8 C1C L1C D1C S1C C7Q L7Q D7Q S7Q", "SYS / # / OBS TYPES") +
         HeaderLine("  2024     6     5    12     0    0.0000000     GPS", "TIME OF FIRST OBS") +
         HeaderLine("", "END OF HEADER");
}

/// A satellite's two signals follow each other.
std::string EpochText(const v1::GnssEpoch& epoch) {
  const int64_t elapsed_ms = (epoch.time_gps_ns() - kStartGpsNs) / 1'000'000;
  std::string text =
      fmt::format("> 2024 06 05 {:02} {:02}{:11.7f}  0{:3}", 12 + elapsed_ms / 3'600'000,
                  elapsed_ms / 60'000 % 60, 1e-3 * (elapsed_ms % 60'000), epoch.signals_size() / 2);
  for (const v1::GnssSignal& signal : epoch.signals()) {
    if (signal.code() == "1C") text += "\n" + signal.satellite();
    text += fmt::format("{:14.3f}  {:14.3f}{} {:14.3f}  {:14.3f}  ", signal.pseudorange_m(),
                        signal.phase_cycles(), signal.lost_lock() ? '1' : ' ', signal.doppler_hz(),
                        signal.cn0_dbhz());
  }
  return text + "\n";
}

std::string Numbers(std::string start, std::initializer_list<double> values) {
  for (const double value : values) start += fmt::format("{:19.12E}", value);
  return start + "\n";
}

std::string EphemerisText(const v1::KeplerEphemeris& orbit) {
  constexpr double kIssue = 1;
  constexpr double kGalileoInav = 517;
  const bool galileo = orbit.satellite()[0] == 'E';
  return Numbers(orbit.satellite() + " 2024 06 05 12 00 00", {orbit.af0_s(), orbit.af1_sps(), 0}) +
         Numbers("    ", {kIssue, 0, 0, orbit.m0_rad()}) +
         Numbers("    ", {0, 0, 0, orbit.sqrt_a_sqrtm()}) +
         Numbers("    ", {kStartSecondOfWeek, 0, orbit.omega0_rad(), 0}) +
         Numbers("    ", {orbit.i0_rad(), 0, 0, 0}) +
         Numbers("    ", {0, galileo ? kGalileoInav : 1, kStartWeek, 0}) +
         Numbers("    ", {2, 0, 0, galileo ? 0 : kIssue}) +
         Numbers("    ", {kStartSecondOfWeek - 600, 4});
}

}  // namespace

void RinexWriter::Add(const v1::GnssRaw& frame) {
  if (frame.has_rover_epoch()) rover_ += EpochText(frame.rover_epoch());
  if (frame.has_base_epoch()) base_ += EpochText(frame.base_epoch());
  if (frame.has_base_position_ecef_m()) base_position_m_ = frame.base_position_ecef_m();
  for (const v1::KeplerEphemeris& orbit : frame.ephemerides().kepler()) {
    navigation_ += EphemerisText(orbit);
  }
}

void RinexWriter::Write(const std::filesystem::path& prefix) const {
  WriteFile(prefix.string() + ".rover.obs", ObservationHeader("ROVER", {}) + rover_);
  WriteFile(prefix.string() + ".base.obs", ObservationHeader("BASE", base_position_m_) + base_);
  WriteFile(prefix.string() + ".nav",
            FirstLines("N: GNSS NAV DATA") + HeaderLine("", "END OF HEADER") + navigation_);
}

}  // namespace wayfix::sim
