#pragma once

#include <Eigen/Geometry>
#include <optional>
#include <vector>

#include "core/geo/pose.h"
#include "core/geo/rig.h"
#include "core/gnss/rtk_engine.h"
#include "tools/check/channel.h"
#include "tools/check/lidar_survey.h"
#include "wayfix/v1/frame.pb.h"
#include "wayfix/v1/reference.pb.h"

namespace wayfix::check {

/// The mean of the IMU's samples over a few hundredths of a second, in whatever unit they are.
struct ImuMean {
  double time_s = 0;
  Eigen::Vector3d turn = Eigen::Vector3d::Zero();
  Eigen::Vector3d force = Eigen::Vector3d::Zero();
};

/// Only the reference has an attitude.
struct TrackPoint {
  double time_s = 0;
  Pose pose;
  /// 0 if none is stated.
  double sigma_m = 0;
  /// By RTK, with its integers resolved.
  bool is_fixed = false;
};

struct WheelSample {
  double time_s = 0;
  double speed_mps = 0;
};

struct FurtherLidar {
  ChannelSummary channel;
  LidarSurvey lidar;
};

/// All that the checks see of a log. Its size is bounded: the series, which are in the order of
/// time, hold about the first hour of each channel.
struct Survey {
  v1::Rig rig;
  PerChannel<ChannelSummary> channels;
  std::vector<ImuMean> imu;
  std::vector<WheelSample> wheel;
  /// Of the fixes, of RTK on the raw data, and of the reference.
  PerChannel<std::vector<TrackPoint>> tracks;
  /// A few hundred points of each track, from the whole log.
  PerChannel<Thinned<TrackPoint>> routes;
  /// This and the channel are of the first LiDAR.
  LidarSurvey lidar;
  std::vector<FurtherLidar> more_lidars;
  uint64_t fixes_without_sigma = 0;
  /// Whether a series holds only the first part of its channel.
  PerChannel<bool> cut_short{};
  /// It is of the start of a log, for the checks before a run, which must be quick.
  bool is_quick = false;
};

/// A series that spans more has a jump of the clock in it.
constexpr double kMaxSeriesSpanS = 12 * 3600;

/// The channels that give positions.
constexpr std::array<Channel, 3> kTrackChannels{kFixes, kRaw, kReference};

/// Whether the fix states a standard deviation over zero on each axis.
bool StatesSigma(const v1::GnssFix& fix);

/// Gathers a Survey. Channels may come one after another, each in the order of its arrival.
class Surveyor {
 public:
  /// RTK solves at most `max_rtk_epochs` of the rover's epochs, about one in `rtk_period_s`.
  explicit Surveyor(double rtk_period_s = 0.4, size_t max_rtk_epochs = 9000)
      : rtk_period_s_(rtk_period_s), rtk_epochs_left_(max_rtk_epochs) {}

  void Add(const v1::Frame& frame);
  void Add(const v1::ReferencePose& reference);
  Survey Finish(const v1::Rig& rig) const;

 private:
  void AddSweep(const v1::Sweep& sweep);
  void AddImu(const v1::Imu& imu);
  void AddFix(const v1::GnssFix& fix);
  void AddRaw(const v1::GnssRaw& raw);
  void AddWheel(const v1::WheelSpeed& wheel);
  void AddToTrack(Channel channel, const TrackPoint& point);

  Survey survey_;
  PerChannel<ChannelTally> tallies_;
  std::array<LidarSurveyor, kMaxLidars> lidars_;
  /// In place of the channel's.
  std::array<ChannelTally, kMaxLidars> lidar_tallies_;
  /// Of the newest ImuMean.
  double imu_mean_start_s_ = kUnknown;
  int imu_mean_samples_ = 0;
  gnss::RtkEngine rtk_;
  double rtk_period_s_;
  size_t rtk_epochs_left_;
  double last_rtk_s_ = kUnknown;
};

}  // namespace wayfix::check
