#include "test/tools/check/planted.h"

#include <fmt/ranges.h>

#include "core/geo/convert.h"
#include "core/log/log_reader.h"
#include "core/log/reference_reader.h"
#include "tools/check/frames.h"
#include "tools/check/repair.h"

namespace wayfix::test {
namespace {

std::string Described(const check::Report& report) {
  std::string text = report.findings.empty() ? "nothing" : "";
  for (const check::Finding& finding : report.findings) {
    text += fmt::format("\n  {} {}: {}", finding.code, Name(finding.channel), finding.evidence);
  }
  return text;
}

void SetParts(v1::Vector3& vector, const std::array<double, 3>& parts) {
  vector.set_x(parts[0]);
  vector.set_y(parts[1]);
  vector.set_z(parts[2]);
}

void Reorder(v1::Vector3& vector, const std::array<int, 3>& axes) {
  const std::array parts{-vector.z(), -vector.y(), -vector.x(), 0.0,
                         vector.x(),  vector.y(),  vector.z()};
  SetParts(vector, {parts[axes[0] + 3], parts[axes[1] + 3], parts[axes[2] + 3]});
}

void Scale(v1::Vector3& vector, double factor) {
  SetParts(vector, {factor * vector.x(), factor * vector.y(), factor * vector.z()});
}

}  // namespace

Mistake ClockAhead(check::Channel channel, double seconds) {
  const int64_t shift_ns = FromSeconds(seconds).count();
  const auto shift = [=](check::Channel own, auto& content) {
    if (own != channel) return;
    content.set_time_ns(content.time_ns() + shift_ns);
    content.set_arrival_time_ns(content.arrival_time_ns() + shift_ns);
  };
  return {.frame = [=](v1::Frame& frame) { check::VisitContent(frame, shift); },
          .reference =
              [=](v1::ReferencePose& pose) {
                if (channel == check::kReference) pose.set_time_ns(pose.time_ns() + shift_ns);
              },
          .changes_sweeps = channel == check::kLidar};
}

Mistake ImuScaled(double accel_factor, double gyro_factor) {
  return {[=](v1::Frame& frame) {
    if (!frame.has_imu()) return;
    Scale(*frame.mutable_imu()->mutable_specific_force_mps2(), accel_factor);
    Scale(*frame.mutable_imu()->mutable_angular_rate_radps(), gyro_factor);
  }};
}

Mistake ImuAxes(std::array<int, 3> accel, std::array<int, 3> gyro) {
  return {[=](v1::Frame& frame) {
    if (!frame.has_imu()) return;
    Reorder(*frame.mutable_imu()->mutable_specific_force_mps2(), accel);
    Reorder(*frame.mutable_imu()->mutable_angular_rate_radps(), gyro);
  }};
}

Mistake FixesRaised(double metres) {
  return {[=](v1::Frame& frame) {
    if (!frame.has_gnss_fix()) return;
    v1::Geodetic& place = *frame.mutable_gnss_fix()->mutable_position();
    place.set_height_m(place.height_m() + metres);
  }};
}

Mistake FixesWithoutSigma() {
  return {[](v1::Frame& frame) {
    if (!frame.has_gnss_fix()) return;
    for (double& entry : *frame.mutable_gnss_fix()->mutable_covariance_enu_m2()) entry = 0;
  }};
}

Mistake MountChanged(const std::function<Eigen::Isometry3d(const Eigen::Isometry3d&)>& change) {
  return {.rig = [=](v1::Rig& rig) {
    const Eigen::Isometry3d changed = change(FromProto(rig.t_body_lidar()));
    *rig.mutable_t_body_lidar()->mutable_rotation() = ToProto(Eigen::Quaterniond(changed.linear()));
    *rig.mutable_t_body_lidar()->mutable_translation_m() =
        ToProto(Eigen::Vector3d(changed.translation()));
  }};
}

void MisreadQuaternion(v1::Quaternion& rotation) {
  rotation = ToProto(Eigen::Quaterniond(rotation.x(), rotation.y(), rotation.z(), rotation.w()));
}

std::vector<std::string> CodesOf(const check::Report& report) {
  std::vector<std::string> codes;
  codes.reserve(report.findings.size());
  for (const check::Finding& finding : report.findings) {
    codes.push_back(fmt::format("{} {}", finding.code, Name(finding.channel)));
  }
  return codes;
}

bool WasOmitted(const check::Report& report, const std::string& name) {
  return std::ranges::count(report.omitted, name, &check::Omission::check) == 1 &&
         std::ranges::count(report.passed, name) == 0;
}

check::ClockOffset ClockOf(const check::Report& report, check::Channel channel) {
  const auto found = std::ranges::find(report.clocks, channel, &check::ClockOffset::channel);
  if (found != report.clocks.end()) return *found;
  ADD_FAILURE() << "no estimate of the clock of " << Name(channel);
  return {.offset_s = check::kUnknown, .sigma_s = check::kUnknown};
}

PlantedDrive::PlantedDrive(v1::Rig rig, std::vector<v1::Frame> frames,
                           std::vector<v1::ReferencePose> poses)
    : rig_(std::move(rig)),
      frames_(std::make_shared<const std::vector<v1::Frame>>(std::move(frames))),
      poses_(std::move(poses)) {
  for (const v1::Frame& frame : *frames_) {
    if (frame.has_sweep()) with_sweeps_.Add(frame);
  }
}

PlantedDrive PlantedDrive::FromLog(const std::filesystem::path& path, size_t max_frames) {
  LogReader log(path);
  std::vector<v1::Frame> frames;
  for (v1::Frame frame; frames.size() < max_frames && log.Next(frame);) frames.push_back(frame);
  std::vector<v1::ReferencePose> poses;
  ReferenceReader references(path);
  for (v1::ReferencePose pose; references.Next(pose);) poses.push_back(pose);
  return {log.rig(), std::move(frames), std::move(poses)};
}

PlantedDrive PlantedDrive::Without(const std::vector<check::Channel>& channels) const {
  PlantedDrive drive = *this;
  for (const check::Channel channel : channels) {
    drive.drops_.push_back({"--drop", std::string(Name(channel))});
    if (channel == check::kLidar) drive.with_sweeps_ = check::Surveyor();
  }
  return drive;
}

check::Report PlantedDrive::Check(const Mistake& mistake,
                                  const std::vector<check::Change>& repairs) const {
  check::Repair repair(repairs);
  for (const check::Change& drop : drops_) repair.Add(drop);
  check::Surveyor surveyor = mistake.changes_sweeps ? check::Surveyor() : with_sweeps_;
  v1::Frame frame;
  for (const v1::Frame& stored : *frames_) {
    if (stored.has_sweep() && !mistake.changes_sweeps) continue;
    frame = stored;
    if (mistake.frame) mistake.frame(frame);
    if (!repairs.empty()) repair.Apply(frame);
    check::VisitContent(frame, [&](check::Channel channel, const auto& /*content*/) {
      if (!repair.Drops(channel)) surveyor.Add(frame);
    });
  }
  for (v1::ReferencePose pose : poses_) {
    if (mistake.reference) mistake.reference(pose);
    repair.Apply(pose);
    if (!repair.Drops(check::kReference)) surveyor.Add(pose);
  }
  v1::Rig rig = rig_;
  if (mistake.rig) mistake.rig(rig);
  repair.Apply(rig);
  return check::Diagnose(surveyor.Finish(rig), map);
}

::testing::AssertionResult PlantedDrive::NamesAndMends(const Mistake& mistake,
                                                       const std::string& code) const {
  const check::Report report = Check(mistake);
  if (CodesOf(report) != std::vector{code}) {
    return ::testing::AssertionFailure()
           << "wanted " << code << ", but found " << Described(report);
  }
  const check::Report after = Check(mistake, AllRepairs(report));
  if (!after.findings.empty()) {
    return ::testing::AssertionFailure()
           << "the repair of" << Described(report) << "\nleft" << Described(after);
  }
  return ::testing::AssertionSuccess();
}

}  // namespace wayfix::test
