#pragma once

#include <Eigen/Geometry>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/check/report.h"
#include "tools/check/turn_timing.h"
#include "wayfix/v1/frame.pb.h"
#include "wayfix/v1/reference.pb.h"

namespace wayfix::check {

/// A frame that arrives later than this is too old for the localizer's default buffer. One that
/// arrives before it was measured is on another clock.
constexpr bool IsPlausibleLatency(double latency_s) { return latency_s > -0.5 && latency_s < 2; }

/// The 48 ways to reorder and flip three axes, the identity first.
std::vector<Eigen::Matrix3d> AxisOrders();

/// One of those as the value of an option, such as "forward,left,up".
std::string AxesName(const Eigen::Matrix3d& body_from_stored);

/// Changes to a log's content. Readings are scaled first, then reordered, then given gravity.
class Repair {
 public:
  Repair() = default;
  explicit Repair(const std::vector<Change>& changes);

  /// Takes one of kRepairOptions. Throws an Error if its value is senseless.
  void Add(const Change& change);

  /// Arrival times move with a shifted clock, unless the channel's usual latency shows that they
  /// are on another one.
  void SetLatency(Channel channel, double latency_s) { channels_[channel].latency_s = latency_s; }

  bool Drops(Channel channel) const { return channels_[channel].dropped; }

  /// Throws an Error if the file of --rig cannot be read. Else the frames that follow get that
  /// rig's clock offsets, and `rig` has none.
  void Apply(v1::Rig& rig);
  void Apply(v1::Frame& frame) const;
  void Apply(v1::ReferencePose& reference) const;
  Eigen::Quaterniond ReferenceAttitude(const Eigen::Quaterniond& stored) const;

 private:
  struct ChannelChanges {
    int64_t shift_ns = 0;
    double latency_s = 0;
    bool reset_arrival = false;
    bool dropped = false;
    double raise_m = 0;
  };

  /// Each returns whether the option is one of its own.
  bool AddChannelChange(const Change& change);
  bool AddReadingChange(const Change& change);
  bool AddRigChange(const Change& change);

  void AddTurnTiming(std::string_view lidar, std::string_view timing);
  void ForgetSigmasOfChanges(v1::Rig& rig) const;
  int64_t ArrivalOf(Channel channel, int64_t time_ns, int64_t arrival_time_ns) const;
  void ApplyToImu(v1::Imu& imu) const;
  void ApplyToSweep(v1::Sweep& sweep) const;
  void ApplyToFix(v1::GnssFix& fix) const;

  PerChannel<ChannelChanges> channels_;
  Eigen::Matrix3d accel_matrix_ = Eigen::Matrix3d::Identity();
  Eigen::Matrix3d gyro_matrix_ = Eigen::Matrix3d::Identity();
  bool add_gravity_ = false;
  bool fill_intensity_ = false;
  bool drop_point_times_ = false;
  std::map<uint32_t, TurnTiming> timing_by_lidar_;
  std::optional<double> fix_sigma_m_;
  /// On w, x, y and z.
  std::optional<Eigen::Matrix4d> quaternion_order_;
  std::optional<Eigen::Quaterniond> q_body_stored_;
  std::string rig_file_;
  v1::Rig given_rig_;
  std::optional<Eigen::Quaterniond> lidar_rotation_;
  std::optional<Eigen::Vector3d> lidar_position_m_;
  std::optional<double> body_height_m_;
  std::optional<double> intensity_full_scale_;
};

}  // namespace wayfix::check
