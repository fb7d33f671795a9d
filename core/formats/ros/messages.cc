#include "core/formats/ros/messages.h"

#include <algorithm>
#include <bit>

#include "core/base/bytes.h"
#include "core/base/table.h"

namespace wayfix::ros {
namespace {

constexpr std::string_view kPointCloudType = "sensor_msgs/PointCloud2";
constexpr std::string_view kOdometryType = "nav_msgs/Odometry";
constexpr std::string_view kPoseType = "geometry_msgs/PoseStamped";
constexpr std::string_view kPoseWithCovarianceType = "geometry_msgs/PoseWithCovarianceStamped";
constexpr std::string_view kTransformType = "geometry_msgs/TransformStamped";

/// Its package has had several names.
bool IsVelocityReport(std::string_view type) {
  return type.starts_with("autoware") && type.ends_with("/VelocityReport");
}

/// Reads a message's fields in turn. ROS 1 packs them, little-endian. ROS 2's CDR states its byte
/// order, aligns each number to its size, and ends strings with a zero.
class FieldReader {
 public:
  explicit FieldReader(const Message& message)
      : bytes_(message.bytes), is_cdr_(message.topic->encoding == "cdr") {
    if (is_cdr_) {
      const std::string_view encapsulation = bytes_.Take(4);
      big_endian_ = encapsulation[1] == 0;
      if (encapsulation[0] != 0 || (!big_endian_ && encapsulation[1] != 1)) {
        throw Error("it is not in plain CDR");
      }
    } else if (message.topic->encoding != "ros1") {
      throw Error("its encoding is '{}', not ros1 or cdr", message.topic->encoding);
    }
    size_ = bytes_.rest().size();
  }

  bool is_cdr() const { return is_cdr_; }
  bool big_endian() const { return big_endian_; }
  std::string_view rest() const { return bytes_.rest(); }

  template <typename Number>
  Number Read() {
    const size_t misalignment = (size_ - rest().size()) % sizeof(Number);
    if (is_cdr_ && misalignment != 0) bytes_.Take(sizeof(Number) - misalignment);
    std::array<char, sizeof(Number)> bytes;
    std::ranges::copy(bytes_.Take(bytes.size()), bytes.begin());
    if (big_endian_) std::ranges::reverse(bytes);
    return std::bit_cast<Number>(bytes);
  }

  template <size_t kCount>
  std::array<double, kCount> Doubles() {
    std::array<double, kCount> values;
    for (double& value : values) value = Read<double>();
    return values;
  }

  std::string_view Bytes() { return bytes_.Take(Read<uint32_t>()); }

  std::string Name() {
    std::string_view text = Bytes();
    if (text.ends_with('\0')) text.remove_suffix(1);
    if (text.starts_with('/')) text.remove_prefix(1);
    return Printable(text);
  }

  Header ReadHeader() {
    if (!is_cdr_) Read<uint32_t>();  // The sequence number.
    const uint64_t seconds = Read<uint32_t>();
    const Time stamp = StoredTime(seconds * 1'000'000'000 + Read<uint32_t>());
    return {stamp, Name()};
  }

 private:
  ByteReader bytes_;
  bool is_cdr_;
  bool big_endian_ = false;
  size_t size_ = 0;
};

cloud::PackedCloud ReadPointCloud2(FieldReader& fields) {
  cloud::PackedCloud cloud;
  cloud.rows = fields.Read<uint32_t>();
  cloud.columns = fields.Read<uint32_t>();
  const auto count = fields.Read<uint32_t>();
  if (count > cloud::kMaxFields) {
    throw Error("its points have {} fields, over the limit of {}", count, cloud::kMaxFields);
  }
  for (uint32_t i = 0; i < count; ++i) {
    cloud::Field field{.name = fields.Name()};
    field.offset = fields.Read<uint32_t>();
    field.type = static_cast<cloud::Scalar>(fields.Read<uint8_t>());
    fields.Read<uint32_t>();  // How many values it has. The first is taken.
    const bool is_number =
        field.type >= cloud::Scalar::kInt8 && field.type <= cloud::Scalar::kUint64;
    if (is_number) cloud.fields.push_back(std::move(field));
  }
  cloud.big_endian = fields.Read<uint8_t>() != 0;
  cloud.point_step = fields.Read<uint32_t>();
  cloud.row_step = fields.Read<uint32_t>();
  cloud.bytes = fields.Bytes();
  return cloud;
}

cloud::PackedCloud ReadLivoxCloud(FieldReader& fields) {
  using cloud::Scalar;
  fields.Read<uint64_t>();  // The time base, which the drivers also put in the stamp.
  fields.Read<uint32_t>();  // The number of points, which their array repeats.
  fields.Read<uint32_t>();  // The LiDAR's number, and three spare bytes.
  const auto points = fields.Read<uint32_t>();
  return {.fields = {{"offset_time", 0, Scalar::kUint32},
                     {"x", 4, Scalar::kFloat32},
                     {"y", 8, Scalar::kFloat32},
                     {"z", 12, Scalar::kFloat32},
                     {"reflectivity", 16, Scalar::kUint8}},
          .columns = points,
          .point_step = fields.is_cdr() ? size_t{20} : size_t{19},
          .big_endian = fields.big_endian(),
          .bytes = fields.rest()};
}

PoseMessage ReadPose(FieldReader& fields, std::string_view type) {
  PoseMessage pose{.header = fields.ReadHeader()};
  if (type == kOdometryType || type == kTransformType) pose.child_frame = fields.Name();
  pose.translation_m = fields.Doubles<3>();
  pose.rotation_xyzw = fields.Doubles<4>();
  if (type == kOdometryType || type == kPoseWithCovarianceType) {
    const std::array<double, 36> covariance = fields.Doubles<36>();
    pose.position_variance_m2 = std::max(covariance[0], covariance[7]);
  }
  return pose;
}

}  // namespace

Kind KindOf(const Topic& topic) {
  const std::string& type = topic.type;
  if (type == kPointCloudType || (type.starts_with("livox") && type.ends_with("/CustomMsg"))) {
    return Kind::kCloud;
  }
  if (type == "sensor_msgs/Imu") return Kind::kImu;
  if (type == "sensor_msgs/NavSatFix") return Kind::kFix;
  if (type == "tf2_msgs/TFMessage" || type == "tf/tfMessage") return Kind::kTransforms;
  if (type == "geometry_msgs/TwistStamped" || type == "geometry_msgs/TwistWithCovarianceStamped" ||
      IsVelocityReport(type)) {
    return Kind::kSpeed;
  }
  const bool is_pose = type == kOdometryType || type == kPoseType ||
                       type == kPoseWithCovarianceType || type == kTransformType;
  return is_pose ? Kind::kPose : Kind::kOther;
}

bool HasSpeed(const Topic& topic) {
  return KindOf(topic) == Kind::kSpeed || topic.type == kOdometryType;
}

Header ParseHeader(const Message& message) { return FieldReader(message).ReadHeader(); }

CloudMessage ParseCloud(const Message& message) {
  FieldReader fields(message);
  CloudMessage parsed{.header = fields.ReadHeader()};
  parsed.cloud =
      message.topic->type == kPointCloudType ? ReadPointCloud2(fields) : ReadLivoxCloud(fields);
  return parsed;
}

ImuMessage ParseImu(const Message& message) {
  FieldReader fields(message);
  ImuMessage imu{.header = fields.ReadHeader()};
  fields.Doubles<4 + 9>();  // The orientation, with its covariance.
  imu.angular_velocity = fields.Doubles<3>();
  const bool has_rates = fields.Doubles<9>()[0] != -1;
  imu.linear_acceleration = fields.Doubles<3>();
  imu.has_readings = fields.Doubles<9>()[0] != -1 && has_rates;
  return imu;
}

FixMessage ParseFix(const Message& message) {
  FieldReader fields(message);
  FixMessage fix{.header = fields.ReadHeader()};
  const int status = fields.Read<uint8_t>();
  fix.status = status < 128 ? status : status - 256;
  fields.Read<uint16_t>();  // The satellite systems in use.
  fix.latitude_deg = fields.Read<double>();
  fix.longitude_deg = fields.Read<double>();
  fix.altitude_m = fields.Read<double>();
  fix.covariance_enu_m2 = fields.Doubles<9>();
  fix.has_covariance = fields.Read<uint8_t>() != 0;
  return fix;
}

PoseMessage ParsePose(const Message& message) {
  FieldReader fields(message);
  return ReadPose(fields, message.topic->type);
}

SpeedMessage ParseSpeed(const Message& message) {
  FieldReader fields(message);
  const std::string& type = message.topic->type;
  SpeedMessage speed{.header = type == kOdometryType ? ReadPose(fields, type).header
                                                     : fields.ReadHeader()};
  const auto read = [&]() -> double {
    return IsVelocityReport(type) ? fields.Read<float>() : fields.Read<double>();
  };
  speed.forward_mps = read();
  speed.left_mps = read();
  return speed;
}

std::vector<PoseMessage> ParseTransforms(const Message& message) {
  FieldReader fields(message);
  std::vector<PoseMessage> transforms;
  for (auto left = fields.Read<uint32_t>(); left > 0; --left) {
    transforms.push_back(ReadPose(fields, kTransformType));
  }
  return transforms;
}

}  // namespace wayfix::ros
