// Each channel's clock against the others'.

#include <fmt/format.h>

#include <cmath>

#include "core/base/text.h"
#include "core/gnss/gps_time.h"
#include "tools/check/alignment.h"
#include "tools/check/checks.h"
#include "tools/check/repair.h"

namespace wayfix::check {
namespace {

/// From 1970 to 1980-01-06, where GPS time starts.
constexpr double kGpsEpochS = ToSeconds(gnss::kGpsEpoch.time_since_epoch());
constexpr double kDayS = 86'400;
constexpr double kWeekS = 7 * kDayS;
/// GPS time less UTC since 2017, and TAI less GPS time.
constexpr double kTodaysLeapS = 18;
constexpr double kTaiLeadS = 19;
/// At 15 m/s this is half a metre. Less is within what sensors' own filters delay.
constexpr double kHarmlessOffsetS = 0.03;
/// An offset known no better than this does not clear the clock of a small error.
constexpr double kUsefulSigmaS = 0.05;

struct ClockReading {
  ClockOffset offset;
  /// No sound log could give this evidence.
  bool is_certain = false;
};

bool IsSignificant(double offset_s, double sigma_s) {
  // The jackknife has seven degrees of freedom, with which four sigmas are one chance in 200.
  return std::abs(offset_s) > std::max(kHarmlessOffsetS, 4 * sigma_s);
}

double LeapSecondsAt(double unix_s) {
  const Time time = FromUnixNanoseconds(0) + FromSeconds(std::max(unix_s, kGpsEpochS));
  return ToSeconds(gnss::LeapSeconds(gnss::FromUtc(time)));
}

/// Whether the two surely share no time, though either may go on beyond what was read.
bool AreDisjoint(const ChannelSummary& one, const ChannelSummary& other) {
  const ChannelSummary& earlier = one.first_s < other.first_s ? one : other;
  const ChannelSummary& later = one.first_s < other.first_s ? other : one;
  return later.first_s - earlier.last_s > (earlier.complete ? 1 : kWeekS);
}

/// Sensors are started and stopped at about the same time, which dates them roughly.
std::optional<ClockReading> ReadSpans(const ChannelSummary& summary, const ChannelSummary& base,
                                      ClockOffset offset) {
  constexpr double kStartUpSigmaS = 30;
  constexpr double kMinOffsetS = 10;
  constexpr double kAgreement = 10;
  const double starts_s = summary.first_s - base.first_s;
  const double ends_s = summary.expected_last_s - base.expected_last_s;
  const bool has_ends = std::isfinite(ends_s);
  const double period_s = std::fmax(std::fmax(summary.period_s, base.period_s), 0.1);
  offset.basis = "span";
  offset.offset_s = has_ends ? (starts_s + ends_s) / 2 : starts_s;
  offset.sigma_s = has_ends ? std::abs(ends_s - starts_s) / 2 + period_s : kStartUpSigmaS;
  if (AreDisjoint(summary, base)) {
    // A few frames from before or after the drive are no proof.
    const bool are_alike = offset.sigma_s < 1 + (base.last_s - base.first_s) / 4;
    return ClockReading{offset, are_alike || std::abs(offset.offset_s) > kDayS};
  }
  // One that starts late by some time is seldom stopped late by just as much.
  const bool ends_agree =
      std::abs(offset.offset_s) > std::max(kMinOffsetS, kAgreement * offset.sigma_s);
  const bool seem_disjoint =
      summary.first_s > base.expected_last_s + 1 || base.first_s > summary.expected_last_s + 1;
  return ends_agree || seem_disjoint ? std::optional(ClockReading{offset}) : std::nullopt;
}

std::optional<ClockReading> ReadClock(Inquiry& inquiry, Channel channel, Channel base) {
  // Over this long, two drives do not match by chance.
  constexpr double kConvincingS = 20;

  constexpr double kLatencySigmaS = 0.1;
  const ChannelSummary& summary = inquiry.survey.channels[channel];
  const ChannelSummary& base_summary = inquiry.survey.channels[base];
  const bool disjoint = AreDisjoint(summary, base_summary);
  std::optional<Alignment> alignment;
  if (inquiry.witnesses[channel] && inquiry.witnesses[base]) {
    alignment = Align(*inquiry.witnesses[channel], *inquiry.witnesses[base]);
  }
  // A sensor that was switched on late is not compared where it truly fits, if that was not read.
  const auto is_whole = [&](Channel one) {
    return inquiry.survey.channels[one].complete && !inquiry.survey.cut_short[one];
  };
  if (alignment &&
      (alignment->zero_was_tried || disjoint || (is_whole(channel) && is_whole(base)))) {
    inquiry.matched_offsets_s[channel] = alignment->offset_s;
    return ClockReading{{channel, base, alignment->offset_s, alignment->sigma_s, "motion"},
                        disjoint || alignment->matched_s > kConvincingS};
  }
  // Arrival times are the computer's, so latencies differ by as much as the sensors' clocks.
  const double lead_s = base_summary.latency_s - summary.latency_s;
  if (channel != kReference && base != kReference && !IsPlausibleLatency(-lead_s) &&
      std::abs(lead_s) > 2) {
    return ClockReading{{channel, base, lead_s, kLatencySigmaS, "arrival"}, disjoint};
  }
  return ReadSpans(summary, base_summary, {channel, base});
}

/// An offset that a mistake about time scales gives.
struct KnownOffset {
  std::string code;
  std::string words;
  double offset_s = 0;
};

/// `offset_s` is how far a clock is ahead of UTC, at `utc_s`.
std::optional<KnownOffset> NameOffset(double offset_s, double sigma_s, double utc_s) {
  constexpr double kSlackS = 0.5;
  // Beyond this, an offset near the leap seconds is as likely any other.
  constexpr double kMaxLeapDoubtS = 2.5;
  const double leap_s = LeapSecondsAt(utc_s);
  const double doubt_s = 3 * sigma_s + kSlackS;
  const auto nearest = [&](const std::vector<KnownOffset>& known, double tolerance_s) {
    const auto miss_of = [&](const KnownOffset& one) { return std::abs(one.offset_s - offset_s); };
    const KnownOffset& best = *std::ranges::min_element(known, {}, miss_of);
    return miss_of(best) <= tolerance_s ? std::optional(best) : std::nullopt;
  };
  if (std::abs(offset_s) < kDayS) {
    const std::string words = "it is on GPS time, which has no leap seconds";
    return nearest({{"clock_leap_seconds", words, leap_s > 0 ? leap_s : kTodaysLeapS},
                    {"clock_leap_seconds", words, kTodaysLeapS},
                    {"clock_leap_seconds", "it is on TAI, as PTP is", leap_s + kTaiLeadS}},
                   std::min(doubt_s, kMaxLeapDoubtS));
  }
  const double from_gps_s = leap_s - kGpsEpochS;
  const double weeks = std::round((from_gps_s - offset_s) / kWeekS);
  const std::string words = weeks == 0 ? "it counts GPS time from 1980, not Unix time from 1970"
                                       : "it counts GPS time from the start of a week";
  KnownOffset known{"clock_gps_time", words, from_gps_s - weeks * kWeekS};
  // No clock is ten years off by chance, to within an hour.
  if (weeks == 0 && std::abs(known.offset_s - offset_s) < kDayS / 24) {
    if (sigma_s < 1 && std::abs(offset_s + kGpsEpochS) < doubt_s) known.offset_s = -kGpsEpochS;
    return known;
  }
  return weeks > 0 ? nearest({known}, doubt_s) : std::nullopt;
}

using ClockReadings = PerChannel<std::optional<ClockReading>>;

double SigmaBetween(const ClockReading& one, const ClockReading& other) {
  return std::hypot(one.offset.sigma_s, other.offset.sigma_s);
}

/// Whether the first clock is surely ahead of the second, or behind it, by enough to matter.
bool ClocksDiffer(const Survey& survey, const ClockReading& one, const ClockReading& other) {
  double offset_s = one.offset.offset_s - other.offset.offset_s;
  const double sigma_s = SigmaBetween(one, other);
  // Spans that share no time prove an offset, however rough.
  const bool by_spans = (one.offset.basis == "span") != (other.offset.basis == "span");
  if (by_spans && std::abs(offset_s) > sigma_s) return true;
  if (!IsSignificant(offset_s, sigma_s)) return false;
  if (other.offset.channel == kImu) offset_s = -offset_s;
  if (one.offset.channel != kImu && other.offset.channel != kImu) return true;
  // An IMU's sample may be the mean over the step before it, which is half a step late.
  return offset_s < 0 ||
         offset_s > kHarmlessOffsetS + std::fmax(0, survey.channels[kImu].period_s / 2);
}

/// The channel whose clock is taken to be right. Between two, GNSS is trusted before the reference,
/// the IMU and the LiDAR.
Channel ChooseAnchor(const Inquiry& inquiry, const ClockReadings& readings) {
  // Raw GNSS data cannot be wrong. Being on UTC, by the look of an offset, outvotes any majority.
  constexpr double kRawScore = 1000;
  constexpr double kUtcScore = 10;
  constexpr PerChannel<double> kTieBreak{0.003, 0.002, 0.005, kRawScore, 0.001, 0.004};
  PerChannel<double> scores{};
  for (const Channel channel : kChannels) {
    if (!readings[channel]) continue;
    const double time_s = inquiry.survey.channels[channel].first_s;
    // A clock that counts from switch-on reads 1970.
    scores[channel] = kTieBreak[channel] + (time_s > kGpsEpochS ? kUtcScore : 0);
    for (const std::optional<ClockReading>& other : readings) {
      if (!other) continue;
      const double offset_s = other->offset.offset_s - readings[channel]->offset.offset_s;
      const double sigma_s = SigmaBetween(*other, *readings[channel]);
      if (NameOffset(offset_s, sigma_s, time_s)) scores[channel] += kUtcScore;
      scores[channel] += std::exp(-std::pow(offset_s / std::hypot(sigma_s, kUsefulSigmaS), 2) / 2);
    }
  }
  // A channel with no reading shares its span with the base, which speaks against any far offset.
  const double unread = std::ranges::count_if(kChannels, [&](Channel channel) {
    return !readings[channel] && inquiry.survey.channels[channel].has_times();
  });
  for (const Channel channel : kChannels) {
    if (readings[channel] && std::abs(readings[channel]->offset.offset_s) < 1)
      scores[channel] += unread / 2;
  }

  // A winner that is vaguely known hands over to a close neighbour that is known better.
  const Channel winner = kChannels[std::ranges::max_element(scores) - scores.begin()];
  const auto doubt_of = [&](Channel channel) {
    const ClockOffset& offset = readings[channel]->offset;
    return std::abs(offset.offset_s - readings[winner]->offset.offset_s) + offset.sigma_s;
  };
  Channel anchor = winner;
  for (const Channel channel : kChannels) {
    if (readings[channel] && doubt_of(channel) < doubt_of(anchor)) anchor = channel;
  }
  return anchor;
}

Finding ClockFinding(const ClockReading& wrong, const ClockReading& right, double utc_s) {
  constexpr double kGraveOffsetS = 0.1;
  const Channel channel = wrong.offset.channel;
  const double offset_s = wrong.offset.offset_s - right.offset.offset_s;
  const double sigma_s = SigmaBetween(wrong, right);
  const ClockReading& vaguer = wrong.offset.sigma_s > right.offset.sigma_s ? wrong : right;
  Finding finding{
      "clock_offset", Severity::kError, channel,
      fmt::format("its clock is {:.3f} s (+-{:.3f}) {} that of the {} channel, by their {}",
                  std::abs(offset_s), sigma_s, offset_s > 0 ? "ahead of" : "behind",
                  Name(right.offset.channel),
                  vaguer.offset.basis == "motion" ? "motion"
                  : vaguer.offset.basis == "span" ? "first and last times"
                                                  : "arrival times"),
      "Shift its times. To cure it, stamp all sensors from one clock, by PPS or PTP."};
  double shift_s = -offset_s;
  if (std::abs(offset_s) < kGraveOffsetS) finding.severity = Severity::kWarning;
  if (std::abs(offset_s) < 1) finding.remedy += fmt::format(" {}", kCalibrateAdvice);
  if (std::abs(offset_s) >= 1) {
    finding.code = "clock_far_off";
    if (wrong.is_certain && right.is_certain) finding.severity = Severity::kFatal;
    if (vaguer.offset.basis == "span" && !vaguer.is_certain) finding.severity = Severity::kWarning;
    if (sigma_s > kUsefulSigmaS) {
      finding.remedy = "Shift its times, and check again: this figure is too rough to drive by.";
    }
  }
  if (const std::optional<KnownOffset> known = NameOffset(offset_s, sigma_s, utc_s)) {
    finding.code = known->code;
    finding.evidence += ": " + known->words;
    finding.remedy = "Shift its times to UTC.";
    if (!IsSignificant(offset_s - known->offset_s, sigma_s)) shift_s = -known->offset_s;
  }
  finding.repair = {{"--shift", fmt::format("{}={:.3f}", Name(channel), shift_s)}};
  return finding;
}

/// Channels with no reading overlap the base. If that is moved by more than they last, they are on
/// its clock, and must move with it.
void ShiftCompanions(const PerChannel<ChannelSummary>& channels, const ClockReadings& readings,
                     Finding& finding) {
  const std::string value = finding.repair.front().value;
  const std::string amount = value.substr(value.find('=') + 1);
  const ChannelSummary& base = channels[finding.channel];
  for (const Channel channel : kChannels) {
    const ChannelSummary& summary = channels[channel];
    if (readings[channel] || channel == kRaw || !summary.has_times()) continue;
    const double together_s =
        std::max(summary.last_s, base.last_s) - std::min(summary.first_s, base.first_s);
    if (std::abs(ParseNumber(amount).value()) < together_s) continue;
    finding.evidence += fmt::format("; the {} channel is on the same clock", Name(channel));
    finding.repair.push_back({"--shift", fmt::format("{}={}", Name(channel), amount)});
  }
}

/// `shifted` channels get sound arrival times from their repair.
void CheckArrivals(Inquiry& inquiry, const PerChannel<bool>& shifted) {
  for (const Channel channel : kChannels) {
    const double latency_s = inquiry.survey.channels[channel].latency_s;
    if (shifted[channel] || std::isnan(latency_s) || IsPlausibleLatency(latency_s)) continue;
    inquiry.Add({"arrival_times",
                 Severity::kError,
                 channel,
                 fmt::format("its frames arrive {:.3f} s {} they were measured",
                             std::abs(latency_s), latency_s > 0 ? "after" : "before"),
                 "The recorder's clock is not the sensors'. Let each frame arrive at its own time.",
                 {{"--reset-arrival", std::string(Name(channel))}}});
  }
}

}  // namespace

void CheckClocks(Inquiry& inquiry) {
  const PerChannel<ChannelSummary>& channels = inquiry.survey.channels;
  const Channel base = channels[kImu].has_times() ? kImu : kReference;
  PerChannel<bool> shifted{};
  if (!channels[base].has_times()) {
    inquiry.Omit("clocks", "no IMU and no reference to compare with");
    CheckArrivals(inquiry, shifted);
    return;
  }
  ClockReadings readings;
  readings[base] = ClockReading{{base, base}, true};
  for (const Channel channel : kChannels) {
    if (channel == base || !channels[channel].has_times()) continue;
    readings[channel] = ReadClock(inquiry, channel, base);
    if (readings[channel]) {
      inquiry.report.clocks.push_back(readings[channel]->offset);
      inquiry.offsets_s[channel] = readings[channel]->offset.offset_s;
    } else {
      inquiry.Omit(fmt::format("clock.{}", Name(channel)),
                   fmt::format("its times overlap those of the {} channel, but the two show too "
                               "little of the same motion",
                               Name(base)));
    }
  }

  const Channel anchor = ChooseAnchor(inquiry, readings);
  for (const Channel channel : kChannels) {
    if (!readings[channel] || channel == anchor || channel == kRaw) continue;
    const ClockReading& reading = *readings[channel];
    shifted[channel] = ClocksDiffer(inquiry.survey, reading, *readings[anchor]);
    if (!shifted[channel]) continue;
    Finding finding = ClockFinding(reading, *readings[anchor], channels[anchor].first_s);
    if (channel == base) ShiftCompanions(channels, readings, finding);
    inquiry.Add(finding);
  }
  for (const ClockOffset& offset : inquiry.report.clocks) {
    if (shifted[offset.channel] || shifted[base]) continue;
    const std::string check = fmt::format("clock.{}", Name(offset.channel));
    if (offset.sigma_s <= kUsefulSigmaS) {
      inquiry.Pass(check);
    } else {
      inquiry.Omit(check, fmt::format("the motion rules out only an offset of over {:.1f} s",
                                      4 * offset.sigma_s));
    }
  }
  CheckArrivals(inquiry, shifted);
}

}  // namespace wayfix::check
