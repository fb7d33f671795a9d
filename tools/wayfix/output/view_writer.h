#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "core/geo/trajectory.h"
#include "core/log/mcap_writer.h"
#include "core/map/sweep/sweep_view.h"

namespace google::protobuf {
class Message;
}

namespace wayfix::cli {

/// Writes an MCAP file in the message types that Foxglove draws. The frame "map" has the east,
/// north and up of the first pose, and "body" is the vehicle's. Times must be valid ones.
class ViewWriter {
 public:
  /// The file appears only when Commit() succeeds.
  explicit ViewWriter(const std::filesystem::path& path) : writer_(path) {}

  /// From now on "map" is a local map's own frame, and poses give no fixes.
  void UseLocalFrame();

  /// On `prefix`/pose and `prefix`/fix. With `carries_body` it also places the body, on /tf.
  void AddPose(const std::string& prefix, const TimedPose& timed, bool carries_body);
  /// The covariance is left out unless it has nine entries.
  void AddFix(const std::string& topic, Time time, const Geodetic& position,
              std::span<const double> covariance_enu_m2 = {});
  /// Without the points that are not finite.
  void AddCloud(const std::string& topic, Time time, const SweepView& sweep,
                const Eigen::Isometry3d& T_body_lidar);

  void Commit() { writer_.Commit(); }

  /// Messages by topic.
  const std::map<std::string, uint64_t>& counts() const { return counts_; }
  bool has_body() const { return counts_.contains("/tf"); }

 private:
  void Write(const std::string& topic, Time time, const google::protobuf::Message& message);

  mcap::Writer writer_;
  std::map<std::string, uint16_t> channels_;
  std::map<std::string, uint64_t> counts_;
  std::optional<Geodetic> origin_;
  bool is_local_ = false;
};

}  // namespace wayfix::cli
