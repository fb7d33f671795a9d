#include "core/fusion/map_start.h"

#include <algorithm>
#include <cmath>
#include <limits>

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
constexpr int kEagerBursts = 3;
/// A rough position may be wrong, so look-alikes count as rivals within this many search radii.
constexpr double kRivalRadii = 4;
/// How fast a vehicle whose velocity is unknown is likely to leave a place, and how fast it can.
constexpr double kLikelyMps = 10;
constexpr double kFastMps = 40;

bool Holds(const SearchArea::Circle& circle, const Geodetic& place) {
  return EnuOffset(circle.centre, place).head<2>().norm() <= circle.radius_m;
}

bool IsRough(const Measurement& fix) {
  constexpr double kPreciseM = 0.1;
  const Eigen::Matrix3d& noise_m2 = std::get<ins::AntennaMeasurement>(fix.value).covariance_enu_m2;
  return ins::WorstSigma(noise_m2(0, 0), noise_m2(1, 1), noise_m2(0, 1)) > kPreciseM;
}

const char* Lack(MatchStatus status, bool in_whole_map) {
  switch (status) {
    case MatchStatus::kMatched:
      return "waiting for a second sweep to bear out the place found in the map";
    case MatchStatus::kTooFewPoints:
      return "waiting for the LiDAR to see something";
    case MatchStatus::kAmbiguous:
      return "waiting for a place with more detail: several in the map fit the sweep";
    default:
      if (in_whole_map) return "waiting for a sweep whose structure fits somewhere in the map";
      return status == MatchStatus::kOffMap
                 ? "waiting to reach the map: there is none around the rough position"
                 : "waiting for a sweep that fits the map near the rough position";
  }
}

}  // namespace

void MapStarter::SetHint(const StartHint& hint) {
  hint_ = hint;
  given_.reset();
  stood_out_ = false;
  searches_ = 0;
}

void MapStarter::AddFix(const Measurement& fix) {
  // Searches of the whole map do not use up the first fix's chances.
  if (!has_rough_position() && !stood_out_) searches_ = 0;
  fix_ = fix;
}

void MapStarter::AddImu(const ins::ImuSample& sample) {
  samples_.push_back(sample);
  while (sample.time - samples_.front().time > std::chrono::seconds(1)) samples_.pop_front();
}

/// A search takes as long as dozens of matches, so after the first few they come in bursts.
bool MapStarter::IsDue(Time time) const {
  if (searches_ == 0) return true;
  const double elapsed_s = ToSeconds(time - last_search_);
  const bool rests =
      searches_ >= kEagerBursts * kSearchesPerBurst && searches_ % kSearchesPerBurst == 0;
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

bool MapStarter::HasFreshFix(Time time) const {
  constexpr double kStaleS = 10;
  return fix_ && ToSeconds(time - fix_->time) < kStaleS;
}

bool MapStarter::BeginBurst(Time time, const MapFrame& map) {
  // A receiver's first fix may be on its way.
  constexpr double kWaitForFixS = 1.2;
  const bool is_local = map.grid && map.grid->is_local();
  if (!next_whole_map_) next_whole_map_ = time + FromSeconds(is_local ? 0 : kWaitForFixS);
  const bool is_needed = !has_rough_position() ||
                         (!HasFreshFix(time) && searches_ >= kEagerBursts * kSearchesPerBurst);
  is_whole_map_burst_ = is_needed && map.has_structure && map.middle && time >= *next_whole_map_;
  if (is_whole_map_burst_ || has_rough_position()) return true;
  if (!map.has_structure) {
    waiting_for_ = "waiting for a rough position: the map has no structure to search without one";
  } else if (!map.middle) {
    waiting_for_ =
        "waiting for a rough position: the map is too large to search whole, at over "
        "a square kilometre";
  }
  return false;
}

void MapStarter::EndBurst() {
  while (searches_ % kSearchesPerBurst != 0) ++searches_;
}

std::optional<SweepReport> MapStarter::AddSweep(const SweepView& sweep, Time time,
                                                SweepMatcher& matcher) {
  if (samples_.empty() || !IsDue(time)) return std::nullopt;
  const MapFrame map = matcher.frame();
  if (searches_ % kSearchesPerBurst == 0 && !BeginBurst(time, map)) return std::nullopt;
  if (hint_.place && !given_) given_ = {time, *hint_.place};
  ++searches_;
  const std::optional<Request> request = NextRequest(time, map);
  if (!request) {
    EndBurst();
    return std::nullopt;
  }
  last_search_ = time;
  const auto& [guess, area, follows, widens] = *request;
  const MatchResult match = widens ? around_fix_.Search(matcher, sweep, time, guess, area)
                                   : matcher.Search(sweep, time, guess, area);
  if (widens && match.status != MatchStatus::kMatched) around_fix_.Advance();
  Learn(*request, match, time, map);
  return SweepReport{guess.pose, match, true};
}

/// The whole map takes seconds. So a place in it that does not stand out is followed nearby, until
/// there is a velocity to de-skew a second try with.
std::optional<MapStarter::Request> MapStarter::NextRequest(Time time, const MapFrame& map) const {
  constexpr double kLongestChaseS = 10;
  constexpr double kSkewingMps = 1;
  const double age_s = last_ ? ToSeconds(time - last_->time) : INFINITY;
  if (stood_out_ && age_s <= (is_whole_map_burst_ ? kLongestChaseS : kLongestStepS))
    return AroundSighting(time, map);
  if (!is_whole_map_burst_) return AroundRoughPosition(time, map);
  if (searches_ % kSearchesPerBurst == 1) return OverWholeMap(time, map);
  if (age_s > kLongestChaseS) return std::nullopt;
  if (!FollowsSighting(time)) return AroundSighting(time, map);
  if ((*velocity_enu_mps_ - last_->velocity_enu_mps).norm() < kSkewingMps) return std::nullopt;
  return OverWholeMap(time, map);
}

MapStarter::Request MapStarter::AroundRoughPosition(Time time, const MapFrame& map) const {
  const bool given = UsesGiven();
  Request request{
      Guess(time, given ? *hint_.place : std::get<ins::AntennaMeasurement>(fix_->value).position),
      {.radius_m = options_.radius_m, .favoured = FixCircle(time, map)}};
  if (!request.area.favoured) request.area.structure_radius_m = kRivalRadii * options_.radius_m;
  if (given && !request.area.favoured) request.area.favoured = GivenCircle(time);
  // The fix's own surroundings get a whole burst, since a moving vehicle needs that to be found.
  request.widens = searches_ > kSearchesPerBurst && !given && IsRough(*fix_);
  ApplyHint(time, request);
  return request;
}

MapStarter::Request MapStarter::AroundSighting(Time time, const MapFrame& map) const {
  Request request{Guess(time, last_->pose.position), {.radius_m = options_.radius_m}, true};
  request.guess.pose = last_->pose;
  request.area.height_m = SearchArea::kSameLevelM;
  request.area.structure_radius_m = kFastMps * ToSeconds(time - last_->time);
  request.area.favoured = FixCircle(time, map);
  if (!request.area.favoured) request.area.favoured = GivenCircle(time);
  return request;
}

MapStarter::Request MapStarter::OverWholeMap(Time time, const MapFrame& map) const {
  Request request{Guess(time, hint_.place.value_or(*map.middle)),
                  {.radius_m = hint_.place ? options_.radius_m : 0,
                   .structure_radius_m = std::numeric_limits<double>::infinity(),
                   .favoured = GivenCircle(time)}};
  // Beside a place that has failed, the height and the heading may be wrong too.
  if (!hint_.place) ApplyHint(time, request);
  return request;
}

Motion MapStarter::Guess(Time time, const Geodetic& place) const {
  Motion guess{.pose = {place}, .angular_rate_body_radps = samples_.back().angular_rate_radps};
  if (FollowsSighting(time)) {
    // The map's tilt is better than that of accelerometers which are speeding up.
    guess.pose.q_enu_body = last_->pose.q_enu_body;
    guess.velocity_enu_mps = *velocity_enu_mps_;
    return guess;
  }
  Eigen::Vector3d force_mps2 = Eigen::Vector3d::Zero();
  for (const ins::ImuSample& sample : samples_) force_mps2 += sample.specific_force_mps2;
  if (!UsesGiven() && HasFreshFix(time) && fix_->velocity)
    guess.velocity_enu_mps = fix_->velocity->enu_mps;
  // The coarse search de-skews at the guessed heading, so that had better be the course.
  guess.pose.q_enu_body = FromAttitude(
      {.roll_rad = std::atan2(-force_mps2.x(), force_mps2.z()),
       .pitch_rad = std::atan2(force_mps2.y(), std::hypot(force_mps2.x(), force_mps2.z())),
       .heading_rad = std::atan2(guess.velocity_enu_mps.x(), guess.velocity_enu_mps.y())});
  return guess;
}

void MapStarter::ApplyHint(Time time, Request& request) const {
  // With fixes, the vehicle may have been found to be moving on.
  if (hint_.place ? !UsesGiven() : searches_ > kBurstsOnGivenPosition * kSearchesPerBurst) return;
  Pose& guess = request.guess.pose;
  if (hint_.height_m) {
    guess.position.height_m = *hint_.height_m;
    request.area.height_m = SearchArea::kSameLevelM;
  }
  if (!hint_.heading_rad) return;
  request.area.heading_rad = Radians(35);
  const Eigen::Quaterniond turn =
      Exp({0, 0, ToAttitude(guess.q_enu_body).heading_rad - *hint_.heading_rad});
  guess.q_enu_body = turn * guess.q_enu_body;
  if (FollowsSighting(time)) request.guess.velocity_enu_mps = turn * request.guess.velocity_enu_mps;
}

std::optional<SearchArea::Circle> MapStarter::GivenCircle(Time time) const {
  if (!given_) return std::nullopt;
  return SearchArea::Circle{given_->second, hint_.radius_m.value_or(options_.radius_m) +
                                                kLikelyMps * ToSeconds(time - given_->first)};
}

std::optional<SearchArea::Circle> MapStarter::FixCircle(Time time, const MapFrame& map) const {
  constexpr double kContradictionM = 4;
  constexpr double kLongestAgeS = 2;
  if (!fix_ || IsRough(*fix_)) return std::nullopt;
  const double age_s = ToSeconds(time - fix_->time);
  if (std::abs(age_s) > kLongestAgeS) return std::nullopt;
  const auto& antenna = std::get<ins::AntennaMeasurement>(fix_->value);
  SearchArea::Circle circle{
      antenna.position,
      kContradictionM + antenna.lever_arm_m.head<2>().norm() + 3 * map.typical_doubt.earth_m};
  if (fix_->velocity || FollowsSighting(time)) {
    circle.centre = Displace(
        circle.centre, age_s * (fix_->velocity ? fix_->velocity->enu_mps : *velocity_enu_mps_));
  } else {
    circle.radius_m += kFastMps * std::abs(age_s);
  }
  return circle;
}

const char* MapStarter::Objection(const Geodetic& place, Time time, const MapFrame& map) const {
  if (const std::optional<SearchArea::Circle> fixed = FixCircle(time, map)) {
    return Holds(*fixed, place)
               ? nullptr
               : "waiting for the fixes and the map to agree: the sweep fits metres from the fix";
  }
  if (hint_.radius_m && given_ && UsesGiven() && !Holds(*GivenCircle(time), place))
    return "waiting for a sweep that fits at the given pose: it fits better further off";
  return nullptr;
}

void MapStarter::Learn(const Request& request, const MatchResult& match, Time time,
                       const MapFrame& map) {
  constexpr double kRetriesPerWholeMap = 3;
  const bool matched = match.status == MatchStatus::kMatched;
  if (match.status != MatchStatus::kOffMap && match.status != MatchStatus::kTooFewPoints) {
    on_map_ = {on_map_ ? on_map_->front() : time, time};
  }
  if (is_whole_map_burst_)
    next_whole_map_ = time + FromSeconds(kRetriesPerWholeMap * options_.retry_s);
  // A search around a sighting knows nothing of its rivals elsewhere.
  const bool only_scouts = request.follows && !stood_out_;
  const char* objection = matched ? Objection(match.pose.position, time, map) : nullptr;
  stood_out_ = matched && !only_scouts && objection == nullptr;
  provisional_ = match.provisional || (request.follows && is_whole_map_burst_ && provisional_);
  if (!only_scouts)
    waiting_for_ = objection != nullptr ? objection : Lack(match.status, is_whole_map_burst_);
  if (stood_out_ && given_) given_ = {time, match.pose.position};
  if (matched || match.status == MatchStatus::kAmbiguous) {
    Follow({time, match.pose, request.guess.velocity_enu_mps});
  } else {
    last_.reset();
  }
}

void MapStarter::Follow(const Sighting& sighting) {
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
  if (stood_out_ && as_expected) {
    found_ = InitialState{.time = sighting.time,
                          .pose = sighting.pose,
                          .velocity_enu_mps = velocity_enu_mps_,
                          .position_sigma_m = 0.1,
                          .velocity_sigma_mps = 1};
  }
}

}  // namespace wayfix
