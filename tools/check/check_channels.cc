// What each channel shows by itself.

#include <fmt/format.h>

#include <cmath>

#include "tools/check/checks.h"

namespace wayfix::check {
namespace {

void CheckFrames(Inquiry& inquiry, Channel channel) {
  const ChannelSummary& summary = inquiry.survey.channels[channel];
  if (summary.malformed == 0) return;
  // One bad reference pose makes `map build` and `eval` refuse the log.
  const bool is_grave = 2 * summary.malformed > summary.count || channel == kReference;
  inquiry.Add({"malformed_frames", is_grave ? Severity::kError : Severity::kWarning, channel,
               fmt::format("{} of {} frames have a senseless time or value, or arrays of unequal "
                           "length",
                           summary.malformed, summary.count),
               is_grave ? "Import the recording again from the right topic or columns, or leave "
                          "the channel out with `wayfix repair --drop`."
                        : "The localizer drops or refuses them. Look at the sensor's driver."});
}

void CheckTiming(Inquiry& inquiry, Channel channel) {
  // An IMU's gap is bridged by a straight line. Without sweeps the filter soon leaves `good`.
  const double harmful_gap_s = channel == kImu ? 0.5 : 1.5;
  // Frames of other sensors may overtake each other, within the localizer's buffer.
  const double harmful_step_back_s = channel == kImu ? 0 : 2;
  constexpr double kHarmlessShare = 0.01;
  const ChannelSummary& summary = inquiry.survey.channels[channel];
  if ((channel == kImu || channel == kLidar) && summary.longest_gap_s > harmful_gap_s) {
    inquiry.Add(
        {"gaps", Severity::kWarning, channel,
         fmt::format("{} gaps, the longest of {:.2f} s at {:.1f} s from the start", summary.gaps,
                     summary.longest_gap_s, summary.longest_gap_start_s - summary.first_s),
         "Expect the status to drop there; after 5 s without the IMU the localizer starts "
         "again. Record to a faster disk, or with a larger queue."});
  }
  if (channel == kReference) return;
  const uint64_t lost =
      summary.repeats +
      (summary.longest_step_back_s > harmful_step_back_s ? summary.steps_back : 0);
  if (lost > kHarmlessShare * summary.count || summary.longest_step_back_s > 2) {
    inquiry.Add({"time_order", Severity::kWarning, channel,
                 fmt::format("{} of {} frames repeat the time before, and {} step back, by up to "
                             "{:.3f} s",
                             summary.repeats, summary.count, summary.steps_back,
                             summary.longest_step_back_s),
                 "The localizer drops such frames. Have the driver stamp them from one steady "
                 "clock, and import only one topic for each sensor."});
  }
}

void CheckIntensityScale(Inquiry& inquiry) {
  // A map keeps 256 levels. Under this share of them, road markings are lost in the rounding.
  constexpr double kDimShare = 0.02;
  constexpr double kClippedShare = 1.5;
  const double bright = Median(inquiry.survey.lidar.bright_intensities.items());
  const double full_scale = inquiry.survey.rig.intensity_full_scale();
  if (bright >= kDimShare * full_scale && bright <= kClippedShare * full_scale) {
    inquiry.Pass("intensity");
    return;
  }
  double fitting = 2 * bright;
  for (const double usual : {65535, 4095, 255, 1}) {
    if (bright <= usual && bright >= kDimShare * usual) fitting = usual;
  }
  Finding finding{"intensity_scale", Severity::kError, kLidar,
                  fmt::format("bright returns read {:.4g}, but the rig's full scale is {:g}",
                              bright, full_scale),
                  "State the scale that the driver uses, here and in the logs of the map."};
  if (fitting > 0) finding.repair = {{"--intensity-full-scale", fmt::format("{:.5g}", fitting)}};
  inquiry.Add(finding);
}

void CheckPoints(Inquiry& inquiry) {
  const LidarSurvey& lidar = inquiry.survey.lidar;
  const std::string remedy =
      "Have the driver publish intensity or reflectivity, and import again. Until then only shapes "
      "are matched: build the map from such sweeps too, and expect less on open roads.";
  const ChannelSummary& summary = inquiry.survey.channels[kLidar];
  if (lidar.sweeps == 0 && summary.count > summary.malformed &&
      inquiry.survey.rig.has_t_body_lidar()) {
    inquiry.Add({"empty_sweeps", Severity::kError, kLidar,
                 fmt::format("none of {} sweeps has a point", summary.count),
                 "Import the LiDAR's own topic, from before any filter."});
  }
  if (2 * lidar.with_wild_times > lidar.sweeps) {
    inquiry.Add(
        {"point_times",
         Severity::kFatal,
         kLidar,
         fmt::format("in {} of {} sweeps, points are stamped over a second from their sweep",
                     lidar.with_wild_times, lidar.sweeps),
         "Point times must be seconds from the sweep's time. Without them, sweeps are "
         "smeared by the distance driven in one turn.",
         {{"--drop-point-times"}}});
  }
  if (2 * lidar.without_intensity > lidar.sweeps) {
    inquiry.Add({"no_intensity",
                 Severity::kFatal,
                 kLidar,
                 fmt::format("{} of {} sweeps have no intensities, so their points are dropped",
                             lidar.without_intensity, lidar.sweeps),
                 remedy,
                 {{"--fill-intensity"}}});
  } else if (2 * lidar.with_even_intensity > lidar.sweeps) {
    inquiry.Add({"no_intensity", Severity::kWarning, kLidar,
                 fmt::format("in {} of {} sweeps all points have the same intensity",
                             lidar.with_even_intensity, lidar.sweeps),
                 remedy});
  } else if (lidar.bright_intensities.items().empty()) {
    inquiry.Omit("intensity", inquiry.Has(kLidar) ? "the sweeps have too few points" : "no sweeps");
  } else if (!inquiry.survey.rig.has_t_body_lidar()) {
    inquiry.Omit("intensity", "the rig has no LiDAR");
  } else {
    CheckIntensityScale(inquiry);
  }
}

void CheckFixSigmas(Inquiry& inquiry) {
  const ChannelSummary& fixes = inquiry.survey.channels[kFixes];
  const uint64_t usable = fixes.count - fixes.malformed;
  const uint64_t without = inquiry.survey.fixes_without_sigma;
  if (usable == 0) {
    inquiry.Omit("gnss_sigma", "no fixes");
  } else if (without == 0) {
    inquiry.Pass("gnss_sigma");
  } else {
    Severity severity = 2 * without > usable ? Severity::kError : Severity::kWarning;
    if (without == usable && !inquiry.Has(kRaw)) severity = Severity::kFatal;
    inquiry.Add({"gnss_sigma_zero",
                 severity,
                 kFixes,
                 fmt::format("{} of {} fixes state a standard deviation of zero, or none, so the "
                             "localizer drops them",
                             without, usable),
                 "State the receiver's accuracy. 2 m suits one with no corrections; write 0.3 for "
                 "float RTK, and 0.03 only if every fix is fixed RTK.",
                 {{"--fix-sigma", "2"}}});
  }
}

}  // namespace

void CheckChannels(Inquiry& inquiry) {
  const size_t findings_before = inquiry.report.findings.size();
  bool has_any = false;
  for (const Channel channel : kChannels) {
    has_any = has_any || inquiry.Has(channel);
    CheckFrames(inquiry, channel);
    CheckTiming(inquiry, channel);
  }
  if (!has_any) {
    inquiry.Add({"empty_log", Severity::kError, kImu, "the log has no frames and no poses",
                 "Import the recording again, from topics or files that have data."});
  }
  if (inquiry.report.findings.size() == findings_before) inquiry.Pass("frames");
  CheckPoints(inquiry);
  CheckFixSigmas(inquiry);
}

}  // namespace wayfix::check
