#pragma once

#include <chrono>
#include <optional>

#include "core/geo/time.h"

namespace wayfix::gnss {

/// Tags the GPS time scale, which starts on 1980-01-06 and has no leap seconds.
struct GpsClock {
  using duration = Duration;
};
using GpsTime = std::chrono::time_point<GpsClock, Duration>;

constexpr Time kGpsEpoch = std::chrono::sys_days(std::chrono::year(1980) / 1 / 6);
constexpr Duration kDay = std::chrono::days(1);
constexpr Duration kWeek = std::chrono::weeks(1);

/// GPS time minus BeiDou time.
constexpr Duration kBeidouLag = std::chrono::seconds(14);
/// GLONASS time minus UTC.
constexpr Duration kMoscowOffset = std::chrono::hours(3);
/// The GPS weeks in which the other systems' week numbers start.
constexpr int kFirstGalileoWeek = 1024;
constexpr int kFirstBeidouWeek = 1356;
/// In 2133. Input is held below it, so that sums and differences of times cannot overflow.
constexpr int kLastWeek = 8000;

constexpr bool IsPlausible(GpsTime time) {
  return time >= GpsTime() && time < GpsTime(kLastWeek * kWeek);
}

constexpr int WeekOf(GpsTime time) { return static_cast<int>(time.time_since_epoch() / kWeek); }
constexpr double SecondsOfWeek(GpsTime time) { return ToSeconds(time.time_since_epoch() % kWeek); }

/// Nothing if either number is out of range.
std::optional<GpsTime> FromWeek(int week, double seconds);

/// A date and a time of day on the GPS scale. Nothing if there is no such instant.
std::optional<GpsTime> FromCalendar(int year, int month, int day, int hour, int minute,
                                    double second);

/// The instant closest to `near` that lies `phase` into a `period`, such as a week or a day.
GpsTime Nearest(GpsTime near, Duration phase, Duration period);

/// GPS time minus UTC, from a table that ends with the leap second of 2016-12-31.
Duration LeapSeconds(GpsTime time);

Time ToUtc(GpsTime time);
GpsTime FromUtc(Time time);
/// For a UTC date and time that were read as if they were on the GPS scale.
GpsTime FromUtcReading(GpsTime reading);

/// The instant closest to `near` that has this time of day on the GLONASS scale.
GpsTime FromGlonassTimeOfDay(GpsTime near, Duration time_of_day);

}  // namespace wayfix::gnss
