#pragma once

#include <cmath>

#include "core/lidar/backend/registration.h"

// Arithmetic on grids with one value per offset of the search, in rows that run northward.
//
// A team of workers runs each function together: one CPU thread, or a CUDA block. A team has
//   int rank(), int size()          which worker this is, of how many
//   void Sync()                     waits for all, and makes their writes visible
//   T Reduce(T value, operation)    combines all workers' values and gives each the result

namespace wayfix {

struct SoloTeam {
  static int rank() { return 0; }
  static int size() { return 1; }
  static void Sync() {}
  template <typename Value, typename Operation>
  static Value Reduce(Value value, Operation /*operation*/) {
    return value;
  }
};

struct Plus {
  template <typename Value>
  WAYFIX_HOST_DEVICE Value operator()(const Value& first, const Value& second) const {
    return first + second;
  }
};

/// An offset and a value there.
struct Peak {
  float value;
  int index;  ///< -1 for none.
};

/// Of two equal peaks the first in the grid wins, in whatever order they are compared.
struct HigherPeak {
  WAYFIX_HOST_DEVICE Peak operator()(const Peak& first, const Peak& second) const {
    const bool second_wins =
        second.value > first.value || (second.value == first.value && second.index < first.index);
    return second_wins ? second : first;
  }
};

/// In cells from the search's centre.
struct Place {
  float east;
  float north;
};

/// A distribution's mass and its moments about a point, in cells.
struct Moments {
  Float3 low;   ///< Of 1, east and north.
  Float3 high;  ///< Of east squared, east times north, and north squared.

  WAYFIX_HOST_DEVICE Moments operator+(const Moments& other) const {
    return {low + other.low, high + other.high};
  }
  WAYFIX_HOST_DEVICE float MeanEast() const { return low.y / low.x; }
  WAYFIX_HOST_DEVICE float MeanNorth() const { return low.z / low.x; }
  WAYFIX_HOST_DEVICE Spread SpreadAboutPoint() const {
    return {high.x / low.x, high.y / low.x, high.z / low.x};
  }
};

/// An exponential that never gives a denormal number, since those are very slow on a CPU.
WAYFIX_HOST_DEVICE inline float ExpOrZero(float exponent) {
  return exponent > -40 ? expf(exponent) : 0;
}

template <typename Team>
class OffsetGrid {
 public:
  WAYFIX_HOST_DEVICE OffsetGrid(Team team, int side) : team_(team), side_(side) {}

  WAYFIX_HOST_DEVICE int side() const { return side_; }
  WAYFIX_HOST_DEVICE int size() const { return side_ * side_; }
  WAYFIX_HOST_DEVICE int radius() const { return side_ / 2; }
  WAYFIX_HOST_DEVICE int East(int index) const { return index % side_ - radius(); }
  WAYFIX_HOST_DEVICE int North(int index) const { return index / side_ - radius(); }
  WAYFIX_HOST_DEVICE Place PlaceOf(int index) const {
    return {static_cast<float>(East(index)), static_cast<float>(North(index))};
  }
  /// The larger of the distances east and north between two offsets.
  WAYFIX_HOST_DEVICE int Apart(int first, int second) const {
    const int east = East(first) - East(second);
    const int north = North(first) - North(second);
    return Greater(Greater(east, -east), Greater(north, -north));
  }

  /// Sets `values[index]` to `value_at(index)`, which may read that entry but no other of `values`.
  template <typename Function>
  WAYFIX_HOST_DEVICE void Fill(float* values, Function value_at) const {
    team_.Sync();
    for (int index = team_.rank(); index < size(); index += team_.size()) {
      values[index] = value_at(index);
    }
    team_.Sync();
  }

  template <typename Function>
  WAYFIX_HOST_DEVICE auto Sum(Function value_at) const {
    decltype(value_at(0)) sum = {};
    for (int index = team_.rank(); index < size(); index += team_.size()) {
      sum = sum + value_at(index);
    }
    return team_.Reduce(sum, Plus());
  }

  /// Offsets whose value is minus infinity take no part.
  template <typename Function>
  WAYFIX_HOST_DEVICE Peak Highest(Function value_at) const {
    Peak peak{-INFINITY, -1};
    for (int index = team_.rank(); index < size(); index += team_.size()) {
      peak = HigherPeak()(peak, {value_at(index), index});
    }
    return team_.Reduce(peak, HigherPeak());
  }

  /// Shifts logarithms of weights so that the weights add up to one.
  WAYFIX_HOST_DEVICE void Normalize(float* logs) const {
    const float top = Highest([=](int index) { return logs[index]; }).value;
    const float log_sum = logf(Sum([=](int index) { return ExpOrZero(logs[index] - top); }));
    Fill(logs, [=](int index) { return logs[index] - top - log_sum; });
  }

  template <typename Places, typename Weights>
  WAYFIX_HOST_DEVICE Moments MomentsAbout(Place point, Places place_of, Weights weight_at) const {
    return Sum([&](int index) {
      const float weight = weight_at(index);
      if (weight == 0) return Moments{};
      const Place place = place_of(index);
      const float x = place.east - point.east;
      const float y = place.north - point.north;
      return Moments{weight * Float3{1, x, y}, weight * Float3{x * x, x * y, y * y}};
    });
  }

 private:
  Team team_;
  int side_;
};

}  // namespace wayfix
