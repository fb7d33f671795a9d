#pragma once

#include <deque>
#include <map>
#include <optional>

#include "core/gnss/ephemeris.h"

namespace wayfix::gnss {

/// Whether the numbers could describe a navigation satellite.
bool IsPlausible(const Ephemeris& ephemeris);

/// What the satellites have broadcast lately. Its size is bounded, so add in order of time.
class Navigation {
 public:
  /// Both ignore what is not plausible.
  void Add(const Ephemeris& ephemeris);
  void Add(const Klobuchar& ionosphere);

  /// The ephemeris closest to `time`. Null if that is too old or marks the satellite unhealthy.
  /// The pointer holds until the next Add().
  const Ephemeris* Find(Satellite satellite, GpsTime time) const;

  const std::optional<Klobuchar>& ionosphere() const { return ionosphere_; }

 private:
  std::map<Satellite, std::deque<Ephemeris>> ephemerides_;
  std::optional<Klobuchar> ionosphere_;
};

}  // namespace wayfix::gnss
