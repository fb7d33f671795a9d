#include "test/support/scenario/scenario.h"

#include <algorithm>
#include <random>

#include "core/fusion/frame_input.h"
#include "core/geo/convert.h"
#include "core/geo/rotation.h"
#include "core/log/log_writer.h"

namespace wayfix::test {
namespace {

constexpr double kLidarSigmaM = 0.03;
constexpr double kLidarSigmaRad = Radians(0.05);
constexpr double kFixVelocitySigmaMps = 0.05;

Eigen::Vector3d StatedAntenna() { return {0.3, -0.8, 1.2}; }

class Noise {
 public:
  explicit Noise(unsigned seed) : engine_(seed) {}

  Eigen::Vector3d operator()(double sigma) {
    return {sigma * normal_(engine_), sigma * normal_(engine_), sigma * normal_(engine_)};
  }

 private:
  std::mt19937 engine_;
  std::normal_distribution<double> normal_;
};

std::optional<Eigen::Vector3d> FaultAt(const Fault& fault, double time_s) {
  if (!fault) return Eigen::Vector3d(0, 0, 0);
  const std::optional<Eigen::Vector2d> east_up_m = fault(time_s);
  if (!east_up_m) return std::nullopt;
  return Eigen::Vector3d(east_up_m->x(), 0, east_up_m->y());
}

class TruthMatcher : public SweepMatcher {
 public:
  TruthMatcher(const Scenario& scenario, ScenarioRun& run)
      : scenario_(scenario), run_(run), noise_(scenario.seed + 1000) {}

  MatchResult Match(const SweepView& /*sweep*/, Time time, const Motion& prior) override {
    const double time_s =
        ToSeconds(time - scenario_.motion.start) - scenario_.lidar_late_s - offset_s_;
    run_.priors.emplace_back(time_s, prior);
    const std::optional<Eigen::Vector3d> fault_m = FaultAt(scenario_.lidar_fault, time_s);
    if (!fault_m) return {.status = MatchStatus::kOffMap, .pose = prior.pose};

    const Pose truth = scenario_.motion.StateAt(time_s).pose;
    MatchResult result{.status = MatchStatus::kMatched,
                       .has_height = true,
                       .has_tilt = true,
                       .has_heading = true,
                       .invalid_points = 1};
    result.pose = {Displace(truth.position, *fault_m + noise_(kLidarSigmaM)),
                   Exp(noise_(kLidarSigmaRad)) * truth.q_enu_body * Exp(scenario_.lidar_turn_rad)};
    for (int i = 0; i < 6; ++i) {
      result.covariance(i, i) = std::pow(i < 3 ? kLidarSigmaM : kLidarSigmaRad, 2);
    }
    if (scenario_.change_match) scenario_.change_match(prior, result);
    return result;
  }

 private:
  const Scenario& scenario_;
  ScenarioRun& run_;
  Noise noise_;
  double offset_s_ = scenario_.Rig().lidar_clock_offset_s();
};

template <typename Message>
Message& Stamp(Message* message, const TrueMotion& motion, double time_s, double delay_s) {
  message->set_time_ns(ToUnixNanoseconds(motion.TimeAt(time_s)));
  message->set_arrival_time_ns(ToUnixNanoseconds(motion.TimeAt(time_s + delay_s)));
  return *message;
}

void AddImuFrames(const Scenario& scenario, Noise& noise, std::vector<v1::Frame>& frames) {
  const ins::ImuNoise model =
      scenario.imu_grade == v1::ImuModel::TACTICAL ? ins::kTacticalImu : ins::kConsumerImu;
  const Eigen::Vector3d force_bias = noise(model.accelerometer_bias_sigma_mps2);
  const Eigen::Vector3d rate_bias = noise(model.gyroscope_bias_sigma_radps);
  const double root_hz = std::sqrt(scenario.imu_hz);
  const ins::SamplingOptions shake;
  for (int i = 0; i <= scenario.duration_s * scenario.imu_hz; ++i) {
    const double time_s = i / scenario.imu_hz;
    ins::ImuSample sample = scenario.motion.ImuAt(time_s);
    sample.specific_force_mps2 += force_bias + noise(model.accelerometer_noise_density * root_hz);
    sample.angular_rate_radps += rate_bias + noise(model.gyroscope_noise_density * root_hz);
    sample.specific_force_mps2 += noise(scenario.vibration_share * shake.vibration_mps2);
    sample.angular_rate_radps += noise(scenario.vibration_share * shake.yaw_vibration_radps);
    v1::Imu& imu = Stamp(frames.emplace_back().mutable_imu(), scenario.motion,
                         time_s + scenario.imu_late_s, 0);
    *imu.mutable_specific_force_mps2() = ToProto(sample.specific_force_mps2);
    *imu.mutable_angular_rate_radps() = ToProto(sample.angular_rate_radps);
  }
}

void AddFixFrames(const Scenario& scenario, Noise& noise, std::vector<v1::Frame>& frames) {
  const Eigen::Vector3d lever_arm_m = StatedAntenna() + scenario.antenna_error_m;
  for (int i = 0; i < scenario.duration_s * 5 - 1; ++i) {
    const double time_s = 0.2 * i + 0.013;
    const std::optional<Eigen::Vector3d> fault_m = FaultAt(scenario.gnss_fault, time_s);
    if (!fault_m) continue;
    const ins::NavState truth = scenario.motion.StateAt(time_s);
    const Eigen::Vector3d offset_m =
        truth.pose.q_enu_body * lever_arm_m + *fault_m + noise(scenario.gnss_sigma_m);
    v1::GnssFix& fix =
        Stamp(frames.emplace_back().mutable_gnss_fix(), scenario.motion, time_s, 0.15);
    *fix.mutable_position() = ToProto(Displace(truth.pose.position, offset_m));
    for (int entry = 0; entry < 9; ++entry) {
      fix.add_covariance_enu_m2(entry % 4 == 0 ? std::pow(scenario.gnss_sigma_m, 2) : 0);
    }
    fix.set_quality(scenario.gnss_quality);
    if (!scenario.gnss_velocity) continue;
    const Eigen::Vector3d swing_mps =
        truth.pose.q_enu_body * scenario.motion.ImuAt(time_s).angular_rate_radps.cross(lever_arm_m);
    *fix.mutable_velocity_enu_mps() =
        ToProto(Eigen::Vector3d(truth.velocity_enu_mps + swing_mps + noise(kFixVelocitySigmaMps)));
    fix.set_velocity_sigma_mps(kFixVelocitySigmaMps);
  }
}

ScoredEstimate ScoreEstimate(const TrueMotion& motion, const v1::Estimate& estimate) {
  const double time_s = ToSeconds(FromUnixNanoseconds(estimate.time_ns()) - motion.start);
  const Pose truth = motion.StateAt(time_s).pose;
  const Eigen::Vector3d error_m = EnuOffset(truth.position, FromProto(estimate.position()));
  const double heading_rad = ToAttitude(FromProto(estimate.q_enu_body())).heading_rad;
  return {time_s,
          estimate,
          std::hypot(error_m.x(), error_m.y()),
          std::abs(error_m.z()),
          std::abs(Degrees(WrapAngle(heading_rad - ToAttitude(truth.q_enu_body).heading_rad))),
          (std::pow(error_m.x(), 2) / estimate.pose_covariance(0) +
           std::pow(error_m.y(), 2) / estimate.pose_covariance(7)) /
              2};
}

}  // namespace

const ScoredEstimate& ScenarioRun::At(double time_s) const {
  for (const ScoredEstimate& scored : estimates) {
    if (scored.time_s >= time_s) return scored;
  }
  throw Error("no estimate from {} s on", time_s);
}

double ScenarioRun::MaxError(double from_s) const {
  double max_m = At(from_s).error_m;
  for (const ScoredEstimate& scored : estimates) {
    if (scored.time_s >= from_s) max_m = std::max(max_m, scored.error_m);
  }
  return max_m;
}

double ScenarioRun::MaxErrorWhileGood() const {
  double max_m = 0;
  for (const ScoredEstimate& scored : estimates) {
    if (scored.estimate.status() == v1::Estimate::GOOD) max_m = std::max(max_m, scored.error_m);
  }
  return max_m;
}

double ScenarioRun::ShareInsideBound() const {
  double inside = 0;
  for (const ScoredEstimate& scored : estimates) {
    if (scored.error_m <= scored.estimate.horizontal_bound_m()) ++inside;
  }
  return inside / static_cast<double>(estimates.size());
}

double ScenarioRun::MeanNees() const {
  double sum = 0;
  for (const ScoredEstimate& scored : estimates) sum += scored.nees;
  return sum / static_cast<double>(estimates.size());
}

uint64_t ScenarioRun::Count(Sensor sensor, Outcome outcome) const {
  OutcomeCounts frames = counts.frames;
  return frames[sensor][outcome];
}

const v1::RigFinding& ScenarioRun::Finding(std::string_view part, uint32_t lidar) const {
  for (const v1::RigFinding& finding : rig) {
    if (finding.part() == part && finding.lidar() == lidar) return finding;
  }
  throw Error("no finding on {}", part);
}

void StateExactness(v1::Rig& rig) {
  v1::RigSigmas& sigmas = *rig.mutable_sigmas();
  sigmas.mutable_lidar()->set_clock_s(1e-5);
  sigmas.mutable_lidar()->set_tilt_deg(1e-3);
  sigmas.mutable_lidar()->set_yaw_deg(1e-3);
  sigmas.set_imu_clock_s(1e-5);
  sigmas.set_antenna_horizontal_m(1e-3);
  sigmas.set_antenna_height_m(1e-3);
}

Fault Offset(double from_s, double to_s, double east_m, double up_m) {
  return [=](double time_s) {
    const bool faulty = time_s >= from_s && time_s < to_s;
    return faulty ? Eigen::Vector2d(east_m, up_m) : Eigen::Vector2d(0, 0);
  };
}

Fault Silence(double from_s, double to_s) {
  return [=](double time_s) -> std::optional<Eigen::Vector2d> {
    if (time_s >= from_s && time_s < to_s) return std::nullopt;
    return Eigen::Vector2d(0, 0);
  };
}

v1::Rig Scenario::Rig() const {
  v1::Rig rig;
  *rig.mutable_antenna_position_m() = ToProto(StatedAntenna());
  rig.mutable_imu()->set_grade(imu_grade);
  if (restate) restate(rig);
  return rig;
}

std::vector<v1::Frame> Scenario::Frames() const {
  Noise noise(seed);
  std::vector<v1::Frame> frames;
  if (imu_grade != v1::ImuModel::ABSENT) AddImuFrames(*this, noise, frames);
  if (gnss) AddFixFrames(*this, noise, frames);
  for (int i = 0; i < duration_s * 10 - 1; ++i) {
    const double time_s = 0.1 * i + 0.057;
    if (lidar)
      Stamp(frames.emplace_back().mutable_sweep(), motion, time_s + lidar_late_s,
            0.07 - lidar_late_s);
    if (!wheel) continue;
    const double speed_mps = wheel_scale * motion.StateAt(time_s).velocity_enu_mps.norm();
    Stamp(frames.emplace_back().mutable_wheel_speed(), motion, time_s, 0)
        .set_speed_mps(motion.reversing ? -speed_mps : speed_mps);
  }
  std::ranges::stable_sort(frames, {}, ArrivalOf);
  return frames;
}

ScenarioRun Scenario::Run(const std::vector<v1::Frame>& frames) const {
  ScenarioRun run;
  TruthMatcher matcher(*this, run);
  std::optional<InitialState> initial;
  const ins::NavState first = motion.StateAt(0);
  if (start_given) initial = InitialState{first.time, first.pose, first.velocity_enu_mps};
  Localizer localizer(options, Rig(), &matcher, initial);
  localizer.SetStartHint(hint);
  for (const v1::Frame& frame : frames) {
    const LocalizerOutput output = localizer.Push(frame);
    if (output.rtk) run.rtk.push_back(*output.rtk);
    const std::optional<v1::Estimate>& estimate = output.estimate;
    if (!estimate) continue;
    if (estimate->status() == v1::Estimate::STARTING) {
      run.waited_for = estimate->reason();
    } else {
      run.estimates.push_back(ScoreEstimate(motion, *estimate));
    }
  }
  run.rig = localizer.RigFindings();
  localizer.Finish();
  run.counts = localizer.counts();
  return run;
}

void Scenario::WriteLog(const std::filesystem::path& path) const {
  v1::LogHeader header;
  *header.mutable_rig() = Rig();
  LogWriter writer(path, header);
  for (const v1::Frame& frame : Frames()) writer.Write(frame);
  for (int i = 0; i <= duration_s * 10; ++i) {
    const ins::NavState truth = motion.StateAt(0.1 * i);
    v1::ReferencePose reference;
    reference.set_time_ns(ToUnixNanoseconds(truth.time));
    *reference.mutable_position() = ToProto(truth.pose.position);
    *reference.mutable_q_enu_body() = ToProto(truth.pose.q_enu_body);
    *reference.mutable_velocity_enu_mps() = ToProto(truth.velocity_enu_mps);
    writer.Write(reference);
  }
  writer.Commit();
}

int64_t ArrivalOf(const v1::Frame& frame) {
  // The members that a frame does not hold read as 0.
  return frame.imu().arrival_time_ns() + frame.sweep().arrival_time_ns() +
         frame.gnss_fix().arrival_time_ns() + frame.wheel_speed().arrival_time_ns() +
         frame.gnss_raw().arrival_time_ns() + frame.pose_hint().arrival_time_ns();
}

}  // namespace wayfix::test
