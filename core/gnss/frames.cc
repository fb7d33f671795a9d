#include "core/gnss/frames.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/geo/angle.h"
#include "core/geo/earth.h"

namespace wayfix::gnss {
namespace {

int64_t ToGpsNanoseconds(GpsTime time) { return time.time_since_epoch().count(); }
GpsTime FromGpsNanoseconds(int64_t nanoseconds) { return GpsTime(Duration(nanoseconds)); }

void Store(const std::array<double, 3>& vector, v1::Vector3& message) {
  message.set_x(vector[0]);
  message.set_y(vector[1]);
  message.set_z(vector[2]);
}

std::array<double, 3> Load(const v1::Vector3& message) {
  return {message.x(), message.y(), message.z()};
}

void Store(const Epoch& epoch, v1::GnssEpoch& message) {
  message.set_time_gps_ns(ToGpsNanoseconds(epoch.time));
  for (const Signal& signal : epoch.signals) {
    v1::GnssSignal& entry = *message.add_signals();
    entry.set_satellite(NameOf(signal.satellite));
    // A string field must be UTF-8, and a damaged file may have any byte here.
    const auto ascii = [](char letter) { return letter >= ' ' && letter <= '~' ? letter : '?'; };
    entry.set_code(std::string{ascii(signal.code.band), ascii(signal.code.mode)});
    entry.set_pseudorange_m(signal.pseudorange_m);
    entry.set_phase_cycles(signal.phase_cycles);
    entry.set_phase_m(signal.phase_m);
    entry.set_doppler_hz(signal.doppler_hz);
    entry.set_cn0_dbhz(signal.cn0_dbhz);
    entry.set_lost_lock(signal.lost_lock);
    entry.set_half_cycle(signal.half_cycle);
  }
}

Epoch Load(const v1::GnssEpoch& message) {
  Epoch epoch{FromGpsNanoseconds(message.time_gps_ns())};
  for (const v1::GnssSignal& entry : message.signals()) {
    const std::optional<Satellite> satellite = ParseSatellite(entry.satellite());
    if (!satellite || entry.code().size() != 2) continue;
    epoch.signals.push_back({.satellite = *satellite,
                             .code = {entry.code()[0], entry.code()[1]},
                             .pseudorange_m = entry.pseudorange_m(),
                             .phase_cycles = entry.phase_cycles(),
                             .phase_m = entry.phase_m(),
                             .doppler_hz = entry.doppler_hz(),
                             .cn0_dbhz = entry.cn0_dbhz(),
                             .lost_lock = entry.lost_lock(),
                             .half_cycle = entry.half_cycle()});
  }
  return epoch;
}

/// The elements, in the order of their field numbers.
constexpr int kFirstElementField = v1::KeplerEphemeris::kAf0SFieldNumber;
constexpr std::array kKeplerElements = {
    &KeplerEphemeris::af0_s,        &KeplerEphemeris::af1_sps,
    &KeplerEphemeris::af2_sps2,     &KeplerEphemeris::group_delay_s,
    &KeplerEphemeris::sqrt_a_sqrtm, &KeplerEphemeris::eccentricity,
    &KeplerEphemeris::m0_rad,       &KeplerEphemeris::delta_n_radps,
    &KeplerEphemeris::omega0_rad,   &KeplerEphemeris::omega_dot_radps,
    &KeplerEphemeris::i0_rad,       &KeplerEphemeris::i_dot_radps,
    &KeplerEphemeris::perigee_rad,  &KeplerEphemeris::cuc_rad,
    &KeplerEphemeris::cus_rad,      &KeplerEphemeris::crc_m,
    &KeplerEphemeris::crs_m,        &KeplerEphemeris::cic_rad,
    &KeplerEphemeris::cis_rad};
static_assert(kFirstElementField + kKeplerElements.size() - 1 ==
              v1::KeplerEphemeris::kCisRadFieldNumber);

const google::protobuf::FieldDescriptor* ElementField(size_t index) {
  return v1::KeplerEphemeris::descriptor()->FindFieldByNumber(kFirstElementField +
                                                              static_cast<int>(index));
}

void Store(const KeplerEphemeris& orbit, v1::GnssEphemerides& ephemerides) {
  v1::KeplerEphemeris& message = *ephemerides.add_kepler();
  message.set_satellite(NameOf(orbit.satellite));
  message.set_healthy(orbit.healthy);
  message.set_toe_gps_ns(ToGpsNanoseconds(orbit.toe));
  message.set_toc_gps_ns(ToGpsNanoseconds(orbit.toc));
  for (size_t index = 0; index < kKeplerElements.size(); ++index) {
    v1::KeplerEphemeris::GetReflection()->SetDouble(&message, ElementField(index),
                                                    orbit.*kKeplerElements[index]);
  }
}

KeplerEphemeris Load(Satellite satellite, const v1::KeplerEphemeris& message) {
  KeplerEphemeris orbit{satellite, message.healthy(), FromGpsNanoseconds(message.toe_gps_ns()),
                        FromGpsNanoseconds(message.toc_gps_ns())};
  for (size_t index = 0; index < kKeplerElements.size(); ++index) {
    orbit.*kKeplerElements[index] =
        v1::KeplerEphemeris::GetReflection()->GetDouble(message, ElementField(index));
  }
  return orbit;
}

void Store(const GlonassEphemeris& orbit, v1::GnssEphemerides& ephemerides) {
  v1::GlonassEphemeris& message = *ephemerides.add_glonass();
  message.set_satellite(NameOf(orbit.satellite));
  message.set_healthy(orbit.healthy);
  message.set_toe_gps_ns(ToGpsNanoseconds(orbit.toe));
  message.set_channel(orbit.channel);
  message.set_clock_bias_s(orbit.clock_bias_s);
  message.set_clock_drift_sps(orbit.clock_drift_sps);
  Store(orbit.position_m, *message.mutable_position_m());
  Store(orbit.velocity_mps, *message.mutable_velocity_mps());
  Store(orbit.acceleration_mps2, *message.mutable_acceleration_mps2());
}

GlonassEphemeris Load(Satellite satellite, const v1::GlonassEphemeris& message) {
  return {.satellite = satellite,
          .healthy = message.healthy(),
          .toe = FromGpsNanoseconds(message.toe_gps_ns()),
          .channel = message.channel(),
          .clock_bias_s = message.clock_bias_s(),
          .clock_drift_sps = message.clock_drift_sps(),
          .position_m = Load(message.position_m()),
          .velocity_mps = Load(message.velocity_mps()),
          .acceleration_mps2 = Load(message.acceleration_mps2())};
}

}  // namespace

v1::GnssRaw ToFrame(const Input& input) {
  v1::GnssRaw frame;
  GpsTime time = input.arrival;
  if (const auto* epoch = std::get_if<Epoch>(&input.record)) {
    Store(*epoch, input.from_rover ? *frame.mutable_rover_epoch() : *frame.mutable_base_epoch());
    time = epoch->time;
  } else if (const auto* ephemeris = std::get_if<Ephemeris>(&input.record)) {
    std::visit([&](const auto& orbit) { Store(orbit, *frame.mutable_ephemerides()); }, *ephemeris);
  } else if (const auto* ionosphere = std::get_if<Klobuchar>(&input.record)) {
    for (const double alpha : ionosphere->alpha) frame.mutable_ionosphere()->add_alpha(alpha);
    for (const double beta : ionosphere->beta) frame.mutable_ionosphere()->add_beta(beta);
  } else {
    Store(std::get<StationPosition>(input.record).ecef_m, *frame.mutable_base_position_ecef_m());
  }
  // A base's clock may run a little ahead of the rover's, but nothing arrives before it is made.
  frame.set_time_ns(ToUnixNanoseconds(ToUtc(std::min(time, input.arrival))));
  frame.set_arrival_time_ns(ToUnixNanoseconds(ToUtc(input.arrival)));
  return frame;
}

std::vector<Input> FromFrame(const v1::GnssRaw& frame) {
  const GpsTime arrival =
      FromUtc(FromUnixNanoseconds(std::max<int64_t>(frame.arrival_time_ns(), 0)));
  std::vector<Input> inputs;
  const auto add = [&](Record record) {
    inputs.push_back({std::move(record), frame.has_rover_epoch(), arrival});
  };
  const auto add_orbits = [&](const auto& messages) {
    for (const auto& message : messages) {
      const std::optional<Satellite> satellite = ParseSatellite(message.satellite());
      if (satellite) add(Ephemeris(Load(*satellite, message)));
    }
  };
  if (frame.has_rover_epoch()) add(Load(frame.rover_epoch()));
  if (frame.has_base_epoch()) add(Load(frame.base_epoch()));
  if (frame.has_base_position_ecef_m()) add(StationPosition{Load(frame.base_position_ecef_m())});
  add_orbits(frame.ephemerides().kepler());
  add_orbits(frame.ephemerides().glonass());
  if (frame.ionosphere().alpha_size() == 4 && frame.ionosphere().beta_size() == 4) {
    Klobuchar ionosphere;
    std::copy_n(frame.ionosphere().alpha().begin(), 4, ionosphere.alpha.begin());
    std::copy_n(frame.ionosphere().beta().begin(), 4, ionosphere.beta.begin());
    add(ionosphere);
  }
  return inputs;
}

std::optional<RtkSolution> Feed(RtkEngine& engine, const v1::GnssRaw& frame,
                                const std::optional<PositionPrior>& prior) {
  std::optional<RtkSolution> solution;
  for (const Input& input : FromFrame(frame)) solution = Feed(engine, input, prior);
  return solution;
}

v1::GnssFix ToFix(const RtkSolution& solution, Time arrival) {
  v1::GnssFix fix;
  const Time time = ToUtc(solution.time);
  fix.set_time_ns(ToUnixNanoseconds(time));
  fix.set_arrival_time_ns(ToUnixNanoseconds(std::max(arrival, time)));
  const Geodetic place = FromEcef(solution.position_ecef_m);
  fix.mutable_position()->set_latitude_deg(Degrees(place.latitude_rad));
  fix.mutable_position()->set_longitude_deg(Degrees(place.longitude_rad));
  fix.mutable_position()->set_height_m(place.height_m);
  const Eigen::Matrix3d covariance = CovarianceEnu(solution);
  for (int index = 0; index < 9; ++index)
    fix.add_covariance_enu_m2(covariance(index / 3, index % 3));
  fix.set_quality(static_cast<v1::GnssFix::Quality>(solution.quality));
  fix.set_satellites(solution.satellites);
  if (const std::optional<Velocity> enu = VelocityEnu(solution)) {
    Store({enu->mps.x(), enu->mps.y(), enu->mps.z()}, *fix.mutable_velocity_enu_mps());
    // One figure has to cover all three axes.
    fix.set_velocity_sigma_mps(std::sqrt(enu->covariance_m2ps2.diagonal().maxCoeff()));
  }
  return fix;
}

}  // namespace wayfix::gnss
