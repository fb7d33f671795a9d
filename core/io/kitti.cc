#include "wayfix/io/kitti.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <numbers>

#include "wayfix/base/error.h"
#include "wayfix/base/file.h"
#include "wayfix/io/convert.h"
#include "wayfix/io/kitti_text.h"
#include "wayfix/io/log_writer.h"

namespace wayfix::kitti {
namespace {

namespace fs = std::filesystem;

/// From the drawing of the recording car in Geiger et al. (2013).
constexpr double kImuHeightM = 0.93;
/// The OXTS states a horizontal accuracy only. GNSS is about half as good in height.
constexpr double kVerticalSigmaRatio = 2;

using StoredPoint = std::array<float, 4>;  // x, y, z and intensity.
constexpr size_t kMaxSweepFileBytes = sizeof(StoredPoint) << 22;

struct SweepTimes {
  Time start;
  Time facing_forward;
  Time end;
};

/// One data file of the drive.
struct Recorded {
  Time arrival;
  fs::path path;
  std::optional<SweepTimes> sweep;  // An OXTS record if absent.
};

/// The numbered files that go with the lines of a sensor's timestamps.txt.
std::vector<fs::path> DataFiles(const fs::path& sensor, std::string_view extension, size_t count) {
  const fs::path folder = sensor / "data";
  std::error_code failure;
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, failure)) {
    const bool numbered =
        entry.path().stem().string().find_first_not_of("0123456789") == std::string::npos;
    if (numbered && entry.path().extension() == extension) files.push_back(entry.path());
  }
  if (failure) throw Error("{}: cannot open: {}", folder.string(), failure.message());
  std::ranges::sort(files);
  if (files.size() == count) return files;

  if (files.empty()) {
    throw Error("{}: holds no {} files; use the drive's synced (_sync) download", folder.string(),
                extension);
  }
  for (size_t number = 0; files.size() < count && number < count; ++number) {
    const fs::path expected = folder / fmt::format("{:010}{}", number, extension);
    if (!std::ranges::binary_search(files, expected)) {
      throw Error("{}: is missing: there are {} times but {} files", expected.string(), count,
                  files.size());
    }
  }
  throw Error("{}: is cut short: it has {} times for {} files",
              (sensor / "timestamps.txt").string(), count, files.size());
}

void ListOxtsRecords(const fs::path& sensor, std::vector<Recorded>& all) {
  const std::vector<Time> times = ReadTimestamps(sensor / "timestamps.txt");
  const std::vector<fs::path> files = DataFiles(sensor, ".txt", times.size());
  for (size_t i = 0; i < files.size(); ++i) all.push_back({times[i], files[i], std::nullopt});
}

/// Reads the times at which sweeps start or end. `sign` is -1 for those before `middles`.
std::vector<Time> ReadSweepEdges(const fs::path& path, const std::vector<Time>& middles, int sign) {
  std::vector<Time> edges = ReadTimestamps(path);
  if (edges.size() != middles.size()) {
    throw Error("{}: has {} times for {} sweeps", path.string(), edges.size(), middles.size());
  }
  for (size_t i = 0; i < edges.size(); ++i) {
    const double half_turn_s = sign * ToSeconds(edges[i] - middles[i]);
    if (half_turn_s < 0 || half_turn_s > 1) {
      throw Error("{}: time {} is not half a turn {} its time in timestamps.txt", path.string(),
                  i + 1, sign < 0 ? "before" : "after");
    }
  }
  return edges;
}

void ListSweeps(const fs::path& sensor, std::vector<Recorded>& all) {
  const std::vector<Time> times = ReadTimestamps(sensor / "timestamps.txt");
  const std::vector<fs::path> files = DataFiles(sensor, ".bin", times.size());
  const std::vector<Time> starts = ReadSweepEdges(sensor / "timestamps_start.txt", times, -1);
  const std::vector<Time> ends = ReadSweepEdges(sensor / "timestamps_end.txt", times, 1);
  for (size_t i = 0; i < files.size(); ++i) {
    all.push_back({ends[i], files[i], SweepTimes{starts[i], times[i], ends[i]}});
  }
}

v1::LogHeader MakeHeader(const fs::path& drive) {
  // Not drive / "..", which leaves the date's folder if the drive is a link.
  fs::path folder = fs::absolute(drive).lexically_normal();
  if (!folder.has_filename()) folder = folder.parent_path();
  fs::path calibration = folder.parent_path() / "calib_imu_to_velo.txt";
  const fs::path beside_target = drive / ".." / calibration.filename();
  if (!fs::exists(calibration) && fs::exists(beside_target)) calibration = beside_target;
  const Eigen::Isometry3d T_body_lidar = ReadLidarMount(calibration);

  v1::LogHeader header;
  header.set_source("KITTI raw data (Geiger, Lenz, Stiller and Urtasun, 2013)");
  header.set_fixes_repeat_reference(true);
  v1::Rig& rig = *header.mutable_rig();
  *rig.mutable_t_body_lidar()->mutable_translation_m() =
      ToProto(Eigen::Vector3d(T_body_lidar.translation()));
  *rig.mutable_t_body_lidar()->mutable_rotation() =
      ToProto(Eigen::Quaterniond(T_body_lidar.linear()).normalized());
  rig.set_intensity_full_scale(1);
  rig.set_body_height_m(kImuHeightM);
  rig.mutable_imu()->set_grade(v1::ImuModel::TACTICAL);
  return header;
}

void ReadSweep(const fs::path& path, const SweepTimes& times, v1::Sweep& sweep,
               ImportCounts& counts) {
  const std::string bytes = ReadFile(path, kMaxSweepFileBytes);
  if (bytes.size() % sizeof(StoredPoint) != 0) {
    throw Error("{}: is cut short or no KITTI sweep: {} bytes are no whole number of points",
                path.string(), bytes.size());
  }
  sweep.Clear();
  sweep.set_time_ns(ToUnixNanoseconds(times.facing_forward));
  sweep.set_arrival_time_ns(ToUnixNanoseconds(times.end));
  const double first_half_s = ToSeconds(times.facing_forward - times.start);
  const double second_half_s = ToSeconds(times.end - times.facing_forward);
  size_t off_scale = 0;
  for (size_t offset = 0; offset < bytes.size(); offset += sizeof(StoredPoint)) {
    StoredPoint point;
    std::memcpy(point.data(), &bytes[offset], sizeof point);
    const auto [x_m, y_m, z_m, intensity] = point;
    if (!std::isfinite(x_m + y_m + z_m + intensity)) {
      ++counts.invalid_points;
      continue;
    }
    if (intensity < 0 || intensity > 1) ++off_scale;
    // The scanner turns clockwise from the rear, so it sees the left side first.
    const double half_turns = -std::atan2(y_m, x_m) / std::numbers::pi;
    sweep.add_x_m(x_m);
    sweep.add_y_m(y_m);
    sweep.add_z_m(z_m);
    sweep.add_intensity(intensity);
    sweep.add_time_offset_s(
        static_cast<float>(half_turns * (half_turns < 0 ? first_half_s : second_half_s)));
  }
  const auto points = static_cast<size_t>(sweep.x_m_size());
  if (off_scale > points / 2) {
    throw Error("{}: is no KITTI sweep: most of its intensities are not from 0 to 1",
                path.string());
  }
  counts.points += points;
  ++counts.sweeps;
}

v1::GnssFix::Quality QualityOfMode(int position_mode) {
  switch (position_mode) {
    case 3:
      return v1::GnssFix::SINGLE;
    case 4:
      return v1::GnssFix::CODE_DIFFERENTIAL;
    case 5:
      return v1::GnssFix::RTK_FLOAT;
    case 6:
      return v1::GnssFix::RTK_FIXED;
    default:
      return v1::GnssFix::QUALITY_UNKNOWN;
  }
}

v1::Frame FixFrame(const Oxts& oxts, int64_t time_ns) {
  v1::Frame frame;
  v1::GnssFix& fix = *frame.mutable_gnss_fix();
  fix.set_time_ns(time_ns);
  fix.set_arrival_time_ns(time_ns);
  *fix.mutable_position() = ToProto(oxts.pose.position);
  const double variance_m2 = oxts.position_sigma_m * oxts.position_sigma_m;
  fix.mutable_covariance_enu_m2()->Resize(9, 0);
  fix.set_covariance_enu_m2(0, variance_m2);
  fix.set_covariance_enu_m2(4, variance_m2);
  fix.set_covariance_enu_m2(8, variance_m2 * kVerticalSigmaRatio * kVerticalSigmaRatio);
  fix.set_quality(QualityOfMode(oxts.position_mode));
  fix.set_satellites(std::max(oxts.satellites, 0));
  *fix.mutable_velocity_enu_mps() = ToProto(oxts.velocity_enu_mps);
  fix.set_velocity_sigma_mps(oxts.velocity_sigma_mps);
  return frame;
}

void ImportOxtsRecord(const Recorded& recorded, LogWriter& writer, ImportCounts& counts) {
  const Oxts oxts = ReadOxts(recorded.path);
  const int64_t time_ns = ToUnixNanoseconds(recorded.arrival);

  v1::ReferencePose reference;
  reference.set_time_ns(time_ns);
  *reference.mutable_position() = ToProto(oxts.pose.position);
  *reference.mutable_q_enu_body() = ToProto(oxts.pose.q_enu_body);
  *reference.mutable_velocity_enu_mps() = ToProto(oxts.velocity_enu_mps);
  reference.set_position_sigma_m(oxts.position_sigma_m);
  if (!IsValid(reference)) {
    throw Error("{}: the attitude or the velocity is senseless", recorded.path.string());
  }
  writer.Write(reference);

  v1::Frame frame;
  v1::Imu& imu = *frame.mutable_imu();
  imu.set_time_ns(time_ns);
  imu.set_arrival_time_ns(time_ns);
  *imu.mutable_specific_force_mps2() = ToProto(oxts.specific_force_mps2);
  *imu.mutable_angular_rate_radps() = ToProto(oxts.angular_rate_radps);
  writer.Write(frame);
  ++counts.oxts_records;

  if (oxts.position_mode < 0) return;
  writer.Write(FixFrame(oxts, time_ns));
  ++counts.fixes;
}

}  // namespace

ImportCounts Import(const fs::path& drive, const fs::path& log,
                    const std::function<void(double)>& report_progress) {
  std::error_code ignored;
  if (!fs::exists(drive, ignored)) throw Error("{}: no such folder", drive.string());
  if (!fs::is_directory(drive / "oxts", ignored)) {
    throw Error("{}: is no KITTI raw drive: it has no oxts folder", drive.string());
  }
  std::vector<Recorded> all;
  ListOxtsRecords(drive / "oxts", all);
  ListSweeps(drive / "velodyne_points", all);
  std::ranges::stable_sort(all, {}, &Recorded::arrival);

  LogWriter writer(log, MakeHeader(drive));
  ImportCounts counts;
  v1::Frame sweep_frame;  // Keeps its arrays' memory from sweep to sweep.
  for (size_t i = 0; i < all.size(); ++i) {
    report_progress(static_cast<double>(i) / static_cast<double>(all.size()));
    if (all[i].sweep) {
      ReadSweep(all[i].path, *all[i].sweep, *sweep_frame.mutable_sweep(), counts);
      writer.Write(sweep_frame);
    } else {
      ImportOxtsRecord(all[i], writer, counts);
    }
  }
  writer.Commit();
  return counts;
}

}  // namespace wayfix::kitti
