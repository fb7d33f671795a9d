#include "core/gnss/gps_time.h"

#include <array>
#include <cmath>

namespace wayfix::gnss {
namespace {

namespace chrono = std::chrono;

constexpr Time StartOf(int year, int month) {
  return chrono::sys_days(chrono::year(year) / month / 1);
}

/// The instants that follow a leap second.
constexpr std::array kLeaps = {
    StartOf(1981, 7), StartOf(1982, 7), StartOf(1983, 7), StartOf(1985, 7), StartOf(1988, 1),
    StartOf(1990, 1), StartOf(1991, 1), StartOf(1992, 7), StartOf(1993, 7), StartOf(1994, 7),
    StartOf(1996, 1), StartOf(1997, 7), StartOf(1999, 1), StartOf(2006, 1), StartOf(2009, 1),
    StartOf(2012, 7), StartOf(2015, 7), StartOf(2017, 1)};

std::optional<GpsTime> IfPlausible(GpsTime time) {
  return IsPlausible(time) ? std::optional(time) : std::nullopt;
}

}  // namespace

std::optional<GpsTime> FromWeek(int week, double seconds) {
  const bool in_range = week >= 0 && week < kLastWeek && std::abs(seconds) < 2 * ToSeconds(kWeek);
  if (!in_range) return std::nullopt;
  return IfPlausible(GpsTime(week * kWeek + FromSeconds(seconds)));
}

std::optional<GpsTime> FromCalendar(int year, int month, int day, int hour, int minute,
                                    double second) {
  const bool in_range = year >= 1980 && year < 2200 && month >= 1 && month <= 12 && day >= 1 &&
                        day <= 31 && hour >= 0 && hour < 24 && minute >= 0 && minute < 60 &&
                        second >= 0 && second < 61;
  if (!in_range) return std::nullopt;
  const chrono::year_month_day date = chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  const Duration of_day = chrono::hours(hour) + chrono::minutes(minute) + FromSeconds(second);
  return IfPlausible(GpsTime(chrono::sys_days(date) - kGpsEpoch + of_day));
}

GpsTime Nearest(GpsTime near, Duration phase, Duration period) {
  Duration ahead = (phase - near.time_since_epoch()) % period;
  if (ahead > period / 2) ahead -= period;
  if (ahead < -period / 2) ahead += period;
  return near + ahead;
}

Duration LeapSeconds(GpsTime time) {
  Duration lead{0};
  for (const Time leap : kLeaps) {
    if (kGpsEpoch + time.time_since_epoch() - lead > leap) lead += chrono::seconds(1);
  }
  return lead;
}

Time ToUtc(GpsTime time) { return kGpsEpoch + time.time_since_epoch() - LeapSeconds(time); }

GpsTime FromUtc(Time time) {
  Duration lead{0};
  for (const Time leap : kLeaps) {
    if (time >= leap) lead += chrono::seconds(1);
  }
  return GpsTime(time - kGpsEpoch + lead);
}

GpsTime FromUtcReading(GpsTime reading) { return FromUtc(kGpsEpoch + reading.time_since_epoch()); }

GpsTime FromGlonassTimeOfDay(GpsTime near, Duration time_of_day) {
  return Nearest(near, time_of_day - kMoscowOffset + LeapSeconds(near), kDay);
}

}  // namespace wayfix::gnss
