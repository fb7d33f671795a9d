#include "tools/check/repair.h"

#include <Eigen/LU>
#include <cmath>
#include <utility>

#include "core/base/error.h"
#include "core/base/table.h"
#include "core/base/text.h"
#include "core/geo/axes.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"
#include "core/log/rig_clocks.h"
#include "core/log/rig_file.h"
#include "tools/check/frames.h"
#include "tools/check/witness.h"

namespace wayfix::check {
namespace {

constexpr std::array<std::string_view, 8> kQuaternionParts{"w",  "x",  "y",  "z",
                                                           "-w", "-x", "-y", "-z"};

double NumberBetween(std::string_view text, double min, double max) {
  if (text.starts_with('+')) text.remove_prefix(1);
  const std::optional<double> number = ParseNumber(text);
  if (!number || *number < min || *number > max) {
    throw Error("'{}' is no number from {:g} to {:g}", text, min, max);
  }
  return *number;
}

std::vector<double> NumberList(std::string_view text, size_t count, double max) {
  std::vector<double> numbers;
  for (const std::string_view part : Split(text, ',')) {
    numbers.push_back(NumberBetween(part, -max, max));
  }
  if (numbers.size() != count) throw Error("it takes {} numbers with commas between", count);
  return numbers;
}

Channel ChannelNamed(std::string_view name, const std::vector<Channel>& allowed) {
  std::vector<std::string_view> names;
  for (const Channel channel : allowed) {
    if (Name(channel) == name) return channel;
    names.push_back(Name(channel));
  }
  throw Error("'{}' is none of {}", name, fmt::join(names, ", "));
}

/// Column i has 1 in the row of the list's i-th name, or -1 for one from the second half of
/// `names`.
template <int Size>
Eigen::Matrix<double, Size, Size> SignedOrder(std::string_view text,
                                              const std::array<std::string_view, 2 * Size>& names) {
  Eigen::Matrix<double, Size, Size> matrix = Eigen::Matrix<double, Size, Size>::Zero();
  const std::vector<std::string_view> parts = Split(text, ',');
  std::set<int> rows;
  for (int column = 0; column < Size && parts.size() == Size; ++column) {
    const int index = std::ranges::find(names, Lowered(Trim(parts[column]))) - names.begin();
    if (index == 2 * Size) break;
    matrix(index % Size, column) = index < Size ? 1 : -1;
    rows.insert(index % Size);
  }
  if (rows.size() != Size) {
    throw Error("'{}' is not {} of {}, with no axis twice", text, Size, fmt::join(names, ", "));
  }
  return matrix;
}

/// Senseless times stay as they are, and cannot overflow.
int64_t Shifted(int64_t time_ns, int64_t shift_ns) {
  constexpr int64_t kMaxNs = std::numeric_limits<int64_t>::max();
  if (!IsValidTime(time_ns)) return time_ns;
  return shift_ns > kMaxNs - time_ns ? kMaxNs : time_ns + shift_ns;
}

}  // namespace

std::vector<Eigen::Matrix3d> AxisOrders() {
  std::vector<Eigen::Matrix3d> orders;
  std::array rows{0, 1, 2};
  do {
    for (int flips = 0; flips < 8; ++flips) {
      Eigen::Matrix3d& order = orders.emplace_back(Eigen::Matrix3d::Zero());
      for (int axis = 0; axis < 3; ++axis) order(rows[axis], axis) = (flips >> axis & 1) ? -1 : 1;
    }
  } while (std::ranges::next_permutation(rows).found);
  return orders;
}

std::string AxesName(const Eigen::Matrix3d& body_from_stored) {
  std::array<std::string_view, 3> names;
  for (int column = 0; column < 3; ++column) {
    for (int row = 0; row < 3; ++row) {
      const double entry = body_from_stored(row, column);
      if (entry != 0) names[column] = kDirectionNames[entry > 0 ? row : row + 3];
    }
  }
  return fmt::format("{}", fmt::join(names, ","));
}

Repair::Repair(const std::vector<Change>& changes) {
  for (const Change& change : changes) Add(change);
}

void Repair::Add(const Change& change) {
  if (!AddChannelChange(change) && !AddReadingChange(change) && !AddRigChange(change)) {
    throw Error("{} is no option of repair", change.option);
  }
}

bool Repair::AddChannelChange(const Change& change) {
  constexpr double kMaxShiftS = 7e9;
  constexpr double kMaxRaiseM = 1e4;
  const auto& [option, value] = change;
  const size_t equals = value.find('=');
  const std::string name = value.substr(0, equals);
  const std::string amount = equals == std::string::npos ? "" : value.substr(equals + 1);
  if (option == "--shift") {
    // Raw GNSS data is on the satellites' own time.
    const Channel channel = ChannelNamed(name, {kImu, kLidar, kFixes, kWheel, kReference});
    const double shift_s = NumberBetween(amount, -kMaxShiftS, kMaxShiftS);
    const double whole_s = std::trunc(shift_s);
    channels_[channel].shift_ns =
        (FromSeconds(shift_s - whole_s) + std::chrono::seconds(static_cast<int64_t>(whole_s)))
            .count();
  } else if (option == "--raise") {
    const Channel channel = ChannelNamed(name, {kFixes, kReference});
    channels_[channel].raise_m = NumberBetween(amount, -kMaxRaiseM, kMaxRaiseM);
  } else if (option == "--time-points") {
    AddTurnTiming(name, amount);
  } else if (option == "--reset-arrival") {
    channels_[ChannelNamed(value, {kImu, kLidar, kFixes, kRaw, kWheel})].reset_arrival = true;
  } else if (option == "--drop") {
    channels_[ChannelNamed(value, {kChannels.begin(), kChannels.end()})].dropped = true;
  } else {
    return false;
  }
  return true;
}

void Repair::AddTurnTiming(std::string_view lidar, std::string_view timing) {
  for (uint32_t number = 0; number < kMaxLidars; ++number) {
    if (NameOfLidar(number) != lidar) continue;
    timing_by_lidar_[number] = ParseTurnTiming(timing);
    return;
  }
  throw Error("'{}' is none of lidar, and lidar1 to {}", lidar, NameOfLidar(kMaxLidars - 1));
}

bool Repair::AddReadingChange(const Change& change) {
  const auto& [option, value] = change;
  if (option == "--accel-scale") {
    accel_matrix_ *= NumberBetween(value, 1e-9, 1e9);
  } else if (option == "--gyro-scale") {
    gyro_matrix_ *= NumberBetween(value, 1e-9, 1e9);
  } else if (option == "--accel-axes") {
    accel_matrix_ = SignedOrder<3>(value, kDirectionNames) * accel_matrix_;
  } else if (option == "--gyro-axes") {
    gyro_matrix_ = SignedOrder<3>(value, kDirectionNames) * gyro_matrix_;
  } else if (option == "--add-gravity") {
    add_gravity_ = true;
  } else if (option == "--fill-intensity") {
    fill_intensity_ = true;
  } else if (option == "--drop-point-times") {
    drop_point_times_ = true;
  } else if (option == "--fix-sigma") {
    fix_sigma_m_ = NumberBetween(value, 0.001, 1000);
  } else if (option == "--reference-quaternion") {
    quaternion_order_ = SignedOrder<4>(value, kQuaternionParts).transpose();
  } else if (option == "--reference-axes") {
    const Eigen::Matrix3d body_from_stored = SignedOrder<3>(value, kDirectionNames);
    if (body_from_stored.determinant() < 0) throw Error("'{}' is not right-handed", value);
    q_body_stored_ = Eigen::Quaterniond(body_from_stored);
  } else {
    return false;
  }
  return true;
}

bool Repair::AddRigChange(const Change& change) {
  constexpr double kMaxArmM = 100;
  const auto& [option, value] = change;
  if (option == "--rig") {
    rig_file_ = value;
  } else if (option == "--lidar-rotation") {
    const std::vector<double> parts = NumberList(value, 4, 1);
    lidar_rotation_.emplace(parts[3], parts[0], parts[1], parts[2]);
    if (!IsValid(ToProto(*lidar_rotation_))) throw Error("'{}' is no unit quaternion", value);
  } else if (option == "--lidar-position") {
    lidar_position_m_ = Eigen::Vector3d(NumberList(value, 3, kMaxArmM / 2).data());
  } else if (option == "--body-height") {
    body_height_m_ = NumberBetween(value, -kMaxArmM, kMaxArmM);
  } else if (option == "--intensity-full-scale") {
    intensity_full_scale_ = NumberBetween(value, 1e-9, 1e12);
  } else {
    return false;
  }
  return true;
}

void Repair::ForgetSigmasOfChanges(v1::Rig& rig) const {
  const auto is_shifted = [this](Channel channel) {
    // The clocks' sigmas are against the receiver's.
    return channels_[channel].shift_ns != channels_[kFixes].shift_ns;
  };
  const auto is_retimed = [&](uint32_t lidar) {
    return is_shifted(kLidar) || timing_by_lidar_.contains(lidar);
  };
  for (int index = 0; index < rig.more_lidars_size(); ++index) {
    v1::Lidar& lidar = *rig.mutable_more_lidars(index);
    if (lidar.has_sigmas() && is_retimed(index + 1)) lidar.mutable_sigmas()->clear_clock_s();
  }
  if (!rig.has_sigmas()) return;
  v1::RigSigmas& sigmas = *rig.mutable_sigmas();
  if (is_shifted(kImu)) sigmas.clear_imu_clock_s();
  if (is_retimed(0)) sigmas.mutable_lidar()->clear_clock_s();
  const bool turns_imu = !accel_matrix_.isDiagonal() || accel_matrix_.minCoeff() < 0 ||
                         !gyro_matrix_.isDiagonal() || gyro_matrix_.minCoeff() < 0;
  if (turns_imu) sigmas.clear_imu_mounting_deg();
  if (turns_imu || lidar_rotation_) {
    sigmas.mutable_lidar()->clear_tilt_deg();
    sigmas.mutable_lidar()->clear_yaw_deg();
  }
}

void Repair::Apply(v1::Rig& rig) {
  // A slope of 5 % that comes and goes within seconds is 0.5 m/s^2 that the readings then lack.
  constexpr double kNoiseWithoutTiltMps2PerRootHz = 0.5;
  constexpr double kUsualFullScale = 255;
  if (!rig_file_.empty()) {
    rig = given_rig_ = ReadRig(rig_file_);
    ClearClockOffsets(rig);
  }
  ForgetSigmasOfChanges(rig);
  if (Drops(kImu)) rig.mutable_imu()->set_grade(v1::ImuModel::ABSENT);
  for (const auto& [lidar, timing] : timing_by_lidar_) {
    if (std::cmp_less_equal(lidar, rig.more_lidars_size())) continue;
    throw Error("--time-points names {}, which the rig lacks", NameOfLidar(lidar));
  }
  if (lidar_rotation_) {
    *rig.mutable_t_body_lidar()->mutable_rotation() = ToProto(lidar_rotation_->normalized());
    if (rig.intensity_full_scale() == 0) rig.set_intensity_full_scale(kUsualFullScale);
  }
  if (lidar_position_m_) {
    *rig.mutable_t_body_lidar()->mutable_translation_m() = ToProto(*lidar_position_m_);
  }
  if (body_height_m_) rig.set_body_height_m(*body_height_m_);
  if (intensity_full_scale_) rig.set_intensity_full_scale(*intensity_full_scale_);
  if (add_gravity_)
    rig.mutable_imu()->set_accelerometer_noise_density(kNoiseWithoutTiltMps2PerRootHz);
}

int64_t Repair::ArrivalOf(Channel channel, int64_t time_ns, int64_t arrival_time_ns) const {
  const ChannelChanges& changes = channels_[channel];
  const int64_t new_time_ns = Shifted(time_ns, changes.shift_ns);
  if (changes.reset_arrival || arrival_time_ns == 0) return new_time_ns;
  if (changes.shift_ns == 0 || IsPlausibleLatency(changes.latency_s)) {
    return Shifted(arrival_time_ns, changes.shift_ns);
  }
  const bool was_right = IsPlausibleLatency(changes.latency_s - UnixSeconds(changes.shift_ns));
  return was_right ? std::max(arrival_time_ns, new_time_ns) : new_time_ns;
}

void Repair::Apply(v1::Frame& frame) const {
  VisitContent(frame, [this](Channel channel, auto& content) {
    content.set_arrival_time_ns(ArrivalOf(channel, content.time_ns(), content.arrival_time_ns()));
    content.set_time_ns(Shifted(content.time_ns(), channels_[channel].shift_ns));
  });
  AddClockOffset(given_rig_, frame);
  if (frame.has_imu()) ApplyToImu(*frame.mutable_imu());
  if (frame.has_sweep()) ApplyToSweep(*frame.mutable_sweep());
  if (frame.has_gnss_fix()) ApplyToFix(*frame.mutable_gnss_fix());
}

void Repair::ApplyToImu(v1::Imu& imu) const {
  if (!imu.has_specific_force_mps2() || !imu.has_angular_rate_radps()) return;
  Eigen::Vector3d force_mps2 = accel_matrix_ * FromProto(imu.specific_force_mps2());
  if (add_gravity_) force_mps2.z() += kGravityMps2;
  const Eigen::Vector3d turn_radps = gyro_matrix_ * FromProto(imu.angular_rate_radps());
  *imu.mutable_specific_force_mps2() = ToProto(force_mps2);
  *imu.mutable_angular_rate_radps() = ToProto(turn_radps);
}

void Repair::ApplyToSweep(v1::Sweep& sweep) const {
  if (drop_point_times_) sweep.clear_time_offset_s();
  if (const auto timing = timing_by_lidar_.find(sweep.lidar()); timing != timing_by_lidar_.end()) {
    TimeByAzimuth(timing->second, sweep);
  }
  if (!fill_intensity_) return;
  sweep.mutable_intensity()->Resize(sweep.x_m_size(), 0);
  for (float& intensity : *sweep.mutable_intensity()) {
    if (!std::isfinite(intensity)) intensity = 0;
  }
}

void Repair::ApplyToFix(v1::GnssFix& fix) const {
  if (fix.has_position()) {
    fix.mutable_position()->set_height_m(fix.position().height_m() + channels_[kFixes].raise_m);
  }
  if (!fix_sigma_m_ || StatesSigma(fix)) return;
  const double variance_m2 = *fix_sigma_m_ * *fix_sigma_m_;
  const std::array<double, 9> covariance_m2{variance_m2,    0, 0, 0, variance_m2, 0, 0, 0,
                                            4 * variance_m2};
  fix.clear_covariance_enu_m2();
  fix.mutable_covariance_enu_m2()->Add(covariance_m2.begin(), covariance_m2.end());
}

Eigen::Quaterniond Repair::ReferenceAttitude(const Eigen::Quaterniond& stored) const {
  Eigen::Vector4d parts(stored.w(), stored.x(), stored.y(), stored.z());
  if (quaternion_order_) parts = *quaternion_order_ * parts;
  const Eigen::Quaterniond q_enu_stored(parts[0], parts[1], parts[2], parts[3]);
  return q_body_stored_ ? q_enu_stored * q_body_stored_->conjugate() : q_enu_stored;
}

void Repair::Apply(v1::ReferencePose& reference) const {
  const ChannelChanges& changes = channels_[kReference];
  reference.set_time_ns(Shifted(reference.time_ns(), changes.shift_ns));
  if (reference.has_position()) {
    reference.mutable_position()->set_height_m(reference.position().height_m() + changes.raise_m);
  }
  if (quaternion_order_ || q_body_stored_) {
    *reference.mutable_q_enu_body() = ToProto(ReferenceAttitude(FromProto(reference.q_enu_body())));
  }
}

}  // namespace wayfix::check
