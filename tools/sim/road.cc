#include "tools/sim/road.h"

#include <Eigen/Geometry>
#include <algorithm>

namespace wayfix::sim {
namespace {

double OrderOf(size_t term) { return 4.0 * static_cast<double>(term) - 23; }

}  // namespace

Road::Road(const Scene& scene, Random random)
    : half_width_m_(scene.half_width_m()),
      bearing_rad_(random.Between(0, kTurn)),
      bend_m_(scene.setting == Scene::Setting::kDowntown ? 4 : 13),
      rise_m_(scene.setting == Scene::Setting::kSuburb ? 1.5 : 2.5),
      bends_(random, scene.setting == Scene::Setting::kHighway ? 1100 : 380),
      hills_(random, scene.setting == Scene::Setting::kSuburb ? 400 : 900),
      lap_m_(scene.lap_m) {
  constexpr int kSamples = 256;
  for (int sample = 0; sample < kSamples; ++sample) {
    // The curvature goes as (1 - cos 4 phase)^3, which leaves the sides straight.
    const double phase = kTurn * sample / kSamples;
    const double heading_rad = phase - 1.5 / 4 * std::sin(4 * phase) +
                               0.6 / 8 * std::sin(8 * phase) - 0.1 / 12 * std::sin(12 * phase);
    for (size_t term = 0; term < ring_terms_.size(); ++term)
      ring_terms_[term] += std::cos(heading_rad - OrderOf(term) * phase) / kSamples;
  }
}

std::array<std::complex<double>, 2> Road::OnRing(double along_m) const {
  const double phase = kTurn * along_m / lap_m_;
  const std::complex<double> step = std::polar(1.0, 4 * phase);
  std::complex<double> wave = std::polar(1.0, OrderOf(0) * phase);
  std::complex<double> place_m;
  std::complex<double> forward;
  for (size_t term = 0; term < ring_terms_.size(); ++term, wave *= step) {
    forward += ring_terms_[term] * wave;
    place_m += ring_terms_[term] * lap_m_ / kTurn / OrderOf(term) * (wave - 1.0) *
               std::complex<double>(0, -1);
  }
  return {place_m, forward};
}

Eigen::Vector3d Road::At(double along_m, double left_m, double up_m) const {
  constexpr double kCamber = 0.12;
  const double across = std::min(1.0, std::abs(left_m) / half_width_m_);
  if (lap_m_ > 0) {
    const auto [middle_m, forward] = OnRing(along_m);
    const std::complex<double> place_m =
        std::polar(1.0, bearing_rad_) * (middle_m + forward * std::complex<double>(0, left_m));
    return {place_m.real(), place_m.imag(),
            up_m - kCamber * across * across + 0.002 * lap_m_ * std::sin(kTurn * along_m / lap_m_)};
  }
  const Eigen::Vector2d left = Eigen::Vector2d(-bend_m_ * bends_.Slope(along_m), 1).normalized();
  const Eigen::Vector2d place_m =
      Eigen::Rotation2Dd(bearing_rad_) *
      (Eigen::Vector2d(along_m, bend_m_ * bends_(along_m)) + left_m * left);
  return {place_m.x(), place_m.y(), rise_m_ * hills_(along_m) - kCamber * across * across + up_m};
}

}  // namespace wayfix::sim
