#include "tools/sim/drive.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "core/base/error.h"
#include "tools/sim/imu.h"
#include "tools/sim/lidar.h"
#include "tools/sim/receiver.h"

namespace wayfix::sim {
namespace {

int64_t UnixNs(double time_s) { return kStartUnixNs + std::llround(1e9 * time_s); }
double Elapsed(int64_t time_ns) { return 1e-9 * static_cast<double>(time_ns - kStartUnixNs); }

double LaneOf(const DriveOptions& options) {
  const bool two_lanes = options.scene.jammed || options.scene.setting == Scene::Setting::kHighway;
  if (two_lanes) return options.mapping ? -5.25 : -1.75;
  return options.mapping ? -3.6 : -1.6;  // Parked cars narrow the outer lane.
}

}  // namespace

class Drive::Parts {
 public:
  explicit Parts(const DriveOptions& drive_options) : options(drive_options) {
    if (options.beams != 0) lidar_.emplace(options.beams, world_, vehicle, traffic_, Daily(4));
    if (options.mapping) return;
    v1::GnssRaw& orbits = *Post(0, 0, &v1::Frame::mutable_gnss_raw);
    for (const Satellite& satellite : satellites_) {
      *orbits.mutable_ephemerides()->add_kepler() = satellite.Ephemeris();
    }
    Assign(*Post(0, 0, &v1::Frame::mutable_gnss_raw)->mutable_base_position_ecef_m(),
           globe.T_ecef_world() * base_m_);
  }

  bool Next(v1::Frame& frame) {
    // Nothing that is measured later can arrive before now, so what has arrived by now is in order.
    while (Now() <= vehicle.duration_s() && (post_.empty() || post_.begin()->first > Now())) Tick();
    if (post_.empty() || post_.begin()->first > vehicle.duration_s()) return false;
    frame = std::move(post_.extract(post_.begin()).mapped());
    return true;
  }

  double Now() const { return static_cast<double>(ticks_) * Imu::kPeriodS; }

  Eigen::Isometry3d SurveyedPose(double time_s) const {
    Eigen::Isometry3d pose = vehicle.T_world_body(time_s);
    if (!options.mapping || options.unposed) return pose;
    const auto error = [&](size_t axis) { return survey_errors_[axis](time_s); };
    pose.translation() += 0.014 * Eigen::Vector3d(error(0), error(1), error(2));
    pose.rotate(Eigen::AngleAxisd(3e-4 * error(3), Eigen::Vector3d(0.4, 0.4, 1).normalized()));
    return pose;
  }

  const DriveOptions options;
  const Globe globe{options.latitude_deg, options.longitude_deg, 620};
  const Road road{options.scene, Random(Mix(options.seed, 1))};
  const Vehicle vehicle{options.scene, road, LaneOf(options), Daily(1)};

 private:
  Random Daily(uint64_t part) const {
    return Random(Mix(options.seed, part + (options.mapping ? 100 : 200)));
  }

  template <typename Message>
  Message* Post(double time_s, double delay_s, Message* (v1::Frame::*content)()) {
    Message* message = (post_.emplace(time_s + delay_s, v1::Frame())->second.*content)();
    message->set_time_ns(UnixNs(time_s));
    message->set_arrival_time_ns(UnixNs(time_s + delay_s));
    return message;
  }

  bool IsDue(double period_s) const { return ticks_ % std::lround(period_s / Imu::kPeriodS) == 0; }

  void Tick() {
    const double now_s = Now();
    // A survey drives the road at leisure, which every other sweep stands for.
    const int stride = options.sweep_stride * (options.mapping && !options.unposed ? 2 : 1);
    if (lidar_ && IsDue(stride * Lidar::kPeriodS)) {
      const double middle_s = now_s + Lidar::kPeriodS / 2 + 0.0013;
      const double delay_s = Lidar::kPeriodS / 2 + delays_.Between(0.01, 0.06);
      lidar_->Scan(middle_s, *Post(middle_s, delay_s, &v1::Frame::mutable_sweep));
    }
    if (!options.mapping) MeasureMotion(now_s);
    if (options.unposed) MeasureRoughly(now_s);
    ++ticks_;
  }

  /// The fixes wander together for half a minute or so, and one in thirty is far off.
  void MeasureRoughly(double now_s) {
    constexpr double kSigmaM = 2;
    imu_.Measure(now_s, *Post(now_s, 0, &v1::Frame::mutable_imu));
    if (!IsDue(1)) return;
    const double scatter_m = delays_.Chance(1.0 / 30) ? 15 : 0.3;
    Eigen::Vector3d antenna_m = vehicle.T_world_body(now_s) * Vehicle::Antenna();
    for (int axis = 0; axis < 3; ++axis)
      antenna_m[axis] += kSigmaM * survey_errors_[axis](now_s / 5) + delays_.Normal(scatter_m);
    v1::GnssFix& fix = *Post(now_s, 0.1, &v1::Frame::mutable_gnss_fix);
    globe.Locate(antenna_m, *fix.mutable_position());
    fix.set_quality(v1::GnssFix::SINGLE);
    for (int entry = 0; entry < 9; ++entry)
      fix.add_covariance_enu_m2(entry % 4 == 0 ? kSigmaM * kSigmaM : 0);
  }

  void MeasureMotion(double now_s) {
    imu_.Measure(now_s, *Post(now_s, 0, &v1::Frame::mutable_imu));
    if (IsDue(0.05)) {
      const double speed_mps = vehicle.Velocity(now_s, Vehicle::Axle()).norm();
      const double noise_mps = speed_mps > 0.01 ? delays_.Normal(0.03) : -speed_mps;
      Post(now_s, delays_.Between(0.005, 0.08), &v1::Frame::mutable_wheel_speed)
          ->set_speed_mps(std::max(0.0, wheel_scale_ * speed_mps + noise_mps));
    }
    if (IsDue(Receiver::kPeriodS)) {
      v1::GnssRaw& rover = *Post(now_s, delays_.Between(0.03, 0.15), &v1::Frame::mutable_gnss_raw);
      rover_.Measure(now_s, vehicle.T_world_body(now_s) * Vehicle::Antenna(),
                     vehicle.Velocity(now_s, Vehicle::Antenna()), *rover.mutable_rover_epoch());
      // The base's data comes over a radio, often after the rover's own.
      v1::GnssRaw& base = *Post(now_s, delays_.Between(0.05, 0.24), &v1::Frame::mutable_gnss_raw);
      base_.Measure(now_s, base_m_, Eigen::Vector3d::Zero(), *base.mutable_base_epoch());
    }
  }

  const World world_{options.scene, road, options.seed, !options.mapping};
  const Traffic traffic_{options.scene, road, vehicle, Daily(2)};
  const std::vector<Satellite> satellites_ = MakeConstellation(Daily(3));
  const Eigen::Vector3d base_m_{900, -1200, 15};
  std::optional<Lidar> lidar_;
  Imu imu_{options.consumer_imu, vehicle, globe, Daily(5)};
  Receiver rover_{satellites_, globe, &world_, Daily(6)};
  Receiver base_{satellites_, globe, nullptr, Daily(7)};
  Random delays_ = Daily(8);
  const double wheel_scale_ = delays_.Between(0.985, 1.015);
  const std::array<Wiggle, 4> survey_errors_{
      {{delays_, 30}, {delays_, 30}, {delays_, 30}, {delays_, 30}}};
  int64_t ticks_ = 0;
  std::multimap<double, v1::Frame> post_;  ///< By arrival.
};

Drive::Drive(const DriveOptions& options) {
  const bool on_earth =
      std::abs(options.latitude_deg) <= 80 && std::abs(options.longitude_deg) <= 180;
  if (!on_earth) {
    throw Error("a scene cannot lie at latitude {}, longitude {}", options.latitude_deg,
                options.longitude_deg);
  }
  parts_ = std::make_unique<Parts>(options);
}

Drive::~Drive() = default;

v1::LogHeader Drive::Header() const {
  const DriveOptions& options = parts_->options;
  v1::LogHeader header;
  header.set_source(fmt::format("simulated: {}, {} m, seed {}, {} pass", options.scene.name,
                                options.scene.length_m, options.seed,
                                options.mapping ? "mapping" : "test"));
  v1::Rig& rig = *header.mutable_rig();
  Assign(*rig.mutable_t_body_lidar()->mutable_translation_m(), Lidar::T_body_lidar().translation());
  Assign(*rig.mutable_t_body_lidar()->mutable_rotation(), Lidar::T_body_lidar().linear());
  rig.set_intensity_full_scale(Lidar::kFullScale);
  rig.set_body_height_m(Vehicle::kImuHeightM);
  Assign(*rig.mutable_antenna_position_m(), Vehicle::Antenna());
  Assign(*rig.mutable_wheel_position_m(), Vehicle::Axle());
  rig.set_imu_mounting_pitch_deg(Vehicle::kImuPitchRad * 360 / kTurn);
  rig.set_imu_mounting_yaw_deg(Vehicle::kImuYawRad * 360 / kTurn);
  rig.mutable_imu()->set_grade(options.consumer_imu ? v1::ImuModel::CONSUMER
                                                    : v1::ImuModel::TACTICAL);
  return header;
}

int64_t Drive::start_ns() const { return UnixNs(0); }
int64_t Drive::end_ns() const { return UnixNs(parts_->vehicle.duration_s()); }
bool Drive::Next(v1::Frame& frame) { return parts_->Next(frame); }
double Drive::share_done() const {
  return std::min(1.0, parts_->Now() / parts_->vehicle.duration_s());
}
double Drive::Along(int64_t time_ns) const { return parts_->vehicle.Along(Elapsed(time_ns)); }

v1::ReferencePose Drive::Reference(int64_t time_ns) const {
  const Eigen::Isometry3d pose = parts_->SurveyedPose(Elapsed(time_ns));
  v1::ReferencePose reference;
  reference.set_time_ns(time_ns);
  const Eigen::Matrix3d enu_from_world =
      parts_->globe.Locate(pose.translation(), *reference.mutable_position());
  Assign(*reference.mutable_q_enu_body(), enu_from_world * pose.linear());
  Assign(*reference.mutable_velocity_enu_mps(),
         enu_from_world * parts_->vehicle.Velocity(Elapsed(time_ns), Eigen::Vector3d::Zero()));
  reference.set_position_sigma_m(parts_->options.mapping && !parts_->options.unposed ? 0.02 : 0);
  return reference;
}

}  // namespace wayfix::sim
