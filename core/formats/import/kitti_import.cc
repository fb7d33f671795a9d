#include "core/formats/import/kitti_import.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <numbers>

#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/quantile.h"
#include "core/formats/kitti/text.h"
#include "core/geo/convert.h"
#include "core/log/log_writer.h"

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
  bool is_due_as_fix = true;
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
    throw Error(
        "{}: holds no {} files; use the drive's synced (_sync) download, with --oxts for this "
        "one's 100 Hz records",
        folder.string(), extension);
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

/// At 100 Hz the recorder now and then lost some records, and wrote others several times over. The
/// times that they carry are right.
std::vector<Recorded> ListOxtsRecords(const fs::path& sensor, Remarks& remarks) {
  constexpr Duration kFixStep = std::chrono::milliseconds(95);
  const std::vector<Time> times = ReadTimestamps(sensor / "timestamps.txt");
  const std::vector<fs::path> files = DataFiles(sensor, ".txt", times.size());
  std::vector<Recorded> records;
  records.reserve(files.size());
  for (size_t i = 0; i < files.size(); ++i) records.push_back({times[i], files[i], std::nullopt});
  std::ranges::stable_sort(records, {}, &Recorded::arrival);
  if (records.size() < 2) return records;

  std::vector<Duration> steps;
  for (size_t i = 1; i < records.size(); ++i) {
    steps.push_back(records[i].arrival - records[i - 1].arrival);
  }
  const Duration period = MedianOf(steps);
  // A copy's time is that of its original, but for the jitter of the recorder's clock.
  std::vector<Recorded> originals;
  for (const Recorded& record : records) {
    if (originals.empty() || record.arrival - originals.back().arrival > period / 4) {
      originals.push_back(record);
    }
  }
  if (originals.size() < records.size()) {
    remarks.warnings.push_back(fmt::format("left out {} OXTS records that repeat another's time",
                                           records.size() - originals.size()));
  }
  records = std::move(originals);
  if (const auto gaps =
          std::ranges::count_if(steps, [&](Duration step) { return step / 2 > period; })) {
    remarks.warnings.push_back(fmt::format("the OXTS records have {} gaps, the longest of {:.2f} s",
                                           gaps, ToSeconds(std::ranges::max(steps))));
  }
  // The positions of a GNSS/INS at 100 Hz are no more news than a tenth of them.
  Time due = records.front().arrival;
  for (Recorded& record : records) {
    record.is_due_as_fix = period > kFixStep / 2 || record.arrival >= due;
    if (record.is_due_as_fix) due = record.arrival + kFixStep;
  }
  return records;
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

v1::Transform FindLidarMount(const fs::path& drive) {
  // Not drive / "..", which leaves the date's folder if the drive is a link.
  fs::path folder = fs::absolute(drive).lexically_normal();
  if (!folder.has_filename()) folder = folder.parent_path();
  fs::path calibration = folder.parent_path() / "calib_imu_to_velo.txt";
  const fs::path beside_target = drive / ".." / calibration.filename();
  if (!fs::exists(calibration) && fs::exists(beside_target)) calibration = beside_target;
  const Eigen::Isometry3d T_body_lidar = ReadLidarMount(calibration);

  v1::Transform mount;
  *mount.mutable_translation_m() = ToProto(Eigen::Vector3d(T_body_lidar.translation()));
  *mount.mutable_rotation() = ToProto(Eigen::Quaterniond(T_body_lidar.linear()).normalized());
  return mount;
}

v1::LogHeader MakeHeader(const fs::path& drive, bool has_lidar) {
  v1::LogHeader header;
  header.set_source("KITTI raw data (Geiger, Lenz, Stiller and Urtasun, 2013)");
  header.set_fixes_repeat_reference(true);
  v1::Rig& rig = *header.mutable_rig();
  if (has_lidar) {
    *rig.mutable_t_body_lidar() = FindLidarMount(drive);
    rig.set_intensity_full_scale(1);
  }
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

/// Returns false for a record that KITTI interpolated over an outage.
bool ImportOxtsRecord(const Recorded& recorded, LogWriter& writer, ImportCounts& counts) {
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

  if (oxts.position_mode < 0) return false;
  if (recorded.is_due_as_fix) {
    writer.Write(FixFrame(oxts, time_ns));
    ++counts.fixes;
  }
  return true;
}

}  // namespace

ImportCounts Import(const fs::path& drive, const fs::path& log,
                    const std::function<void(double)>& report_progress, const fs::path& oxts) {
  std::error_code ignored;
  if (!fs::exists(drive, ignored)) throw Error("{}: no such folder", drive.string());
  if (!fs::is_directory(drive / "oxts", ignored)) {
    throw Error("{}: is no KITTI raw drive: it has no oxts folder", drive.string());
  }
  fs::path records = oxts.empty() ? drive : oxts;
  if (fs::is_directory(records / "oxts", ignored)) records /= "oxts";
  ImportCounts counts;
  std::vector<Recorded> all = ListOxtsRecords(records, counts.remarks);
  const bool has_lidar = fs::exists(drive / "velodyne_points", ignored);
  if (has_lidar) {
    const Time first = all.front().arrival;
    const Time last = all.back().arrival;
    ListSweeps(drive / "velodyne_points", all);
    const auto is_covered = [&](const Recorded& recorded) {
      return recorded.sweep && recorded.sweep->end >= first && recorded.sweep->start <= last;
    };
    if (!oxts.empty() && std::ranges::none_of(all, is_covered)) {
      throw Error("{}: shares no time with the sweeps of {}", oxts.string(), drive.string());
    }
  } else {
    counts.remarks.warnings.emplace_back("the drive has no velodyne_points, and the log no sweeps");
  }
  std::ranges::stable_sort(all, {}, &Recorded::arrival);

  LogWriter writer(log, MakeHeader(drive, has_lidar));
  size_t interpolated = 0;
  v1::Frame sweep_frame;  // Keeps its arrays' memory from sweep to sweep.
  for (size_t i = 0; i < all.size(); ++i) {
    report_progress(static_cast<double>(i) / static_cast<double>(all.size()));
    if (all[i].sweep) {
      ReadSweep(all[i].path, *all[i].sweep, *sweep_frame.mutable_sweep(), counts);
      writer.Write(sweep_frame);
    } else if (!ImportOxtsRecord(all[i], writer, counts)) {
      ++interpolated;
    }
  }
  writer.Commit();
  if (interpolated > 0) {
    counts.remarks.warnings.push_back(fmt::format(
        "{} OXTS records are KITTI's interpolation over an outage, and give no fix", interpolated));
  }
  return counts;
}

}  // namespace wayfix::kitti
