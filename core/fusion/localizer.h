#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/fusion/delay_buffer.h"
#include "core/fusion/gnss_source.h"
#include "core/fusion/map_start.h"
#include "core/fusion/options.h"
#include "core/fusion/outcome.h"
#include "core/fusion/predictor.h"
#include "core/fusion/rtk_input.h"
#include "core/fusion/start.h"
#include "core/fusion/sweep_input.h"
#include "core/ins/earth_offset.h"
#include "wayfix/v1/estimate.pb.h"
#include "wayfix/v1/frame.pb.h"

namespace wayfix {

/// What one frame brought about.
struct LocalizerOutput {
  /// For each IMU sample that is used. With no IMU, for each frame that arrives later than the
  /// last.
  std::optional<v1::Estimate> estimate;
  /// For each sweep that reaches the matcher.
  std::optional<SweepReport> sweep;
  /// For each of the rover's epochs that reaches the RTK engine.
  std::optional<RtkReport> rtk;
  /// Set if the frame was dropped at once.
  std::optional<Outcome> dropped;
  /// The fate of earlier measurements. It is final only once they leave the delay buffer.
  std::vector<Verdict> verdicts;
};

struct LocalizerCounts {
  /// Each frame is counted once, when its fate is final.
  OutcomeCounts frames;
  std::map<MatchStatus, uint64_t> matches;
  /// Wide searches of the map, whether or not they found anything.
  uint64_t searches = 0;
  /// The rover's epochs by their solution, and those that are not fixed by the reason.
  std::map<gnss::Quality, uint64_t> rtk_qualities;
  std::map<gnss::NoFixReason, uint64_t> rtk_reasons;
  /// Dropped from sweeps for a NaN or infinite value.
  uint64_t invalid_points = 0;
  /// How often the state was thrown away: the IMU's clock jumped, the state left the earth, or a
  /// place on probation lost its sweeps.
  uint64_t restarts = 0;
};

/// What a Localizer needs beside its own settings, in the runs that have a use for it.
struct LocalizerExtras {
  PointOptions points;      ///< For the odometry.
  bool calibrates = false;  ///< See RigUse.
};

/// Takes sensor frames in the order of their arrival, and gives an estimate for each IMU sample.
/// It owns no clock, socket or file, so the same frames always give the same estimates. An estimate
/// uses no measurement whose arrival time is after the estimate's own time. Not thread-safe.
class Localizer {
 public:
  /// `matcher` must outlive it. With none, sweeps serve only for odometry, if the options ask for
  /// that. With no `initial` state, it starts from the map or from motion, whichever comes first.
  /// Throws an Error if the options or the rig are senseless.
  Localizer(const FusionOptions& options, v1::Rig rig, SweepMatcher* matcher = nullptr,
            std::optional<InitialState> initial = std::nullopt, const gnss::RtkOptions& rtk = {},
            const LocalizerExtras& extras = {});

  /// Where to search the map at start-up while there is no GNSS. The height is not used.
  void SetRoughPosition(const Geodetic& position) { SetStartHint({.place = position}); }
  /// Throws an Error if the hint is senseless, or does not suit the map's frame.
  void SetStartHint(StartHint hint);

  /// A bad frame is counted and dropped. Only an Error of the matcher's is passed on.
  LocalizerOutput Push(const v1::Frame& frame);

  /// Ends the run: settles and counts the measurements that are still waiting.
  std::vector<Verdict> Finish();

  /// A copy of filter 1 as it now stands, for another thread to carry forward.
  Predictor MakePredictor() const;

  /// A copy that takes every frame but sweeps. It may be made while the matcher is at work, and is
  /// then of the state before that sweep.
  Localizer ForkWithoutSweeps() const;

  /// What the drive has shown of the rig so far. Empty before the start.
  std::vector<v1::RigFinding> RigFindings() const;

  bool has_started() const { return buffer_.has_value(); }
  const LocalizerCounts& counts() const { return counts_; }

 private:
  // Each returns the frame's fate if that is known at once.
  std::pair<Sensor, std::optional<Outcome>> Take(const v1::Frame& frame, LocalizerOutput& output);
  std::optional<Outcome> TakeImu(const v1::Imu& imu, LocalizerOutput& output);
  std::optional<Outcome> TakeSweep(const v1::Sweep& sweep, LocalizerOutput& output);
  std::optional<Outcome> TakeRawGnss(const v1::GnssRaw& raw, LocalizerOutput& output);
  Outcome TakeHint(const v1::PoseHint& given, LocalizerOutput& output);
  std::optional<Outcome> Hold(const std::optional<Measurement>& measurement);

  void Release(Time now, std::vector<Verdict>& verdicts);
  /// Nothing if the measurement went into the buffer.
  std::optional<Outcome> Deliver(Measurement measurement, Time now);
  void AdoptImuIfSteady(const v1::Imu& imu, std::vector<Verdict>& verdicts);
  v1::Estimate Estimate();
  void Count(const SweepReport& report);
  void Count(const std::vector<Verdict>& verdicts);

  // localizer_start.cc
  enum class Teller { kCaller, kSweep, kFix };
  void Start(FusedState first, Teller teller, const ins::ImuSample& sample);
  void StartIfGiven(const ins::ImuSample& sample);
  void StartIfMoving(const ins::ImuSample& sample);
  void SearchForStart(const v1::Sweep& sweep, const SweepView& view, LocalizerOutput& output);
  bool AgreesWith(const StartHint& hint);
  void Discard(std::vector<Verdict>& verdicts);
  void Restart(std::vector<Verdict>& verdicts);
  std::string WaitingFor() const;
  bool HasLocalMap() const { return map_.grid && map_.grid->is_local(); }
  bool HasMap() const { return sweeps_ && sweeps_->matcher() != nullptr; }

  FusionOptions options_;
  v1::Rig rig_;
  MapFrame map_;
  ins::ImuNoise imu_noise_;
  std::optional<SweepInput> sweeps_;  // Absent if sweeps have no use.
  RigUse rig_use_;
  StatedRig stated_;
  std::optional<InitialState> initial_;
  MotionStarter starter_;
  MapStarter map_starter_;
  /// The LiDAR whose sweeps the map is searched with at the start, and its latest.
  std::optional<std::pair<uint32_t, Time>> searching_lidar_;
  RtkInput rtk_;
  GnssSourceChooser gnss_source_;
  std::optional<DelayBuffer> buffer_;  // Absent until the start.
  ins::RigBelief belief_;
  std::optional<ins::ImuSample> newest_sample_;
  ImuClock imu_clock_;
  /// The latest run of samples from an IMU that the rig says it lacks.
  int unexpected_samples_ = 0;
  Time unexpected_sample_time_;
  /// Measurements whose arrival time the IMU has not reached, by that time.
  std::multimap<Time, Measurement> held_;
  LocalizerCounts counts_;
};

}  // namespace wayfix
