#include "core/formats/pcd/dialect.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "core/base/error.h"
#include "core/base/quantile.h"
#include "core/geo/angle.h"

namespace wayfix::cloud {
namespace {

struct TimeUnit {
  std::string_view name;
  double seconds;
};
constexpr std::array<TimeUnit, 4> kTimeUnits{{{"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}}};

/// Not if they are all equal, nor if a float has rounded a date to two or three values.
bool TellsPointsApart(const std::vector<double>& times) {
  constexpr size_t kEnoughValues = 4;
  constexpr size_t kFewPoints = 32;
  std::set<double> values;
  for (size_t i = 0; i < times.size() && values.size() < kEnoughValues; ++i)
    values.insert(times[i]);
  return values.size() >= (times.size() < kFewPoints ? 2 : kEnoughValues);
}

}  // namespace

void DialectLearner::Add(const Points& points, std::optional<Time> stamp) {
  // Retroreflectors may be far brighter than the scale that suits the road.
  constexpr double kBrightShare = 0.99;
  if (stamp) stamps_.push_back(*stamp);
  if (points.x_m.empty()) return;
  intensity_field_ = points.intensity_field;
  time_field_ = points.time_field;
  bright_intensities_.push_back(Quantile(points.intensity, kBrightShare));
  for (const float intensity : points.intensity) {
    has_fractions_ = has_fractions_ || intensity != std::floor(intensity);
  }
  if (!TellsPointsApart(points.time)) return;
  const auto [first, last] = std::ranges::minmax(points.time);
  time_ranges_.push_back({first, last, stamp});
}

Dialect DialectLearner::Finish(Remarks& remarks) const {
  if (clouds() == 0) throw Error("its clouds hold no points");
  Dialect dialect{.intensity_full_scale = IntensityScale(remarks)};
  if (options_.stamp_at == "middle") dialect.share_at_stamp = 0.5;
  if (options_.stamp_at == "end") dialect.share_at_stamp = 1;

  if (!options_.spin.empty()) {
    LearnAzimuthTiming(dialect, remarks);
  } else if (options_.point_times == "none") {
    if (!options_.stamp_at.empty()) {
      throw Error(
          "--stamp-at does not apply to de-skewed sweeps, which are of their stamp's instant");
    }
    remarks.notes.emplace_back("the sweeps are taken as de-skewed");
  } else if (2 * time_ranges_.size() >= clouds()) {
    LearnFieldTiming(dialect, remarks);
  } else {
    if (!options_.stamp_at.empty()) {
      const std::optional<double> period_s = PeriodS();
      if (!period_s || *period_s > kMaxSweepS) {
        throw Error("--stamp-at needs consecutive sweeps, whose stamps tell how long one takes");
      }
      dialect.middle_s = (0.5 - dialect.share_at_stamp) * *period_s;
    }
    remarks.warnings.push_back(fmt::format(
        "{}, so the sweeps cannot be de-skewed; give --point-times none if they already are, or "
        "time them by azimuth with --spin",
        time_field_.empty() ? "the points have no times"
                            : fmt::format("the points' times in '{}' are equal", time_field_)));
  }
  return dialect;
}

double DialectLearner::IntensityScale(Remarks& remarks) const {
  constexpr double kByteScale = 255;
  constexpr double kLargestUnitScale = 8;
  const double bright = MedianOf(bright_intensities_);
  if (bright <= 0) {
    remarks.warnings.push_back(fmt::format(
        "{}, so only the shape of the scene can be matched; if another field holds it, name that "
        "with --intensity-field",
        intensity_field_.empty() ? "the points have no intensity"
                                 : fmt::format("the intensity in '{}' is zero", intensity_field_)));
    return options_.intensity_scale.value_or(kByteScale);
  }
  // The steps are coarse, so that two drives of one LiDAR get the same scale.
  double scale = kByteScale;
  if (has_fractions_ && bright <= kLargestUnitScale) {
    scale = std::exp2(std::max(0.0, std::ceil(std::log2(bright))));
  }
  while (scale < bright) scale = 4 * (scale + 1) - 1;
  scale = options_.intensity_scale.value_or(scale);
  const std::string found = fmt::format("intensity is '{}', from 0 to {}", intensity_field_, scale);
  if (options_.intensity_scale || scale == 1 || scale == kByteScale) {
    remarks.notes.push_back(found);
  } else {
    remarks.warnings.push_back(
        fmt::format("{} by the first sweeps; give this LiDAR's other drives --intensity-full-scale "
                    "{}, so that they "
                    "agree",
                    found, scale));
  }
  return scale;
}

std::optional<double> DialectLearner::PeriodS() const {
  std::vector<double> steps_s;
  for (size_t i = 1; i < stamps_.size(); ++i) {
    if (stamps_[i] > stamps_[i - 1]) steps_s.push_back(ToSeconds(stamps_[i] - stamps_[i - 1]));
  }
  if (steps_s.empty()) return std::nullopt;
  return MedianOf(steps_s);
}

/// Units are a thousand apart, so only one makes a sweep last from a millisecond to a second.
double DialectLearner::TimeUnitS() const {
  std::vector<double> spans;
  spans.reserve(time_ranges_.size());
  for (const TimeRange& range : time_ranges_) spans.push_back(range.last - range.first);
  const double span = MedianOf(spans);
  const bool is_stated = options_.point_times != "auto";
  const auto* const unit = std::ranges::find_if(kTimeUnits, [&](const TimeUnit& candidate) {
    return (!is_stated || candidate.name == options_.point_times) &&
           span * candidate.seconds <= kMaxSweepS;
  });
  if (unit == kTimeUnits.end()) {
    throw Error(
        "the points' times in '{}' span {:.6g} {}, which is too long for a sweep; check "
        "--point-times",
        time_field_, span, is_stated ? options_.point_times : "ns");
  }
  // Times that run from 0 to 1 in each sweep would pass for seconds.
  constexpr double kMaxOverlap = 2;
  const std::optional<double> period_s = PeriodS();
  if (!is_stated && period_s && span * unit->seconds > kMaxOverlap * *period_s) {
    throw Error(
        "the points' times in '{}' span {:.6g}, which in no unit fits sweeps {:.3g} s apart; "
        "state it with --point-times, or use --spin",
        time_field_, span, *period_s);
  }
  return unit->seconds;
}

Timing DialectLearner::TimingOfField(double unit_s) const {
  // A driver stamps a cloud at some instant of the sweep, or when it publishes it.
  constexpr double kRelativeSlackS = 0.05;
  constexpr double kAbsoluteSlackS = 0.5;
  size_t around_zero = 0;
  size_t around_stamp = 0;
  for (const TimeRange& range : time_ranges_) {
    const auto is_around = [&](double time_s, double slack_s) {
      return range.first * unit_s - slack_s <= time_s && time_s <= range.last * unit_s + slack_s;
    };
    if (is_around(0, kRelativeSlackS)) ++around_zero;
    if (!range.stamp || is_around(ToSeconds(range.stamp->time_since_epoch()), kAbsoluteSlackS)) {
      ++around_stamp;
    }
  }
  if (2 * around_zero > time_ranges_.size()) return Timing::kRelative;
  return 2 * around_stamp > time_ranges_.size() ? Timing::kAbsolute : Timing::kOtherClock;
}

void DialectLearner::LearnFieldTiming(Dialect& dialect, Remarks& remarks) const {
  dialect.time_unit_s = TimeUnitS();
  dialect.timing = TimingOfField(dialect.time_unit_s);
  const std::string found =
      fmt::format("point times are '{}', in {}", time_field_,
                  std::ranges::find(kTimeUnits, dialect.time_unit_s, &TimeUnit::seconds)->name);
  if (!options_.stamp_at.empty()) {
    dialect.timing = Timing::kOtherClock;
    remarks.notes.push_back(fmt::format("{}, with the stamp at the {}", found, options_.stamp_at));
  } else if (dialect.timing == Timing::kRelative) {
    remarks.notes.push_back(found + " from the stamp");
  } else if (dialect.timing == Timing::kAbsolute) {
    remarks.notes.push_back(found + ", absolute");
  } else {
    throw Error(
        "{}, but on another clock than the stamps; say which instant of a sweep its stamp "
        "gives, with --stamp-at start, middle or end",
        found);
  }
}

void DialectLearner::LearnAzimuthTiming(Dialect& dialect, Remarks& remarks) const {
  const std::optional<double> period_s = PeriodS();
  if (!period_s || *period_s > kMaxSweepS) {
    throw Error("--spin needs consecutive sweeps, whose stamps tell how long a turn takes");
  }
  dialect.timing = Timing::kAzimuth;
  dialect.spin_radps = Radians(options_.spin == "clockwise" ? -360 : 360) / *period_s;
  if (options_.seam_deg) dialect.seam_rad = Radians(*options_.seam_deg);
  remarks.notes.push_back(
      fmt::format("points are timed by their azimuth, at {:.4g} s for a turn", *period_s));
}

}  // namespace wayfix::cloud
