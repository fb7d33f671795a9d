#include "core/ins/strapdown.h"

#include "core/geo/rotation.h"

namespace wayfix::ins {
namespace {

using Eigen::Vector3d;

/// The body's turn while its rate runs from one value to another. The cross product is coning.
Eigen::Quaterniond BodyTurn(const Vector3d& first_radps, const Vector3d& last_radps, double dt) {
  return Exp((first_radps + last_radps) * (dt / 2) +
             first_radps.cross(last_radps) * (dt * dt / 12));
}

}  // namespace

ImuSample Interpolate(const ImuSample& before, const ImuSample& after, Time time) {
  if (time >= after.time) return {time, after.specific_force_mps2, after.angular_rate_radps};
  if (time <= before.time) return {time, before.specific_force_mps2, before.angular_rate_radps};
  const double share = ToSeconds(time - before.time) / ToSeconds(after.time - before.time);
  return {time, (1 - share) * before.specific_force_mps2 + share * after.specific_force_mps2,
          (1 - share) * before.angular_rate_radps + share * after.angular_rate_radps};
}

NavState Integrate(const NavState& state, const ImuSample& start, const ImuSample& end) {
  const double dt = ToSeconds(end.time - start.time);
  const Geodetic& place = state.pose.position;
  const Vector3d earth_rate = EarthRateEnu(place);
  const Vector3d transport_rate = TransportRateEnu(place, state.velocity_enu_mps);
  const Vector3d frame_rate = earth_rate + transport_rate;

  const Vector3d rate_start = start.angular_rate_radps - state.gyroscope_bias_radps;
  const Vector3d rate_end = end.angular_rate_radps - state.gyroscope_bias_radps;
  const Vector3d rate_middle = (rate_start + rate_end) / 2;
  const Eigen::Quaterniond& q_start = state.pose.q_enu_body;
  const Eigen::Quaterniond q_middle =
      Exp(frame_rate * (-dt / 2)) * q_start * BodyTurn(rate_start, rate_middle, dt / 2);
  const Eigen::Quaterniond q_end =
      Exp(frame_rate * -dt) * q_start * BodyTurn(rate_start, rate_end, dt);

  // Simpson's rule on the specific force in east, north and up takes care of sculling.
  const Vector3d body_force_start = start.specific_force_mps2 - state.accelerometer_bias_mps2;
  const Vector3d body_force_end = end.specific_force_mps2 - state.accelerometer_bias_mps2;
  const Vector3d force_start = q_start * body_force_start;
  const Vector3d force_middle = q_middle * Vector3d((body_force_start + body_force_end) / 2);
  const Vector3d force_end = q_end * body_force_end;
  const Vector3d mean_force = (force_start + 4 * force_middle + force_end) / 6;

  const Vector3d gravity = GravityEnu(place);
  const Vector3d velocity_middle = state.velocity_enu_mps + (mean_force + gravity) * (dt / 2);
  const Vector3d coriolis_rate = earth_rate + frame_rate;
  const Vector3d apparent_gravity = gravity - coriolis_rate.cross(velocity_middle);

  const Vector3d travel_m = state.velocity_enu_mps * dt +
                            (force_start + 2 * force_middle + 3 * apparent_gravity) * (dt * dt / 6);
  // Displace() takes a straight line in the axes at the start, which turn on the way.
  const Vector3d chord_m = travel_m + transport_rate.cross(travel_m) * (dt / 2);

  NavState next = state;
  next.time = end.time;
  next.pose = {Displace(place, chord_m), q_end.normalized()};
  next.velocity_enu_mps += (mean_force + apparent_gravity) * dt;
  return next;
}

}  // namespace wayfix::ins
