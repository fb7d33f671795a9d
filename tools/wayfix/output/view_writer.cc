#include "tools/wayfix/output/view_writer.h"

#include <array>
#include <cmath>

#include "core/base/bytes.h"
#include "core/formats/foxglove/foxglove.pb.h"
#include "core/geo/angle.h"
#include "core/geo/grid.h"
#include "core/log/log_writer.h"

namespace wayfix::cli {
namespace {

template <typename Message>
Message Stamped(Time time) {
  constexpr int64_t kPerSecond = 1'000'000'000;
  Message message;
  message.mutable_timestamp()->set_seconds(ToUnixNanoseconds(time) / kPerSecond);
  message.mutable_timestamp()->set_nanos(static_cast<int>(ToUnixNanoseconds(time) % kPerSecond));
  return message;
}

foxglove::Pose FoxglovePose(const Eigen::Vector3d& position_m, const Eigen::Quaterniond& rotation) {
  foxglove::Pose pose;
  pose.mutable_position()->set_x(position_m.x());
  pose.mutable_position()->set_y(position_m.y());
  pose.mutable_position()->set_z(position_m.z());
  pose.mutable_orientation()->set_x(rotation.x());
  pose.mutable_orientation()->set_y(rotation.y());
  pose.mutable_orientation()->set_z(rotation.z());
  pose.mutable_orientation()->set_w(rotation.w());
  return pose;
}

}  // namespace

void ViewWriter::UseLocalFrame() {
  is_local_ = true;
  origin_ = Grid::Local().Unproject({0, 0}, 0);
}

void ViewWriter::AddPose(const std::string& prefix, const TimedPose& timed, bool carries_body) {
  const Pose& pose = timed.pose;
  if (!origin_) origin_ = pose.position;
  const Eigen::Vector3d position_m = EnuOffset(*origin_, pose.position);
  const Eigen::Quaterniond q_map_body = Eigen::Quaterniond(EcefFromEnu(*origin_)).conjugate() *
                                        Eigen::Quaterniond(EcefFromEnu(pose.position)) *
                                        pose.q_enu_body;
  // Foxglove draws a pose as an arrow along its x axis, and the body's forward axis is y.
  const Eigen::Quaterniond q_body_arrow(Eigen::AngleAxisd(Radians(90), Eigen::Vector3d::UnitZ()));
  auto arrow = Stamped<foxglove::PoseInFrame>(timed.time);
  arrow.set_frame_id("map");
  *arrow.mutable_pose() = FoxglovePose(position_m, q_map_body * q_body_arrow);
  Write(prefix + "/pose", timed.time, arrow);
  if (!is_local_) AddFix(prefix + "/fix", timed.time, pose.position);
  if (!carries_body) return;

  const foxglove::Pose body = FoxglovePose(position_m, q_map_body);
  auto transform = Stamped<foxglove::FrameTransform>(timed.time);
  transform.set_parent_frame_id("map");
  transform.set_child_frame_id("body");
  *transform.mutable_translation() = body.position();
  *transform.mutable_rotation() = body.orientation();
  Write("/tf", timed.time, transform);
}

void ViewWriter::AddFix(const std::string& topic, Time time, const Geodetic& position,
                        std::span<const double> covariance_enu_m2) {
  constexpr int kEntries = 9;
  auto fix = Stamped<foxglove::LocationFix>(time);
  fix.set_frame_id("body");
  fix.set_latitude(Degrees(position.latitude_rad));
  fix.set_longitude(Degrees(position.longitude_rad));
  fix.set_altitude(position.height_m);
  const bool known = covariance_enu_m2.size() == kEntries;
  for (int i = 0; i < kEntries; ++i) fix.add_position_covariance(known ? covariance_enu_m2[i] : 0);
  if (known) fix.set_position_covariance_type(foxglove::LocationFix::KNOWN);
  Write(topic, time, fix);
}

void ViewWriter::AddCloud(const std::string& topic, Time time, const SweepView& sweep,
                          const Eigen::Isometry3d& T_body_lidar) {
  auto cloud = Stamped<foxglove::PointCloud>(time);
  cloud.set_frame_id("body");
  *cloud.mutable_pose() =
      FoxglovePose(T_body_lidar.translation(), Eigen::Quaterniond(T_body_lidar.linear()));
  for (const char* name : {"x", "y", "z", "intensity"}) {
    foxglove::PackedElementField& field = *cloud.add_fields();
    field.set_name(name);
    field.set_offset(cloud.point_stride());
    field.set_type(foxglove::PackedElementField::FLOAT32);
    cloud.set_point_stride(cloud.point_stride() + sizeof(float));
  }
  std::string& data = *cloud.mutable_data();
  data.reserve(sweep.size * cloud.point_stride());
  for (size_t i = 0; i < sweep.size; ++i) {
    const std::array point{sweep.x_m[i], sweep.y_m[i], sweep.z_m[i], sweep.intensity[i]};
    if (!std::isfinite(point[0] + point[1] + point[2] + point[3])) continue;
    for (const float value : point) AppendBytes(data, value);
  }
  Write(topic, time, cloud);
}

void ViewWriter::Write(const std::string& topic, Time time,
                       const google::protobuf::Message& message) {
  if (!channels_.contains(topic)) {
    // Each topic runs forward in time, so in a lane of its own its chunks do not overlap.
    const int lane = static_cast<int>(channels_.size());
    channels_[topic] = writer_.AddChannel(ProtobufChannel(topic, *message.GetDescriptor()), lane);
  }
  const auto time_ns = static_cast<uint64_t>(ToUnixNanoseconds(time));
  writer_.Write(channels_[topic], time_ns, time_ns, message.SerializeAsString());
  ++counts_[topic];
}

}  // namespace wayfix::cli
