#pragma once

#include <cmath>

#include "core/lidar/backend/offset_grid.h"

namespace wayfix {

/// Along a road a log-likelihood is a ridge one cell wide, and some 30 times as steep across as
/// along. Where it runs aslant to the grid, some offsets lie on its crest and others beside it.
/// That would drown what lane dashes and posts tell of the place along the road, and pass for
/// knowledge of it. So each line of offsets across the ridge is smoothed, and its summits are
/// lifted to the top of the parabola through their neighbours.
template <typename Team>
class Ridges {
 public:
  /// The lines run along whichever of the grid's axes the two cues change more on.
  WAYFIX_HOST_DEVICE Ridges(const OffsetGrid<Team>& grid, const float* first, const float* second)
      : grid_(grid) {
    const float eastward_excess = grid_.Sum([&](int index) {
      if (Greater(grid_.East(index), grid_.North(index)) == grid_.radius()) return 0.0F;
      const auto change = [&](int stride) {
        return Square(first[index + stride] - first[index]) +
               Square(second[index + stride] - second[index]);
      };
      return change(1) - change(grid_.side());
    });
    stride_ = eastward_excess > 0 ? 1 : grid_.side();
  }

  WAYFIX_HOST_DEVICE bool lines_run_east() const { return stride_ == 1; }
  /// From an offset to the next on its line.
  WAYFIX_HOST_DEVICE int across() const { return stride_; }

  WAYFIX_HOST_DEVICE int Across(int index) const {
    return lines_run_east() ? grid_.East(index) : grid_.North(index);
  }
  WAYFIX_HOST_DEVICE int Along(int index) const {
    return lines_run_east() ? grid_.North(index) : grid_.East(index);
  }

  /// Smooths and lifts `logs` into `lifted`, which may be the same grid. `shifts` gets how far each
  /// summit's top lies across from it, in cells, and NaN for the other offsets.
  WAYFIX_HOST_DEVICE void Lift(const float* logs, float* smooth, float* lifted,
                               float* shifts) const {
    // Any better guess at what lies beyond the window could raise a crest that leaves it.
    const float beyond = -grid_.Highest([=](int index) { return -logs[index]; }).value;
    grid_.Fill(smooth, [&](int index) {
      const int place = Across(index);
      const auto at = [&](int step) {
        return Square(place + step) > Square(grid_.radius()) ? beyond
                                                             : logs[index + step * stride_];
      };
      return (at(-2) + 4 * at(-1) + 6 * at(0) + 4 * at(1) + at(2)) / 16;
    });
    grid_.Fill(shifts, [&](int index) {
      if (Square(Across(index)) == Square(grid_.radius())) return NAN;
      const float over_before = smooth[index] - smooth[index - stride_];
      const float over_after = smooth[index] - smooth[index + stride_];
      if (over_before <= 0 || over_after < 0) return NAN;
      return (over_before - over_after) / (over_before + over_after) / 2;
    });
    grid_.Fill(lifted, [&](int index) {
      if (!IsSummit(shifts[index])) return smooth[index];
      const float slope = (smooth[index + stride_] - smooth[index - stride_]) / 2;
      return smooth[index] + slope * shifts[index] / 2;
    });
  }

  /// The number of an offset's line, which is its entry in a crest.
  WAYFIX_HOST_DEVICE int Line(int index) const { return Along(index) + grid_.radius(); }

  /// Fills the first entries of `crest` with the highest value of each line.
  WAYFIX_HOST_DEVICE void TraceCrest(const float* lifted, float* crest) const {
    grid_.Fill(crest, [&](int line) {
      return line < grid_.side() ? TopOf(line, [=](int index) { return lifted[index]; }).value : 0;
    });
  }

  /// Fills the first entries of `inside` with 1 for each line whose top is clear of the window's
  /// sides, and 0 for one where the ridge has left or is leaving. `log_at` is not smoothed.
  template <typename Function>
  WAYFIX_HOST_DEVICE void MarkLinesInside(Function log_at, float* inside) const {
    grid_.Fill(inside, [&](int line) {
      const bool clear = line < grid_.side() &&
                         Square(Across(TopOf(line, log_at).index)) <= Square(grid_.radius() - 2);
      return clear ? 1.0F : 0.0F;
    });
  }

  /// How much a crest rises in all on the ways down from its top. True detail makes a plain peak,
  /// so this measures the noise, such as the rings that lasers of unequal gain paint.
  WAYFIX_HOST_DEVICE float Roughness(const float* crest) const {
    const int last = grid_.side() - 1;
    float top = crest[0];
    float variation = 0;
    for (int line = 1; line <= last; ++line) {
      top = Greater(top, crest[line]);
      variation += fabsf(crest[line] - crest[line - 1]);
    }
    return Greater(0.0F, variation - (top - crest[0]) - (top - crest[last])) / 2;
  }

  /// How far a crest falls from a line, on the side where it falls less. Where the ridge leaves the
  /// window by its side, the fall says nothing.
  WAYFIX_HOST_DEVICE float Prominence(const float* crest, const float* inside, const float* slack,
                                      int peak_line) const {
    const auto fall_toward = [&](int step) {
      float fall = 0;
      for (int line = peak_line; line >= 0 && line < grid_.side() && inside[line] != 0;
           line += step) {
        const float unsure = Greater(0.0F, slack[line] - slack[peak_line]);
        fall = Greater(fall, crest[peak_line] - crest[line] - unsure);
      }
      return fall;
    };
    return Lesser(fall_toward(-1), fall_toward(1));
  }

  /// Fills the first entries of `slack` with how much each line's top may be too low. A parabola
  /// fits a thin wall's sharp crest poorly where that lies between two offsets.
  WAYFIX_HOST_DEVICE void MeasureSlack(const float* lifted, const float* shifts,
                                       float* slack) const {
    constexpr float kShareOfBend = 0.18F;  // For a ridge of one cell, half a cell off.
    grid_.Fill(slack, [&](int line) {
      if (line >= grid_.side()) return 0.0F;
      const int top = TopOf(line, [=](int index) { return lifted[index]; }).index;
      if (!IsSummit(shifts[top])) return 0.0F;
      const float bend = 2 * lifted[top] - lifted[top - stride_] - lifted[top + stride_];
      const float shift = fabsf(shifts[top]);
      return kShareOfBend * bend * 4 * shift * (1 - shift);
    });
  }

  WAYFIX_HOST_DEVICE static bool IsSummit(float shift) { return fabsf(shift) <= 1; }

  /// An offset's place in cells, with a summit moved to its top.
  WAYFIX_HOST_DEVICE Place PlaceOf(int index, const float* shifts) const {
    Place place = grid_.PlaceOf(index);
    if (IsSummit(shifts[index])) (lines_run_east() ? place.east : place.north) += shifts[index];
    return place;
  }

 private:
  template <typename Function>
  WAYFIX_HOST_DEVICE Peak TopOf(int line, Function value_at) const {
    const int first = line * (grid_.side() / stride_);
    Peak top{value_at(first), first};
    for (int step = 1; step < grid_.side(); ++step) {
      top = HigherPeak()(top, {value_at(first + step * stride_), first + step * stride_});
    }
    return top;
  }

  OffsetGrid<Team> grid_;
  int stride_;
};

}  // namespace wayfix
