#pragma once

#include <string>
#include <vector>

#include "core/formats/gnss/bits.h"
#include "core/gnss/ephemeris.h"

// Writers of the formats, to make test data.

namespace wayfix::gnss::encode {

std::string HeaderLine(const std::string& content, const std::string& label);

/// Small files: RINEX 2.11 with wrapped lines and an event, a header of 3.02 with a scale factor,
/// and three epochs under that header in Hatanaka's compression.
std::string Version2File();
std::string BeidouHeader();
std::string CompactFile();

/// RINEX 3.04, for the signals of the simulated receivers.
std::string RinexObservationFile(const std::vector<Epoch>& epochs);
std::string RinexNavigationFile(const std::vector<Ephemeris>& ephemerides);

std::string RtcmFrame(const BitWriter& message);
std::string Rtcm1005(const std::array<double, 3>& ecef_m);
/// An MSM4 for each of GPS, GLONASS and Galileo. `ephemerides` give GLONASS's channels.
std::string RtcmMsm4(const Epoch& epoch, const std::vector<Ephemeris>& ephemerides,
                     int lock_indicator);

std::string UbxFrame(uint8_t id, const std::string& payload);
std::string UbxRawx(const Epoch& epoch, uint16_t lock_ms);

}  // namespace wayfix::gnss::encode
