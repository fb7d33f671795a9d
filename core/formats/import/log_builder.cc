#include "core/formats/import/log_builder.h"

#include <algorithm>
#include <limits>

#include "core/base/error.h"
#include "core/formats/csv/position_reader.h"
#include "core/formats/pcd/points.h"
#include "core/geo/convert.h"
#include "core/log/log_format.h"

namespace wayfix::importer {
namespace {

void SetArrival(int64_t arrival_time_ns, v1::Frame& frame) {
  if (frame.has_sweep()) frame.mutable_sweep()->set_arrival_time_ns(arrival_time_ns);
  if (frame.has_imu()) frame.mutable_imu()->set_arrival_time_ns(arrival_time_ns);
  if (frame.has_gnss_fix()) frame.mutable_gnss_fix()->set_arrival_time_ns(arrival_time_ns);
  if (frame.has_wheel_speed()) frame.mutable_wheel_speed()->set_arrival_time_ns(arrival_time_ns);
}

/// Of a frame that the importers make.
Time MeasuredAt(const v1::Frame& frame) {
  if (frame.has_sweep()) return FromUnixNanoseconds(frame.sweep().time_ns());
  if (frame.has_wheel_speed()) return FromUnixNanoseconds(frame.wheel_speed().time_ns());
  return FromUnixNanoseconds(frame.has_imu() ? frame.imu().time_ns() : frame.gnss_fix().time_ns());
}

v1::LogHeader WithFrameOfPoses(v1::LogHeader header, const CommonSource& source) {
  const bool takes_merged_poses = !source.world.is_given() && !source.merge.empty();
  header.set_reference_is_local(takes_merged_poses
                                    ? LogReader(source.merge).header().reference_is_local()
                                    : source.world.local);
  return header;
}

}  // namespace

v1::Rig RigOfOptions(const CommonSource& source) {
  const RigOptions& options = source.rig;
  v1::Rig rig = source.merge.empty() ? v1::Rig() : LogReader(source.merge).rig();
  if (!options.imu_grade.empty() || source.merge.empty()) {
    rig.mutable_imu()->set_grade(options.imu_grade == "tactical" ? v1::ImuModel::TACTICAL
                                                                 : v1::ImuModel::CONSUMER);
  }
  if (!options.lever_arm_m.empty()) {
    *rig.mutable_antenna_position_m() = ToProto(Eigen::Vector3d(options.lever_arm_m.data()));
    if (rig.has_sigmas()) {
      rig.mutable_sigmas()->clear_antenna_horizontal_m();
      rig.mutable_sigmas()->clear_antenna_height_m();
    }
  }
  if (!options.wheel_position_m.empty()) {
    *rig.mutable_wheel_position_m() = ToProto(Eigen::Vector3d(options.wheel_position_m.data()));
  }
  if (options.body_height_m) rig.set_body_height_m(*options.body_height_m);
  if (options.antenna_heading_deg) rig.set_antenna_heading_deg(*options.antenna_heading_deg);
  return rig;
}

v1::Transform MountOf(const Eigen::Isometry3d& T_body_lidar) {
  v1::Transform mount;
  *mount.mutable_translation_m() = ToProto(Eigen::Vector3d(T_body_lidar.translation()));
  *mount.mutable_rotation() = ToProto(Eigen::Quaterniond(T_body_lidar.linear()).normalized());
  return mount;
}

void LogBuilder::Span::Add(Time time) {
  first = std::min(first, time);
  last = std::max(last, time);
}

LogBuilder::LogBuilder(const CommonSource& source, std::string name, const std::string& log,
                       const v1::LogHeader& header, Remarks& remarks)
    : source_(source),
      name_(std::move(name)),
      remarks_(remarks),
      reference_(source.world, FromProto(header.rig().antenna_position_m())),
      writer_(log, WithFrameOfPoses(header, source)) {
  if (!source.fixes.path.empty()) file_fixes_ = csv::ReadFixes(source.fixes, remarks);
  if (source.merge.empty()) return;
  merged_.emplace(source.merge);
  if (merged_->sweep_count() > 0) {
    throw Error("{}: has sweeps of its own; --merge takes a log of the other sensors",
                source.merge);
  }
  if (!file_fixes_.empty() && merged_->Count(v1::Frame::kGnssFix) > 0) {
    throw Error("{}: has fixes of its own; leave out --fixes", source.merge);
  }
  if (!merged_->Next(next_merged_.emplace())) next_merged_.reset();
}

void LogBuilder::Add(v1::Frame frame, Time now) {
  constexpr size_t kMaxWaitingFrames = 10'000;
  constexpr size_t kMaxWaitingPoints = 2 * cloud::kMaxPoints;
  own_span_.Add(MeasuredAt(frame));
  waiting_points_ += frame.sweep().x_m_size();
  const int64_t arrival_time_ns = ArrivalTimeNs(frame);
  waiting_.emplace(arrival_time_ns, std::move(frame));
  while (!waiting_.empty() &&
         (waiting_.begin()->first <= ToUnixNanoseconds(now) ||
          waiting_.size() > kMaxWaitingFrames || waiting_points_ > kMaxWaitingPoints)) {
    WriteEarliestWaiting();
  }
}

void LogBuilder::WriteEarliestWaiting() {
  auto entry = waiting_.extract(waiting_.begin());
  waiting_points_ -= entry.mapped().sweep().x_m_size();
  latest_arrival_ns_ = std::max(latest_arrival_ns_, entry.key());
  SetArrival(latest_arrival_ns_, entry.mapped());
  WriteSideFrames(latest_arrival_ns_);
  Write(entry.mapped());
}

void LogBuilder::WriteSideFrames(int64_t until_ns) {
  while (true) {
    const bool has_fix = file_fixes_written_ < file_fixes_.size();
    const int64_t fix_ns = has_fix ? file_fixes_[file_fixes_written_].time_ns() : until_ns;
    if (next_merged_ && ArrivalTimeNs(*next_merged_) <= std::min(fix_ns, until_ns)) {
      const int64_t arrival_time_ns = ArrivalTimeNs(*next_merged_);
      if (IsValidTime(arrival_time_ns)) merged_span_.Add(FromUnixNanoseconds(arrival_time_ns));
      Write(*next_merged_);
      if (!merged_->Next(*next_merged_)) next_merged_.reset();
    } else if (has_fix && fix_ns <= until_ns) {
      v1::Frame frame;
      *frame.mutable_gnss_fix() = file_fixes_[file_fixes_written_++];
      Write(frame);
    } else {
      return;
    }
  }
}

void LogBuilder::Write(const v1::Frame& frame) {
  writer_.Write(frame);
  if (frame.has_sweep()) {
    ++counts_.sweeps;
    counts_.points += frame.sweep().x_m_size();
    sweep_times_.push_back(MeasuredAt(frame));
    if (!frame.sweep().time_offset_s().empty()) are_deskewed_ = false;
  } else if (frame.has_imu()) {
    ++counts_.imu_samples;
  } else if (frame.has_wheel_speed()) {
    ++counts_.wheel_speeds;
  } else if (frame.has_gnss_fix()) {
    ++counts_.fixes;
    reference_.AddFix(frame.gnss_fix());
  }
}

void LogBuilder::CheckOverlap(const Span& other, const std::string& what) const {
  constexpr Duration kSlack = std::chrono::seconds(1);
  if (other.first > other.last || own_span_.first > own_span_.last) return;
  if (other.first <= own_span_.last + kSlack && other.last >= own_span_.first - kSlack) return;
  throw Error("{}: starts {:.3f} s after {}, and shares no time with that; check --time-offset",
              name_, ToSeconds(own_span_.first - other.first), what);
}

void LogBuilder::CheckSweepsArePosed(const Trajectory& trajectory) const {
  const auto unposed = std::ranges::count_if(
      sweep_times_, [&](Time time) { return !MotionOfSweep(trajectory, time, are_deskewed_); });
  if (unposed == 0) return;
  remarks_.warnings.push_back(fmt::format(
      "{} of the {} sweeps are not between poses up to a second apart, and cannot be mapped",
      unposed, sweep_times_.size()));
}

Counts LogBuilder::Commit() {
  while (!waiting_.empty()) WriteEarliestWaiting();
  WriteSideFrames(std::numeric_limits<int64_t>::max());
  CheckOverlap(merged_span_, source_.merge);
  if (!file_fixes_.empty()) {
    CheckOverlap({FromUnixNanoseconds(file_fixes_.front().time_ns()),
                  FromUnixNanoseconds(file_fixes_.back().time_ns())},
                 source_.fixes.path);
  }
  std::optional<Trajectory> trajectory;
  try {
    trajectory = reference_.Write(writer_, remarks_);
  } catch (const Error& error) {
    throw Error("{}: {}", name_, error.what());
  }
  if (const std::vector<TimedPose>& poses = trajectory->poses(); !poses.empty()) {
    CheckOverlap({poses.front().time, poses.back().time}, "the first pose");
    CheckSweepsArePosed(*trajectory);
    counts_.reference_poses = poses.size();
  } else if (merged_ && mcap::Reader(source_.merge).MessageCount(kReferenceTopic) > 0) {
    for (const v1::ReferencePose& pose : merged_->ReadReferencePoses()) {
      writer_.Write(pose);
      ++counts_.reference_poses;
    }
  }
  writer_.Commit();
  return counts_;
}

}  // namespace wayfix::importer
