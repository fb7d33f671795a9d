#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

namespace wayfix::sim {

constexpr double kTurn = 2 * std::numbers::pi;

/// Scrambles two numbers into one (the finalizer of SplitMix64).
constexpr uint64_t Mix(uint64_t first, uint64_t second) {
  uint64_t bits = first * 0x9E3779B97F4A7C15 + second + 0x632BE59BD9B4E019;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return bits ^ bits >> 31;
}

/// From 0 up to 1.
constexpr double Share(uint64_t bits) { return static_cast<double>(bits >> 11) * 0x1p-53; }

/// From 0 up to 1, and constant over each unit square.
inline double Patch(uint64_t seed, double x, double y = 0) {
  const auto whole = [](double value) { return static_cast<int64_t>(value + 1e6); };
  return Share(Mix(seed + whole(x), whole(y)));
}

/// The same numbers from the same seed with any compiler, which the standard distributions are not.
class Random {
 public:
  explicit Random(uint64_t seed) : seed_(Mix(seed, 0)) {}

  uint64_t Bits() { return Mix(seed_, ++count_); }
  double Between(double low, double high) { return low + (high - low) * Share(Bits()); }
  bool Chance(double probability) { return Share(Bits()) < probability; }

  double Normal(double sigma) {
    const double radius = std::sqrt(-2 * std::log(1 - Share(Bits())));
    return sigma * radius * std::cos(kTurn * Share(Bits()));
  }

  /// Bell-shaped, and many times faster: the sum of four uniform numbers.
  double RoughNormal(double sigma) {
    const uint64_t bits = Bits();
    const uint64_t sum =
        (bits & 0xFFFF) + (bits >> 16 & 0xFFFF) + (bits >> 32 & 0xFFFF) + (bits >> 48);
    return sigma * std::numbers::sqrt3 * (static_cast<double>(sum) / 0xFFFF - 2);
  }

  /// The next value of a process with unit variance that keeps `memory` of its last one.
  double Drift(double value, double memory) {
    return memory * value + Normal(std::sqrt(1 - memory * memory));
  }

 private:
  uint64_t seed_;
  uint64_t count_ = 0;
};

/// A smooth wiggle with unit variance, whose wavelengths are around `wavelength`.
class Wiggle {
 public:
  Wiggle(Random& random, double wavelength)
      : slow_(kTurn / (wavelength * random.Between(1.1, 1.9))),
        fast_(kTurn / (wavelength * random.Between(0.6, 0.9))),
        slow_phase_(random.Between(0, kTurn)),
        fast_phase_(random.Between(0, kTurn)) {}

  double operator()(double place) const {
    return std::sin(slow_ * place + slow_phase_) + std::sin(fast_ * place + fast_phase_);
  }

  double Slope(double place) const {
    return slow_ * std::cos(slow_ * place + slow_phase_) +
           fast_ * std::cos(fast_ * place + fast_phase_);
  }

 private:
  double slow_;
  double fast_;
  double slow_phase_;
  double fast_phase_;
};

}  // namespace wayfix::sim
