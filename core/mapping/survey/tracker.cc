#include "core/mapping/survey/tracker.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <set>

#include "core/base/archive.h"
#include "core/base/compression.h"
#include "core/base/file.h"
#include "core/base/output_path.h"
#include "core/fusion/frame_input.h"
#include "core/fusion/lidar_input.h"
#include "core/geo/angle.h"
#include "core/log/reference_window.h"
#include "core/map/envelope.h"
#include "core/mapping/survey/log_evidence.h"

namespace wayfix::survey {
namespace {

/// It is part of a save's name, so a save of another version is never read.
constexpr int kSaveVersion = 1;
constexpr MapFileKind kSaveFile{"WFXTRACK", "saved track", size_t{512} << 20};
constexpr std::string_view kSaveExtension = ".track";

LidarRig RigToSurvey(const LogReader& log) {
  const std::optional<LidarRig> rig = ToLidarRig(log.rig());
  if (!rig || log.sweep_count() == 0) {
    throw Error("{}: the log has no sweeps, or its rig no LiDAR", log.path().string());
  }
  return *rig;
}

/// For all that decides a log's odometry.
std::string NameOfSaves(const std::filesystem::path& log, const PointOptions& points) {
  const std::string job =
      fmt::format("{} {} {} {} {}", kSaveVersion, std::filesystem::file_size(log),
                  std::filesystem::last_write_time(log).time_since_epoch().count(), points.deskew,
                  points.min_range_m);
  return fmt::format("{:08x}{:08x}", Crc32(std::filesystem::canonical(log).string()), Crc32(job));
}

/// What one save adds to a track.
struct Piece {
  std::vector<OdometryStep> steps;
  std::vector<uint64_t> sweep_numbers;
  std::vector<KeyFrame> keys;
  uint64_t next_sweep = 0;
};

class Tracker {
 public:
  Tracker(const std::string& log, const TrackingJob& job)
      : job_(job),
        log_(log),
        rig_(RigToSurvey(log_)),
        imu_(ReadImuSamples(log_)),
        name_(NameOfSaves(log, job.configuration.map.points)),
        track_{.log = log, .has_imu = imu_.size() > 1} {
    if (log_.has_reference()) reference_.emplace(log);
  }

  /// Returns none if it was stopped.
  std::vector<Track> Run(std::atomic<double>& share_done, const std::atomic<bool>& stop) {
    Odometry odometry = MakeOdometry(FirstVelocity());
    while (LoadPiece(odometry)) continue;
    SelectFrom(next_sweep_);
    while (next_sweep_ < log_.sweep_count() && log_.Next(frame_)) {
      next_sweep_ = log_.sweep_number() + 1;
      if (const std::optional<OdometryStep> step = Follow(odometry, track_.steps))
        Keep(*step, odometry);
      share_done = 1.0 * next_sweep_ / log_.sweep_count();
      const bool is_stopped = stop;
      if (is_stopped || next_sweep_ % job_.configuration.map.sweeps_per_save == 0 ||
          next_sweep_ == log_.sweep_count())
        SavePiece(odometry);
      if (is_stopped) return {};
    }
    share_done = 1;
    EndWithKey();

    AddEvidence(log_, job_.configuration, track_);
    return SplitAtGaps(std::move(track_), log_.sweep_count());
  }

 private:
  Odometry MakeOdometry(const std::optional<Eigen::Vector3d>& velocity_body_mps) const {
    return {rig_, job_.configuration.map.points, imu_, ToImuNoise(log_.rig().imu()),
            velocity_body_mps};
  }

  void SelectFrom(uint64_t sweep) {
    log_.Select({.kinds = {v1::Frame::kSweep}, .first_sweep = sweep, .on_one_clock = true});
  }

  /// Nothing if the frame is malformed, of a further LiDAR, or no later than the steps `before`.
  std::optional<OdometryStep> Follow(Odometry& odometry, const std::vector<OdometryStep>& before) {
    if (frame_.sweep().lidar() != 0) return std::nullopt;
    const std::optional<SweepView> sweep = ViewOf(frame_.sweep());
    const Time time = FromUnixNanoseconds(frame_.sweep().time_ns());
    if (!sweep || (!before.empty() && time <= before.back().time &&
                   before.back().time - time < Odometry::kLongestStep))
      return std::nullopt;
    return odometry.Add(
        *sweep, time,
        reference_ ? MotionOfSweep(reference_->Around(time), time, sweep->time_offset_s == nullptr)
                   : std::nullopt);
  }

  /// The first sweeps cannot be de-skewed until they have shown the velocity, so they are run
  /// again.
  std::optional<Eigen::Vector3d> FirstVelocity() {
    constexpr int kRuns = 2;
    constexpr size_t kSweeps = 3;
    std::optional<Eigen::Vector3d> velocity_mps;
    for (int run = 0; run < kRuns && !reference_; ++run) {
      Odometry odometry = MakeOdometry(velocity_mps);
      std::vector<OdometryStep> steps;
      for (SelectFrom(0); steps.size() < kSweeps && log_.Next(frame_);) {
        if (const std::optional<OdometryStep> step = Follow(odometry, steps))
          steps.push_back(*step);
      }
      if (steps.size() < kSweeps || steps.back().weakness != Weakness::kNone) break;
      velocity_mps = odometry.velocity_body_mps();
    }
    return velocity_mps;
  }

  void Keep(const OdometryStep& step, const Odometry& odometry) {
    constexpr double kKeyStepM = 2;
    constexpr double kKeyStepRad = Radians(20);
    constexpr Duration kWeakKeyStep = std::chrono::seconds(1);
    constexpr size_t kKeyPoints = 3000;
    if (step.weakness == Weakness::kGap) EndWithKey();
    track_.steps.push_back(step);
    track_.sweep_numbers.push_back(log_.sweep_number());
    if (!track_.keys.empty() && step.weakness != Weakness::kGap) {
      const OdometryStep& last = track_.StepOf(track_.keys.size() - 1);
      const Vector6d moved = StepBetween(last.pose, step.pose);
      const bool may_have_moved =
          step.weakness != Weakness::kNone && step.time - last.time > kWeakKeyStep;
      if (moved.head<3>().norm() < kKeyStepM && moved.tail<3>().norm() < kKeyStepRad &&
          !may_have_moved)
        return;
    }
    std::vector<int16_t>& points = AddKey(odometry).points;
    const std::vector<Float3> picked_m =
        odometry.PickPoints(ViewOf(frame_.sweep()).value(), kKeyPoints);
    points.reserve(3 * picked_m.size());
    for (const Float3 point_m : picked_m) {
      for (const float length_m : {point_m.x, point_m.y, point_m.z}) {
        points.push_back(static_cast<int16_t>(std::lround(length_m / KeyFrame::kPointStepM)));
      }
    }
  }

  /// With no points, and no word on gravity.
  void EndWithKey() {
    if (track_.keys.empty() || track_.keys.back().step + 1 == track_.steps.size()) return;
    track_.keys.push_back({.step = track_.steps.size() - 1, .up_sigma_rad = 1});
  }

  KeyFrame& AddKey(const Odometry& odometry) {
    const MotionFilter& filter = odometry.filter();
    return track_.keys.emplace_back(
        KeyFrame{.step = track_.steps.size() - 1,
                 .up_body = filter.pose().linear().transpose() * filter.up(),
                 .up_sigma_rad = filter.up_sigma_rad()});
  }

  std::filesystem::path NextPiecePath() const {
    return job_.saves / fmt::format("{}-{}{}", name_, saved_sweeps_, kSaveExtension);
  }

  void SavePiece(Odometry& odometry) {
    Piece piece{{track_.steps.begin() + saved_steps_, track_.steps.end()},
                {track_.sweep_numbers.begin() + saved_steps_, track_.sweep_numbers.end()},
                {track_.keys.begin() + saved_keys_, track_.keys.end()},
                next_sweep_};
    Packer packer;
    packer(piece.steps, piece.sweep_numbers, piece.keys, piece.next_sweep, odometry);
    WriteFile(NextPiecePath(), Seal(kSaveFile, {packer.bytes()}));
    NoteSaved();
  }

  /// False if there is none. The work of a damaged one is done again.
  bool LoadPiece(Odometry& odometry) {
    std::string bytes;
    try {
      bytes = Unseal(kSaveFile, ReadFile(NextPiecePath(), kSaveFile.max_bytes)).content;
    } catch (const Error&) {
      return false;
    }
    Piece piece;
    odometry = MakeOdometry(std::nullopt);
    Unpacker unpacker(bytes);
    unpacker(piece.steps, piece.sweep_numbers, piece.keys, piece.next_sweep, odometry);
    std::ranges::move(piece.steps, std::back_inserter(track_.steps));
    std::ranges::move(piece.sweep_numbers, std::back_inserter(track_.sweep_numbers));
    std::ranges::move(piece.keys, std::back_inserter(track_.keys));
    next_sweep_ = piece.next_sweep;
    NoteSaved();
    return true;
  }

  void NoteSaved() {
    saved_sweeps_ = next_sweep_;
    saved_steps_ = std::ssize(track_.steps);
    saved_keys_ = std::ssize(track_.keys);
  }

  const TrackingJob& job_;
  LogReader log_;
  LidarRig rig_;
  std::vector<ins::ImuSample> imu_;
  std::string name_;
  std::optional<ReferenceWindow> reference_;
  v1::Frame frame_;
  Track track_;
  uint64_t next_sweep_ = 0;
  uint64_t saved_sweeps_ = 0;
  ptrdiff_t saved_steps_ = 0;
  ptrdiff_t saved_keys_ = 0;
};

/// Opens every log, so that a fault in the last does not wait for the work on the first. Returns
/// each one's share of the sweeps.
std::vector<double> CheckLogs(const std::vector<std::string>& logs) {
  std::vector<double> shares;
  std::set<std::filesystem::path> seen;
  double sweeps = 0;
  for (const std::string& path : logs) {
    const LogReader log(path);
    RigToSurvey(log);
    if (!seen.insert(std::filesystem::canonical(path)).second)
      throw Error("{}: is named twice", path);
    sweeps += shares.emplace_back(log.sweep_count());
  }
  for (double& share : shares) share /= sweeps;
  return shares;
}

}  // namespace

std::vector<Track> FollowLogs(const TrackingJob& job, const ShowProgress& show) {
  const std::vector<double> weights = CheckLogs(job.logs);
  std::error_code failure;
  std::filesystem::create_directory(job.saves, failure);
  if (failure) throw CannotWrite(job.saves, failure);

  std::vector<std::vector<Track>> tracks(job.logs.size());
  std::vector<std::atomic<double>> shares_done(job.logs.size());
  std::atomic<size_t> next = 0;
  std::atomic<bool> stop = false;
  const auto work = [&] {
    try {
      for (size_t log = next++; log < tracks.size() && !stop; log = next++) {
        tracks[log] = Tracker(job.logs[log], job).Run(shares_done[log], stop);
      }
    } catch (...) {
      stop = true;
      throw;
    }
  };
  // On the way out, each of these waits for its thread.
  std::vector<std::future<void>> workers;
  try {
    while (workers.size() < std::min<size_t>(job.threads, tracks.size()))
      workers.push_back(std::async(std::launch::async, work));
    for (std::future<void>& worker : workers) {
      do {
        double share_done = 0;
        for (size_t log = 0; log < tracks.size(); ++log)
          share_done += weights[log] * shares_done[log];
        show("following the sweeps", share_done);
      } while (worker.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready);
      worker.get();
    }
  } catch (...) {
    stop = true;
    throw;
  }
  std::vector<Track> all;
  for (std::vector<Track>& of_log : tracks) std::ranges::move(of_log, std::back_inserter(all));
  return all;
}

void RemoveSaves(const std::filesystem::path& saves) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(saves, ignored)) {
    if (entry.path().extension() == kSaveExtension) std::filesystem::remove(entry.path(), ignored);
  }
  if (std::filesystem::is_directory(saves, ignored)) std::filesystem::remove(saves, ignored);
}

}  // namespace wayfix::survey
