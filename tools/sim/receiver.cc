#include "tools/sim/receiver.h"

#include <cmath>

namespace wayfix::sim {

Receiver::Receiver(const std::vector<Satellite>& satellites, const Globe& globe, const World* world,
                   Random random)
    : satellites_(satellites),
      globe_(globe),
      world_(world),
      random_(random),
      clock_m_(random_.Normal(30)),
      clock_rate_mps_(random_.Normal(0.1)),
      channels_(satellites.size()) {}

Receiver::Path Receiver::Trace(const Eigen::Vector3d& antenna_m,
                               const Eigen::Vector3d& direction) const {
  if (world_ == nullptr) return {.open = true};
  Path path{.open = std::isinf(world_->Distance(antenna_m, direction))};
  // A wall that faces the satellite, behind the antenna, sends a second signal if it is lit.
  const Eigen::Vector3d mirrored(-direction.x(), -direction.y(), direction.z());
  const double wall_m = world_->Distance(antenna_m, mirrored);
  if (std::isinf(wall_m)) return path;
  path.reflected = std::isinf(world_->Distance(antenna_m + (wall_m - 0.1) * mirrored, direction));
  path.detour_m = wall_m * (1 - mirrored.dot(direction));
  return path;
}

void Receiver::Measure(double time_s, const Eigen::Vector3d& antenna_m,
                       const Eigen::Vector3d& velocity_mps, v1::GnssEpoch& epoch) {
  constexpr double kLowestSine = 0.12;
  constexpr double kStepS = 0.01;
  const Eigen::Isometry3d& T_ecef_world = globe_.T_ecef_world();
  epoch.set_time_gps_ns(kStartGpsNs + std::llround(1e9 * time_s));
  for (size_t index = 0; index < satellites_.size(); ++index) {
    const Satellite& satellite = satellites_[index];
    const auto line_at = [&](double later_s) {
      const Eigen::Vector3d ecef_m = T_ecef_world * (antenna_m + later_s * velocity_mps);
      Eigen::Vector3d line_m = Eigen::Vector3d::Zero();
      for (int round = 0; round < 3; ++round) {
        const double received_s = time_s + later_s;
        line_m = satellite.Position(received_s - line_m.norm() / kLightMps, received_s) - ecef_m;
      }
      return line_m;
    };
    const Eigen::Vector3d line_m = line_at(0);
    const Eigen::Vector3d direction = T_ecef_world.linear().transpose() * line_m.normalized();
    const Path path = direction.z() > kLowestSine ? Trace(antenna_m, direction) : Path{};
    if (!path.open && !path.reflected) {
      channels_[index].epochs_tracked = 0;
      continue;
    }
    const double clocks_m = clock_m_ + clock_rate_mps_ * time_s -
                            kLightMps * (satellite.clock_s + satellite.clock_drift * time_s);
    const double troposphere_m = 2.35 * std::exp(-antenna_m.z() / 7600) / direction.z();
    const double range_rate_mps = (line_at(kStepS).norm() - line_m.norm()) / kStepS +
                                  clock_rate_mps_ - kLightMps * satellite.clock_drift;
    Track(satellite, path, line_m.norm() + clocks_m + troposphere_m, range_rate_mps, direction.z(),
          channels_[index], epoch);
  }
}

void Receiver::Track(const Satellite& satellite, const Path& path, double range_m,
                     double range_rate_mps, double sine_elevation, Channel& channel,
                     v1::GnssEpoch& epoch) {
  constexpr int kEpochsToLock = 3;
  constexpr double kSilentSlipChance = 1e-4;
  if (std::exchange(channel.reflected, !path.open) == path.open) channel.epochs_tracked = 0;
  if (++channel.epochs_tracked < kEpochsToLock) return;

  const bool mixed = path.open && path.reflected;
  const double noise = (path.open ? 1 : 4) * std::hypot(0.7, 0.7 / sine_elevation);
  const double travelled_m = range_m + (path.open ? 0 : path.detour_m);
  for (size_t band = 0; band < satellite.bands.size(); ++band) {
    const double frequency_hz = satellite.bands[band].frequency_hz;
    const double wavelength_m = kLightMps / frequency_hz;
    const double ionosphere_m = 2.5 * std::pow(1575.42e6 / frequency_hz, 2) /
                                std::sqrt(1 - 0.9 * (1 - sine_elevation * sine_elevation));
    const bool relocked = channel.epochs_tracked == kEpochsToLock;
    if (relocked) channel.cycles[band] = std::round(random_.Normal(1000));
    if (world_ != nullptr && random_.Chance(kSilentSlipChance)) channel.cycles[band] += 1;
    const double multipath = channel.multipath[band] = random_.Drift(channel.multipath[band], 0.95);
    const double code_error_m = multipath * (mixed ? 2 : 0.25) + random_.Normal(0.2 * noise);
    const double phase_error_m =
        multipath * (mixed ? 0.012 : 0.002) + random_.Normal(0.0015 * noise);

    v1::GnssSignal& signal = *epoch.add_signals();
    signal.set_satellite(satellite.name);
    signal.set_code(satellite.bands[band].code);
    signal.set_pseudorange_m(travelled_m + ionosphere_m + code_error_m);
    signal.set_phase_cycles((travelled_m - ionosphere_m + phase_error_m) / wavelength_m +
                            channel.cycles[band]);
    signal.set_doppler_hz(-(range_rate_mps + random_.Normal(path.open ? 0.02 * noise : 1)) /
                          wavelength_m);
    signal.set_cn0_dbhz(38 + 11 * sine_elevation - (path.open ? 0 : 12) +
                        (mixed ? 2 * multipath : 0));
    signal.set_lost_lock(relocked);
  }
}

}  // namespace wayfix::sim
