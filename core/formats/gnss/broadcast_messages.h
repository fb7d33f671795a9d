#pragma once

#include <optional>
#include <string_view>

#include "core/formats/gnss/subframes.h"

// The layouts of the navigation messages, after each system's interface control document. Each
// function gives nothing until the pieces are complete and of one issue.

namespace wayfix::gnss {

std::optional<Ephemeris> ReadLnav(Satellite satellite, const SubframeAssembler::Pieces& subframes,
                                  GpsTime near);
std::optional<Ephemeris> ReadInav(Satellite satellite, const SubframeAssembler::Pieces& words,
                                  GpsTime near);
std::optional<Ephemeris> ReadD1(Satellite satellite, const SubframeAssembler::Pieces& subframes,
                                GpsTime near);
std::optional<Ephemeris> ReadD2(Satellite satellite, const SubframeAssembler::Pieces& pages,
                                GpsTime near);
std::optional<Ephemeris> ReadGlonassStrings(Satellite satellite, int channel,
                                            const SubframeAssembler::Pieces& strings, GpsTime near);

/// From GPS's subframe 4, if it is page 18.
std::optional<Klobuchar> ReadLnavIonosphere(std::string_view subframe);

}  // namespace wayfix::gnss
