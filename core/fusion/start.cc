#include "core/fusion/start.h"

#include <algorithm>
#include <cmath>
#include <ranges>
#include <utility>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "core/ins/filter.h"

namespace wayfix {
namespace {

using Eigen::Vector3d;

constexpr const char* kWaitingForFixes = "waiting for GNSS fixes";
constexpr const char* kWaitingForMotion =
    "waiting for the vehicle to drive, so that the GNSS fixes give its heading";

constexpr const char* kWaitingForDirection = "waiting to tell driving forwards from reversing";

/// The logarithm of the odds at which the way of travel is taken as known.
constexpr double kSureOdds = 6;

/// One standard deviation covers a motorway.
constexpr double kUnknownSpeedSigmaMps = 30;
/// An older fix is not carried forward to the newest IMU sample.
constexpr Duration kMaxFixAge = std::chrono::seconds(1);
/// A speed that changes faster than this between fixes shows a false fix.
constexpr double kMaxAccelerationMps2 = 10;
/// A jump of the fixes looks like travel, but in only one half of the run.
constexpr double kMinSpeedRatio = 0.5;
/// The slope of the road, which the start does not measure.
constexpr double kSlopeSigma = 0.05;
/// What the mean specific force misses of the present tilt: the body's sway, and bumps.
constexpr double kSwaySigmaRad = Radians(1);
/// Bounds the memory whatever the IMU's times are: 30 s at 1 kHz.
constexpr size_t kMaxStartSamples = 30'000;

ins::ErrorMatrix StartCovariance(const Vector3d& position_sigma_m,
                                 const Vector3d& velocity_sigma_mps,
                                 const Vector3d& attitude_sigma_rad, const ins::ImuNoise& imu) {
  ins::ErrorMatrix covariance = ins::ErrorMatrix::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    const auto set = [&](int start, double sigma) {
      covariance(start + axis, start + axis) = sigma * sigma;
    };
    set(ins::kPosition, position_sigma_m[axis]);
    set(ins::kVelocity, velocity_sigma_mps[axis]);
    set(ins::kAttitude, attitude_sigma_rad[axis]);
    set(ins::kAccelerometerBias, imu.accelerometer_bias_sigma_mps2);
    set(ins::kGyroscopeBias, imu.gyroscope_bias_sigma_radps);
  }
  return covariance;
}

const ins::AntennaMeasurement& AntennaOf(const Measurement& fix) {
  return std::get<ins::AntennaMeasurement>(fix.value);
}

Vector3d Chord(const Measurement& first, const Measurement& last) {
  return EnuOffset(AntennaOf(first).position, AntennaOf(last).position);
}

double GroundLength(const Vector3d& enu) { return std::hypot(enu.x(), enu.y()); }

Vector3d AlongCourse(double course_rad) { return {std::sin(course_rad), std::cos(course_rad), 0}; }

}  // namespace

ins::FilterState StartFromGiven(const InitialState& given, const StartOptions& options,
                                const ins::ImuNoise& imu) {
  const double position_sigma_m =
      std::hypot(options.given_position_sigma_m, given.position_sigma_m);
  const double velocity_sigma_mps =
      given.velocity_enu_mps
          ? std::hypot(options.given_velocity_sigma_mps, given.velocity_sigma_mps)
          : kUnknownSpeedSigmaMps;
  return {.nav = {given.time, given.pose, given.velocity_enu_mps.value_or(Vector3d::Zero())},
          .covariance = StartCovariance(
              Vector3d::Constant(position_sigma_m), Vector3d::Constant(velocity_sigma_mps),
              Vector3d::Constant(Radians(options.given_attitude_sigma_deg)), imu)};
}

MotionStarter::MotionStarter(const StartOptions& options, const ins::ImuNoise& imu)
    : options_(options), imu_(imu), waiting_for_(kWaitingForFixes) {}

void MotionStarter::AddFix(const Measurement& fix) {
  constexpr double kSamePlaceM = 25;
  if (retired_) return;
  if (const std::optional<Geodetic> given = std::exchange(given_place_, std::nullopt);
      given && GroundLength(EnuOffset(*given, AntennaOf(fix).position)) > kSamePlaceM) {
    given_heading_rad_.reset();
  }
  has_new_fix_ |= fixes_.emplace(fix.time, fix).second;
  if (fixes_.size() > kMaxWaitingMeasurements) fixes_.erase(fixes_.begin());
  direction_.AddFix(fix.time, AntennaOf(fix).position);
}

void MotionStarter::AddWheelSpeed(Time time, double speed_mps) {
  if (speed_mps != 0) rolling_ = {time, speed_mps};
}

void MotionStarter::SetHeading(double heading_rad, const std::optional<Geodetic>& place) {
  given_place_ = place;
  given_heading_rad_ = heading_rad - direction_.turn_rad();
  given_at_.reset();
}

std::optional<double> MotionStarter::FixSigmaM() const {
  if (fixes_.empty()) return std::nullopt;
  return AntennaOf(fixes_.rbegin()->second).HorizontalSigmaM();
}

void MotionStarter::Reset() {
  MotionStarter fresh(options_, imu_);
  if (denied_) {
    fresh.direction_ = direction_;
    fresh.rolling_ = rolling_;
  }
  *this = std::move(fresh);
}

bool MotionStarter::Note(const ins::ImuSample& sample) {
  direction_.AddImu(sample);
  if (!given_at_) given_at_ = sample.time;
  samples_.push_back(sample);
  const Time horizon = sample.time - FromSeconds(options_.max_span_s);
  while (samples_.front().time < horizon || samples_.size() > kMaxStartSamples) {
    samples_.pop_front();
  }
  fixes_.erase(fixes_.begin(), fixes_.lower_bound(samples_.front().time));
  if (fixes_.empty() || fixes_.rbegin()->first < sample.time - kMaxFixAge) {
    waiting_for_ = kWaitingForFixes;
    return false;
  }
  return std::exchange(has_new_fix_, false);
}

std::optional<MotionStarter::Start> MotionStarter::Take(const ins::ImuSample& sample) {
  std::optional<Start> start = Note(sample) ? Offer() : std::nullopt;
  if (!start) return start;
  if (!first_offer_) first_offer_ = sample.time;
  start->waited_s = ToSeconds(sample.time - *first_offer_);
  return start;
}

bool MotionStarter::DeniesItsStart(const ins::ImuSample& sample) {
  if (!watching_ || !Note(sample)) return false;
  const auto found = FindTravel();
  // Once it has stopped it may truly reverse, but by then it has braked, and been judged.
  const double evidence = found ? Evidence(found->first, found->second) : 0;
  if (evidence >= kSureOdds) Retire();
  denied_ = evidence <= -kSureOdds;
  return denied_;
}

std::optional<std::pair<MotionStarter::Travel, Time>> MotionStarter::FindTravel() const {
  // The shortest run that serves has the least manoeuvring in it.
  const Measurement& last = fixes_.rbegin()->second;
  for (const auto& [since, first] : std::views::reverse(fixes_)) {
    if (ToSeconds(last.time - since) < options_.min_span_s) continue;
    std::optional<Travel> travel = TravelFromVelocities(first, last);
    if (!travel) travel = TravelFromPositions(first, last);
    if (travel && travel->speed_mps > 0 &&
        std::abs(travel->acceleration_mps2) <= kMaxAccelerationMps2 &&
        Degrees(travel->course_sigma_rad) <= options_.max_course_sigma_deg) {
      return std::pair(*travel, since);
    }
  }
  return std::nullopt;
}

double MotionStarter::Evidence(const Travel& travel, Time since) const {
  const double felt = direction_.Evidence(
      travel.course_rad + TurnBetween(fixes_.rbegin()->first, samples_.back().time));
  if (!rolling_ || rolling_->first < since) return felt;
  // Some wheels report no sign, so only a negative speed is proof.
  return rolling_->second < 0 ? -3 * kSureOdds : felt + kSureOdds / 2;
}

std::optional<Heading> MotionStarter::KnownHeading() const {
  constexpr double kGivenSigmaRad = Radians(12);
  constexpr double kStaleSigmaRad = Radians(25);
  const Time now = samples_.back().time;
  for (const auto& [time, fix] : std::views::reverse(fixes_)) {
    if (now - time > kMaxFixAge) break;
    if (fix.heading)
      return Heading{fix.heading->angle_rad + TurnBetween(time, now), fix.heading->sigma_rad};
  }
  const double sigma_rad = std::hypot(
      kGivenSigmaRad, imu_.gyroscope_bias_sigma_radps * ToSeconds(now - given_at_.value_or(now)));
  if (!given_heading_rad_ || sigma_rad > kStaleSigmaRad) return std::nullopt;
  return Heading{*given_heading_rad_ + direction_.turn_rad(), sigma_rad};
}

std::optional<MotionStarter::Start> MotionStarter::Offer() {
  // Few vehicles reverse this far.
  constexpr double kLongestReverseM = 25;
  waiting_for_ = kWaitingForMotion;
  const Measurement& last = fixes_.rbegin()->second;
  const Geodetic& place = AntennaOf(last).position;
  const std::optional<Heading> known = KnownHeading();
  const auto found = FindTravel();
  if (!found || !set_off_) set_off_ = place;
  if (!found) {
    const auto& [since, first] = *fixes_.begin();
    const double span_s = ToSeconds(last.time - since);
    if (!known || span_s < options_.min_span_s) return std::nullopt;
    // It stands, or moves too little for a course.
    const double speed_sigma_mps =
        (GroundLength(Chord(first, last)) + 2 * AntennaOf(last).HorizontalSigmaM()) / span_s;
    return Start{StateFrom({.speed_sigma_mps = speed_sigma_mps}, since, *known)};
  }

  const auto& [travel, since] = *found;
  const double course_rad = travel.course_rad + TurnBetween(last.time, samples_.back().time);
  double evidence = Evidence(travel, since);
  if (known) evidence += 2 * kSureOdds * std::cos(known->angle_rad - course_rad);
  const double habit = kSureOdds * (std::pow(travel.speed_mps / options_.min_speed_mps, 2) +
                                    EnuOffset(*set_off_, place).norm() / kLongestReverseM);
  const bool reverses = evidence <= -kSureOdds;
  waiting_for_ = kWaitingForDirection;
  if (!reverses && (evidence + habit < kSureOdds || evidence < -kSureOdds / 3)) return std::nullopt;
  const Heading heading{reverses ? course_rad + Radians(180) : course_rad,
                        std::hypot(travel.course_sigma_rad, Radians(options_.mounting_sigma_deg),
                                   imu_.gyroscope_bias_sigma_radps * ToSeconds(last.time - since))};
  return Start{.state = StateFrom(travel, since,
                                  known && known->sigma_rad < heading.sigma_rad ? *known : heading),
               .is_under_way = travel.speed_mps >= options_.min_speed_mps / 2,
               .is_assumed = std::abs(evidence) < kSureOdds};
}

double MotionStarter::TurnBetween(Time first, Time last) const {
  double turn_rad = 0;
  for (size_t i = 1; i < samples_.size(); ++i) {
    const Duration overlap =
        std::min(last, samples_[i].time) - std::max(first, samples_[i - 1].time);
    const double rate_radps =
        (samples_[i - 1].angular_rate_radps.z() + samples_[i].angular_rate_radps.z()) / 2;
    turn_rad -= rate_radps * std::max(ToSeconds(overlap), 0.0);
  }
  return turn_rad;
}

std::optional<MotionStarter::Travel> MotionStarter::TravelFromVelocities(
    const Measurement& first, const Measurement& last) const {
  if (!first.velocity || !last.velocity) return std::nullopt;
  const double span_s = ToSeconds(last.time - first.time);
  const Vector3d& velocity_mps = last.velocity->enu_mps;
  const double speed_mps = GroundLength(velocity_mps);
  const double sigma_mps = std::max(last.velocity->sigma_mps, first.velocity->sigma_mps);
  return Travel{.speed_mps = speed_mps,
                .speed_sigma_mps = sigma_mps,
                .course_rad = std::atan2(velocity_mps.x(), velocity_mps.y()),
                .course_sigma_rad = std::atan2(sigma_mps, speed_mps),
                .acceleration_mps2 = (speed_mps - GroundLength(first.velocity->enu_mps)) / span_s,
                .acceleration_sigma_mps2 = std::sqrt(2) * sigma_mps / span_s};
}

std::optional<MotionStarter::Travel> MotionStarter::TravelFromPositions(
    const Measurement& first, const Measurement& last) const {
  const Time halfway = first.time + (last.time - first.time) / 2;
  auto found = fixes_.lower_bound(halfway);
  if (found->first == last.time) --found;
  const Measurement& middle = found->second;
  if (middle.time == first.time) return std::nullopt;

  const double span_s = ToSeconds(last.time - first.time);
  const double early_s = ToSeconds(middle.time - first.time);
  const double late_s = span_s - early_s;
  const Vector3d early_m = Chord(first, middle);
  const Vector3d late_m = Chord(middle, last);
  const double early_mps = GroundLength(early_m) / early_s;
  const double late_mps = GroundLength(late_m) / late_s;
  if (std::min(early_mps, late_mps) <= kMinSpeedRatio * std::max(early_mps, late_mps)) {
    return std::nullopt;
  }
  const double sigma_m =
      std::max({AntennaOf(first).HorizontalSigmaM(), AntennaOf(middle).HorizontalSigmaM(),
                AntennaOf(last).HorizontalSigmaM()});

  // On an arc, a chord has the course of the moment halfway along it.
  const auto course_at_last = [&](const Vector3d& chord_m, Time from, Time to) {
    return std::atan2(chord_m.x(), chord_m.y()) + TurnBetween(from + (to - from) / 2, last.time);
  };
  const Vector3d whole_m = Chord(first, last);
  const double course_rad = course_at_last(whole_m, first.time, last.time);
  // The two halves tell the same course, unless a fix has jumped.
  const double quarrel_rad = WrapAngle(course_at_last(early_m, first.time, middle.time) -
                                       course_at_last(late_m, middle.time, last.time));
  const double course_sigma_rad = std::max(
      std::atan2(std::sqrt(2) * sigma_m, GroundLength(whole_m)), std::abs(quarrel_rad) / 4);

  // Noisy fixes say little of the acceleration: shrink it towards zero.
  const double measured_mps2 = (late_mps - early_mps) / (span_s / 2);
  const double noise_mps2 = std::sqrt(6) * sigma_m / (early_s * late_s);
  const double trust = 1 / (1 + std::pow(noise_mps2 / options_.acceleration_sigma_mps2, 2));
  const double acceleration_sigma_mps2 = noise_mps2 * std::sqrt(trust);
  const double mean_speed_mps = (GroundLength(early_m) + GroundLength(late_m)) / span_s;
  return Travel{.speed_mps = mean_speed_mps + trust * measured_mps2 * span_s / 2,
                .speed_sigma_mps = std::hypot(std::sqrt(2) * sigma_m / span_s,
                                              acceleration_sigma_mps2 * span_s / 2),
                .course_rad = course_rad,
                .course_sigma_rad = course_sigma_rad,
                .acceleration_mps2 = trust * measured_mps2,
                .acceleration_sigma_mps2 = acceleration_sigma_mps2};
}

ins::FilterState MotionStarter::StateFrom(const Travel& travel, Time since,
                                          const Heading& heading) const {
  const Measurement& fix = fixes_.rbegin()->second;
  const Time now = samples_.back().time;
  const double age_s = ToSeconds(now - fix.time);
  const double span_s = ToSeconds(fix.time - since);
  const double turn_rad = TurnBetween(fix.time, now);
  const double course_rad = travel.course_rad + turn_rad;
  const double forwards = std::cos(heading.angle_rad - course_rad) < 0 ? -1 : 1;

  // What is left of the specific force without the vehicle's acceleration points up.
  Vector3d up = Vector3d::Zero();
  for (const ins::ImuSample& sample : samples_) {
    if (sample.time < since) continue;
    const double speed_mps =
        travel.speed_mps + travel.acceleration_mps2 * ToSeconds(sample.time - fix.time);
    const Vector3d acceleration_mps2(-sample.angular_rate_radps.z() * speed_mps,
                                     travel.acceleration_mps2, 0);
    up += sample.specific_force_mps2 - forwards * acceleration_mps2;
  }
  const Eigen::Quaterniond q_enu_body =
      FromAttitude({.roll_rad = std::atan2(-up.x(), up.z()),
                    .pitch_rad = std::atan2(up.y(), std::hypot(up.x(), up.z())),
                    .heading_rad = heading.angle_rad});

  const ins::AntennaMeasurement& antenna = AntennaOf(fix);
  const double speed_mps = travel.speed_mps + travel.acceleration_mps2 * age_s;
  const Vector3d since_fix_m =
      AlongCourse(travel.course_rad + turn_rad / 2) * ((travel.speed_mps + speed_mps) / 2 * age_s);
  const Geodetic position =
      Displace(antenna.position, since_fix_m - q_enu_body * antenna.lever_arm_m);

  const double lever_arm_m = antenna.lever_arm_m.norm();
  const double heading_sigma_rad = heading.sigma_rad;
  const double tilt_sigma_rad =
      std::hypot(kSwaySigmaRad,
                 std::hypot(travel.acceleration_sigma_mps2, imu_.accelerometer_bias_sigma_mps2) /
                     GravityEnu(position).norm());
  // The acceleration is a mean over the run, and the antenna swings about the body in a turn.
  const double unmodelled_mps = options_.acceleration_sigma_mps2 * (span_s / 4 + std::abs(age_s)) +
                                samples_.back().angular_rate_radps.norm() * lever_arm_m;
  const double ground_sigma_mps =
      std::hypot(travel.speed_sigma_mps, speed_mps * travel.course_sigma_rad, unmodelled_mps);
  const Vector3d velocity_sigma_mps(ground_sigma_mps, ground_sigma_mps, kSlopeSigma * speed_mps);

  ins::FilterState state{.nav = {now, {position, q_enu_body}, AlongCourse(course_rad) * speed_mps}};
  Vector3d position_sigma_m;
  for (int axis = 0; axis < 3; ++axis) {
    position_sigma_m[axis] =
        std::hypot(std::sqrt(antenna.covariance_enu_m2(axis, axis)),
                   velocity_sigma_mps[axis] * age_s, lever_arm_m * heading_sigma_rad);
    state.sensitivity(ins::kPosition + axis, ins::kGnssOffset + axis) =
        -antenna.persistent_sigma_enu_m[axis];
  }
  state.covariance = StartCovariance(position_sigma_m, velocity_sigma_mps,
                                     {tilt_sigma_rad, tilt_sigma_rad, heading_sigma_rad}, imu_);
  return state;
}

}  // namespace wayfix
