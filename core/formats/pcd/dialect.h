#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/remarks.h"
#include "core/formats/pcd/options.h"
#include "core/formats/pcd/points.h"
#include "core/geo/time.h"

namespace wayfix::cloud {

/// No LiDAR takes longer for a sweep.
constexpr double kMaxSweepS = 1.1;

/// What tells a point's time.
enum class Timing {
  kNone,        ///< Nothing: the cloud is of one instant.
  kRelative,    ///< Its field, from the cloud's stamp.
  kAbsolute,    ///< Its field, on the stamps' clock.
  kOtherClock,  ///< Its field, on a clock of its own.
  kAzimuth,
};

/// How one driver writes intensities and times. It is settled once for a recording, since a guess
/// for each cloud would change with the scene.
struct Dialect {
  double intensity_full_scale = 255;
  Timing timing = Timing::kNone;
  double time_unit_s = 1;
  /// How much of the sweep has passed at its stamp, for kOtherClock and kAzimuth.
  double share_at_stamp = 0;
  /// For kNone: from the stamp to the middle of the sweep.
  double middle_s = 0;
  /// For kAzimuth: the turn rate, positive counter-clockwise, and where a sweep starts.
  double spin_radps = 0;
  std::optional<double> seam_rad;
};

/// Finds the Dialect from a recording's first clouds.
class DialectLearner {
 public:
  static constexpr size_t kCloudsWanted = 10;

  explicit DialectLearner(Options options) : options_(std::move(options)) {}

  /// `stamp` is absent if only the points tell the cloud's time.
  void Add(const Points& points, std::optional<Time> stamp);

  /// How many clouds with points it has seen.
  size_t clouds() const { return bright_intensities_.size(); }

  /// Says what it found. Throws an Error if the clouds can be read in more than one way.
  Dialect Finish(Remarks& remarks) const;

 private:
  struct TimeRange {
    double first = 0;
    double last = 0;
    std::optional<Time> stamp;
  };

  double IntensityScale(Remarks& remarks) const;
  std::optional<double> PeriodS() const;
  double TimeUnitS() const;
  Timing TimingOfField(double unit_s) const;
  void LearnFieldTiming(Dialect& dialect, Remarks& remarks) const;
  void LearnAzimuthTiming(Dialect& dialect, Remarks& remarks) const;

  Options options_;
  std::string intensity_field_;
  std::string time_field_;
  std::vector<float> bright_intensities_;
  bool has_fractions_ = false;
  std::vector<Time> stamps_;
  std::vector<TimeRange> time_ranges_;  // Of the clouds whose points differ in time.
};

}  // namespace wayfix::cloud
