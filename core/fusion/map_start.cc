#include "core/fusion/map_start.h"

#include <cmath>

#include "core/fusion/health.h"
#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "core/ins/filter.h"

namespace wayfix {
namespace {

/// Sightings further apart than this say nothing of the velocity.
constexpr double kLongestStepS = 0.45;
/// One search for the place, a second for the velocity, a third with the sweep de-skewed by it, and
/// one to spare.
constexpr int kSearchesPerBurst = 4;
constexpr int kBurstsOnGivenPosition = 7;

bool IsRough(const Measurement& fix) {
  constexpr double kPreciseM = 0.1;
  const Eigen::Matrix3d& noise_m2 = std::get<ins::AntennaMeasurement>(fix.value).covariance_enu_m2;
  return ins::WorstSigma(noise_m2(0, 0), noise_m2(1, 1), noise_m2(0, 1)) > kPreciseM;
}

const char* Lack(MatchStatus status) {
  switch (status) {
    case MatchStatus::kMatched:
      return "waiting for a second sweep to bear out the place found in the map";
    case MatchStatus::kTooFewPoints:
      return "waiting for the LiDAR to see something";
    case MatchStatus::kOffMap:
      return "waiting to reach the map: there is none around the rough position";
    case MatchStatus::kAmbiguous:
      return "waiting for a place with more detail: several in the map fit the sweep";
    default:
      return "waiting for a sweep that fits the map near the rough position";
  }
}

}  // namespace

void MapStarter::AddImu(const ins::ImuSample& sample) {
  samples_.push_back(sample);
  while (sample.time - samples_.front().time > std::chrono::seconds(1)) samples_.pop_front();
}

/// A search takes as long as dozens of matches, so after the first few they come in bursts.
bool MapStarter::IsDue(Time time) const {
  if (searches_ == 0) return true;
  const double elapsed_s = ToSeconds(time - last_search_);
  const bool rests = searches_ >= 3 * kSearchesPerBurst && searches_ % kSearchesPerBurst == 0;
  return elapsed_s > (rests ? options_.retry_s : 0);
}

/// In a street canyon a fix can be far off, so the user's word comes first. Once that has had its
/// chance the vehicle may have moved on, and the two take turns.
bool MapStarter::UsesGiven() const {
  const int burst = searches_ / kSearchesPerBurst;
  return hint_.place && (!fix_ || burst < kBurstsOnGivenPosition || burst % 2 == 0);
}

bool MapStarter::FollowsSighting(Time time) const {
  return last_ && velocity_enu_mps_ && ToSeconds(time - last_->time) <= kLongestStepS;
}

bool MapStarter::IsWorthWaitingFor(const ins::FilterState& from_fixes) const {
  constexpr double kPatienceS = 30;

  const Time now = from_fixes.nav.time;
  return on_map_ && HorizontalSigma(from_fixes) > options_.vague_sigma_m &&
         ToSeconds(now - on_map_->front()) < kPatienceS &&
         ToSeconds(now - on_map_->back()) < 1 + options_.retry_s;
}

Motion MapStarter::Guess(bool from_sighting) const {
  Eigen::Vector3d force_mps2 = Eigen::Vector3d::Zero();
  for (const ins::ImuSample& sample : samples_) force_mps2 += sample.specific_force_mps2;
  Motion guess{.angular_rate_body_radps = samples_.back().angular_rate_radps};
  const bool use_given = UsesGiven();
  guess.pose.position =
      use_given ? *hint_.place : std::get<ins::AntennaMeasurement>(fix_->value).position;
  guess.pose.q_enu_body = FromAttitude(
      {.roll_rad = std::atan2(-force_mps2.x(), force_mps2.z()),
       .pitch_rad = std::atan2(force_mps2.y(), std::hypot(force_mps2.x(), force_mps2.z()))});
  if (!use_given && fix_->velocity) guess.velocity_enu_mps = fix_->velocity->enu_mps;

  if (from_sighting) {
    // The map's tilt is better than that of accelerometers which are speeding up.
    guess.pose = last_->pose;
    guess.velocity_enu_mps = *velocity_enu_mps_;
  } else {
    // The coarse search de-skews at the guessed heading, so that had better be the course.
    const double course_rad = std::atan2(guess.velocity_enu_mps.x(), guess.velocity_enu_mps.y());
    guess.pose.q_enu_body = Exp({0, 0, -course_rad}) * guess.pose.q_enu_body;
  }
  return guess;
}

void MapStarter::ApplyHint(Motion& guess, SearchArea& area) const {
  // With fixes, the vehicle may have been found to be moving on.
  if (hint_.place ? !UsesGiven() : searches_ > kBurstsOnGivenPosition * kSearchesPerBurst) return;
  if (hint_.height_m) {
    guess.pose.position.height_m = *hint_.height_m;
    area.height_m = SearchArea::kSameLevelM;
  }
  if (!hint_.heading_rad) return;
  const double turn_rad = ToAttitude(guess.pose.q_enu_body).heading_rad - *hint_.heading_rad;
  guess.pose.q_enu_body = Exp({0, 0, turn_rad}) * guess.pose.q_enu_body;
  area.heading_rad = Radians(35);
}

std::optional<SweepReport> MapStarter::AddSweep(const SweepView& sweep, Time time,
                                                SweepMatcher& matcher) {
  if (!has_rough_position() || samples_.empty() || !IsDue(time)) return std::nullopt;
  ++searches_;
  last_search_ = time;
  SearchArea area{.radius_m = options_.radius_m};
  // The fix's own surroundings get a whole burst, since a moving vehicle needs that to be found.
  const bool follows = FollowsSighting(time) && stood_out_;
  const bool widens = searches_ > kSearchesPerBurst && !follows && !UsesGiven() && IsRough(*fix_);
  const bool from_sighting = !widens && FollowsSighting(time);
  Motion guess = Guess(from_sighting);
  if (!from_sighting) ApplyHint(guess, area);
  if (from_sighting && (stood_out_ || hint_.height_m)) area.height_m = SearchArea::kSameLevelM;
  const MatchResult match = widens ? around_fix_.Search(matcher, sweep, time, guess, area)
                                   : matcher.Search(sweep, time, guess, area);
  if (widens && match.status != MatchStatus::kMatched) around_fix_.Advance();
  if (match.status != MatchStatus::kOffMap && match.status != MatchStatus::kTooFewPoints) {
    on_map_ = {on_map_ ? on_map_->front() : time, time};
  }
  provisional_ = match.provisional;
  stood_out_ = match.status == MatchStatus::kMatched;
  waiting_for_ = Lack(match.status);
  if (match.status == MatchStatus::kMatched || match.status == MatchStatus::kAmbiguous) {
    Follow({time, match.pose, guess.velocity_enu_mps}, match.status == MatchStatus::kMatched);
  } else {
    last_.reset();
  }
  return SweepReport{guess.pose, match, true};
}

void MapStarter::Follow(const Sighting& sighting, bool stands_out) {
  constexpr double kFastestMps = 70;
  constexpr double kAgreementM = 0.4;
  constexpr double kSameDeskewMps = 2;
  const std::optional<Sighting> last = std::exchange(last_, sighting);
  velocity_enu_mps_.reset();
  if (!last) return;
  const double elapsed_s = ToSeconds(sighting.time - last->time);
  const Eigen::Vector3d step_m = EnuOffset(last->pose.position, sighting.pose.position);
  const Eigen::Vector3d step_in_body_m = sighting.pose.q_enu_body.conjugate() * step_m;
  const bool one_vehicle =
      elapsed_s <= kLongestStepS && step_m.norm() <= kFastestMps * elapsed_s &&
      std::abs(step_in_body_m.x()) <= kAgreementM + 0.3 * step_m.norm() &&
      last->pose.q_enu_body.angularDistance(sighting.pose.q_enu_body) < Radians(15);
  if (!one_vehicle) return;

  // A wrong de-skew shifts a sighting. Between two with the same one, the shift cancels.
  const bool same_deskew =
      (sighting.velocity_enu_mps - last->velocity_enu_mps).norm() < kSameDeskewMps;
  velocity_enu_mps_ = same_deskew ? step_m / elapsed_s : sighting.velocity_enu_mps;
  const bool as_expected = (step_m - elapsed_s * sighting.velocity_enu_mps).norm() < kAgreementM &&
                           (*velocity_enu_mps_ - sighting.velocity_enu_mps).norm() < kSameDeskewMps;
  if (stands_out && as_expected) {
    found_ = InitialState{.time = sighting.time,
                          .pose = sighting.pose,
                          .velocity_enu_mps = velocity_enu_mps_,
                          .position_sigma_m = 0.1,
                          .velocity_sigma_mps = 1};
  }
}

}  // namespace wayfix
