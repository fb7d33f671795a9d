#include <algorithm>
#include "core/base/error.h"
#include "core/base/output_path.h"
#include "core/formats/csv/sensor_reader.h"
#include "core/formats/import/calibration.h"
#include "core/formats/import/import.h"
#include "core/formats/import/log_builder.h"
#include "core/formats/import/pcd_folder.h"
#include "core/formats/import/registered_scans.h"
#include "core/formats/import/source_name.h"
#include "core/formats/import/sweep_maker.h"
#include "core/geo/convert.h"
#include "core/gnss/gps_time.h"

namespace wayfix::importer {
namespace {

std::filesystem::path PoseFileOf(const PcdSource& source) {
  if (!source.poses.empty()) return source.poses == "none" ? "" : source.poses;
  const std::filesystem::path beside = std::filesystem::path(source.path) / "poses.txt";
  std::error_code ignored;
  return std::filesystem::exists(beside, ignored) ? beside : "";
}

std::optional<PoseList> ReadPosesOf(const PcdSource& source, Remarks& remarks) {
  constexpr std::array<const char*, 3> kFormatNames{"Apollo", "TUM", "KITTI"};
  const std::filesystem::path path = PoseFileOf(source);
  if (path.empty()) {
    if (source.world.is_given()) throw Error("{}: has no poses.txt; give --poses", source.path);
    if (source.poses.empty() && source.merge.empty()) {
      remarks.warnings.emplace_back(
          "the log has no reference, so a map of it is surveyed first; give any --poses");
    }
    return std::nullopt;
  }
  PoseList list = ReadPoseList(path);
  const char* const format = kFormatNames.at(static_cast<size_t>(list.format));
  if (!source.world.is_given()) {
    throw Error("{}: poses in {}'s format do not say where on earth they are; give {}",
                path.string(), format, kWorldFlags);
  }
  remarks.notes.push_back(
      fmt::format("{} has {} poses in {}'s format, taken as the {}'s{}", path.string(),
                  list.poses.size(), format, source.poses_of == "imu" ? "IMU" : "LiDAR",
                  list.format == PoseList::Format::kKitti ? " unless a calib.txt has Tr" : ""));
  return list;
}

/// With no calibration, the body is at the LiDAR.
struct PcdMounts {
  Eigen::Isometry3d T_body_imu;
  Eigen::Isometry3d T_body_lidar;
};

PcdMounts FindMounts(const PcdSource& source, const Calibration& calibration, Remarks& remarks) {
  using Axes = std::vector<std::string>;
  const bool has_imu = calibration.T_imu_lidar.has_value();
  if (!has_imu && (source.poses_of == "imu" || !source.merge.empty())) {
    throw Error("{}: nothing says where the LiDAR is on the IMU; give that with --calibration",
                source.path);
  }
  if (!has_imu && source.rig.axes.empty()) {
    remarks.notes.emplace_back(
        "with no transform to an IMU, the body is at the LiDAR, whose axes are taken as forward, "
        "left, up");
  }
  const Axes usual = has_imu ? Axes{"right", "forward", "up"} : Axes{"forward", "left", "up"};
  const Eigen::Isometry3d turn =
      PureRotation(csv::BodyFromAxes(source.rig.axes.empty() ? usual : source.rig.axes));
  return {turn, has_imu ? turn * *calibration.T_imu_lidar : turn};
}

v1::Rig RigOfPcd(const PcdSource& source, const Calibration& calibration, const PcdMounts& mounts,
                 Remarks& remarks) {
  v1::Rig rig = RigOfOptions(source);
  *rig.mutable_t_body_lidar() = MountOf(mounts.T_body_lidar);
  if (source.merge.empty()) rig.mutable_imu()->set_grade(v1::ImuModel::ABSENT);
  if (calibration.lidar_height_m && !source.rig.body_height_m) {
    rig.set_body_height_m(*calibration.lidar_height_m - mounts.T_body_lidar.translation().z());
  }
  if (!source.rig.lever_arm_m.empty()) return rig;
  if (calibration.antenna_m && !calibration.T_imu_lidar) {
    throw Error(
        "{}: the calibration places the antenna on the IMU, but not the LiDAR; add its "
        "extrinsics",
        source.path);
  }
  if (calibration.antenna_m) {
    *rig.mutable_antenna_position_m() =
        ToProto(Eigen::Vector3d(mounts.T_body_imu * *calibration.antenna_m));
  } else if (!source.fixes.path.empty()) {
    remarks.warnings.emplace_back(
        "the antenna is taken to be at the body's origin; give --lever-arm");
  }
  return rig;
}

cloud::Dialect LearnDialect(const PcdSource& source, const std::vector<PcdFile>& files,
                            const ScanReader& scans, bool is_apollo, Remarks& remarks) {
  cloud::Options options = source.clouds;
  // Apollo's tools de-skew a sweep, and leave the points their times. So do those that register it.
  if ((is_apollo || scans.is_in_world()) && options.point_times == "auto")
    options.point_times = "none";
  cloud::DialectLearner learner(options);
  for (size_t i = 0; i < files.size() && learner.clouds() < cloud::DialectLearner::kCloudsWanted;
       ++i) {
    learner.Add(scans.Read(files[i]), files[i].stamp);
  }
  try {
    const cloud::Dialect dialect = learner.Finish(remarks);
    if (!files.front().stamp && dialect.timing != cloud::Timing::kAbsolute) {
      throw Error(
          "nothing tells when its sweeps were taken; give --times, --rate, or --poses with "
          "one pose for each file");
    }
    return dialect;
  } catch (const Error& error) {
    throw Error("{}: {}", source.path, error.what());
  }
}

Time OnLogClock(const PcdSource& source, Time time) {
  if (source.clock == "gps") time = gnss::ToUtc(gnss::GpsTime(time.time_since_epoch()));
  time += FromSeconds(source.time_offset_s);
  if (!IsValidTime(ToUnixNanoseconds(time))) {
    throw Error("{}: a time is not from 1970 to 2200; check --time-offset", source.path);
  }
  return time;
}

std::vector<LocalPose> BodyPoses(const PcdSource& source, const PoseList& list,
                                 const Calibration& calibration, const PcdMounts& mounts) {
  const Eigen::Isometry3d T_posed_body =
      (source.poses_of == "imu" ? mounts.T_body_imu : mounts.T_body_lidar).inverse();
  std::vector<LocalPose> poses = list.poses;
  for (LocalPose& pose : poses) {
    if (calibration.T_camera_lidar) {
      // From the camera in its first place to the LiDAR in its first place.
      const Eigen::Isometry3d T_lidar_camera = calibration.T_camera_lidar->inverse();
      pose = pose.Of(*calibration.T_camera_lidar);
      pose.position_m = T_lidar_camera * pose.position_m;
      pose.rotation = Eigen::Quaterniond(T_lidar_camera.linear()) * pose.rotation;
    }
    pose = pose.Of(T_posed_body);
  }
  return poses;
}

void AddPoses(const PcdSource& source, const std::vector<LocalPose>& body_poses,
              LogBuilder& builder) {
  for (LocalPose pose : body_poses) {
    pose.time = OnLogClock(source, pose.time);
    try {
      builder.AddPose(pose);
    } catch (const Error& error) {
      throw Error("{}: {}", PoseFileOf(source).string(), error.what());
    }
  }
}

}  // namespace

Counts ImportPcd(const PcdSource& source, const std::string& log, const Report& report,
                 Remarks& remarks) {
  std::optional<PoseList> poses = ReadPosesOf(source, remarks);
  const std::vector<PcdFile> files = ListPcdFiles(source, poses ? &*poses : nullptr, remarks);
  std::vector<std::filesystem::path> inputs{PoseFileOf(source), source.times, source.fixes.path};
  for (const std::string& calibration : source.calibration) {
    inputs.emplace_back(calibration);
    std::error_code no_folder;
    for (const auto& entry : std::filesystem::directory_iterator(calibration, no_folder)) {
      if (entry.path().extension() != ".mcap") inputs.push_back(entry.path());
    }
  }
  for (const PcdFile& file : files) inputs.push_back(file.path);
  RefuseToOverwrite(inputs, log);

  const Calibration calibration = ReadCalibration(source.calibration);
  const PcdMounts mounts = FindMounts(source, calibration, remarks);
  const bool is_apollo = poses && poses->format == PoseList::Format::kApollo;
  const std::vector<LocalPose> body_poses =
      poses ? BodyPoses(source, *poses, calibration, mounts) : std::vector<LocalPose>();
  std::vector<LocalPose> lidar_poses(body_poses.size());
  std::ranges::transform(body_poses, lidar_poses.begin(),
                         [&](const LocalPose& pose) { return pose.Of(mounts.T_body_lidar); });
  const ScanReader scans(source, files, std::move(lidar_poses), remarks);
  const cloud::Dialect dialect = LearnDialect(source, files, scans, is_apollo, remarks);
  v1::LogHeader header;
  header.set_source("PCD files " + NameForHeader(source.path));
  *header.mutable_rig() = RigOfPcd(source, calibration, mounts, remarks);
  header.mutable_rig()->set_intensity_full_scale(dialect.intensity_full_scale);

  LogBuilder builder(source, source.path, log, header, remarks);
  AddPoses(source, body_poses, builder);
  SweepMaker sweeps(dialect);
  for (size_t i = 0; i < files.size(); ++i) {
    report(static_cast<double>(i) / static_cast<double>(files.size()));
    const cloud::Points points = scans.Read(files[i]);
    std::optional<v1::Frame> frame = sweeps.Make(
        points, files[i].stamp ? files[i].stamp : cloud::StampOfPoints(points, dialect));
    if (!frame) continue;
    v1::Sweep& sweep = *frame->mutable_sweep();
    const Time end = OnLogClock(source, FromUnixNanoseconds(sweep.arrival_time_ns()));
    sweep.set_time_ns(ToUnixNanoseconds(OnLogClock(source, FromUnixNanoseconds(sweep.time_ns()))));
    sweep.set_arrival_time_ns(ToUnixNanoseconds(end));
    builder.Add(*std::move(frame), end);
  }
  sweeps.Finish(source.path, remarks);
  return builder.Commit();
}

}  // namespace wayfix::importer
