#pragma once

#include <atomic>
#include <chrono>
#include <thread>
#include <vector>

#include "core/base/error.h"
#include "core/geo/convert.h"
#include "core/runtime/guarded_matcher.h"
#include "test/support/scenario/scenario.h"
#include "wayfix/v1/live.pb.h"

namespace wayfix::test {

/// Waits for another thread. The limit is far beyond any machine's need, and only ends a hang.
template <typename Condition>
void Await(const Condition& holds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(120);
  while (!holds()) {
    if (std::chrono::steady_clock::now() > deadline) throw Error("waited in vain");
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

inline uint64_t FramesOf(const v1::Health& health, std::string_view sensor,
                         std::string_view outcome) {
  for (const v1::Health::Count& count : health.outcomes()) {
    if (count.sensor() == sensor && count.outcome() == outcome) return count.frames();
  }
  return 0;
}

/// Answers with the truth, when it is let to.
class HeldMatcher : public SweepMatcher {
 public:
  explicit HeldMatcher(const TrueMotion& motion) : motion_(motion) {}

  MatchResult Match(const SweepView& /*sweep*/, Time time, const Motion& /*prior*/) override {
    ++calls;
    Await([this] {
      if (held && pause) pause();
      return !held;
    });
    if (broken) throw Error("7_7.tile: it is damaged");
    const double time_s = ToSeconds(time - motion_.start) - clock_offset_s;
    times_s.push_back(time_s);
    MatchResult result{.status = MatchStatus::kMatched,
                       .pose = motion_.StateAt(time_s).pose,
                       .has_height = true,
                       .has_tilt = true,
                       .has_heading = true};
    for (int i = 0; i < 6; ++i) result.covariance(i, i) = i < 3 ? 1e-3 : 1e-6;
    return result;
  }

  MatchResult Search(const SweepView& sweep, Time time, const Motion& guess,
                     const SearchArea& /*area*/) override {
    return Match(sweep, time, guess);
  }

  /// Called again and again while it is held, as a search does.
  std::function<void()> pause;
  std::atomic<bool> held = false;
  std::atomic<bool> broken = false;
  std::atomic<double> clock_offset_s = 0;
  std::atomic<int> calls = 0;
  /// Of the sweeps that it has matched. Read it only while filter 2 is idle.
  std::vector<double> times_s;

 private:
  const TrueMotion& motion_;
};

/// A scenario with a localizer of its own.
struct LiveDrive {
  explicit LiveDrive(Scenario given = {})
      : scenario(std::move(given)),
        frames(scenario.Frames()),
        matcher(scenario.motion),
        guarded(matcher, faults),
        localizer(scenario.options, scenario.Rig(), &guarded, Initial()) {}

  std::optional<InitialState> Initial() const {
    if (!scenario.start_given) return std::nullopt;
    const ins::NavState first = scenario.motion.StateAt(0);
    return InitialState{first.time, first.pose, first.velocity_enu_mps};
  }

  /// The frames that arrive before `time_s` and have not been taken yet.
  std::vector<v1::Frame> TakeUntil(double time_s) {
    const int64_t end_ns = ToUnixNanoseconds(scenario.motion.TimeAt(time_s));
    std::vector<v1::Frame> taken;
    while (next < frames.size() && ArrivalOf(frames[next]) < end_ns)
      taken.push_back(frames[next++]);
    return taken;
  }

  double ErrorOf(const v1::Estimate& estimate) const {
    const Time time = FromUnixNanoseconds(estimate.time_ns());
    const double time_s = ToSeconds(time - scenario.motion.start) - matcher.clock_offset_s;
    return HorizontalDistance(scenario.motion.StateAt(time_s).pose.position,
                              FromProto(estimate.position()));
  }

  Scenario scenario;
  std::vector<v1::Frame> frames;
  size_t next = 0;
  HeldMatcher matcher;
  live::MapFaults faults;
  live::GuardedMatcher guarded;
  Localizer localizer;
};

}  // namespace wayfix::test
