#include "tools/check/channel.h"

#include <cmath>

#include "core/geo/convert.h"

namespace wayfix::check {

std::string_view Name(Channel channel) {
  constexpr PerChannel<std::string_view> kNames{"imu", "lidar", "fixes",
                                                "raw", "wheel", "reference"};
  return kNames[channel];
}

std::string NameOfLidar(size_t lidar) {
  return std::string(Name(kLidar)) + (lidar == 0 ? "" : std::to_string(lidar));
}

void ChannelTally::Add(int64_t time_ns, int64_t arrival_time_ns, bool well_formed) {
  constexpr size_t kSortedFrames = 32;
  ++summary_.count;
  if (!well_formed || !IsValidTime(time_ns)) ++summary_.malformed;
  if (!IsValidTime(time_ns)) return;

  const double time_s = UnixSeconds(time_ns);
  summary_.first_s = std::fmin(summary_.first_s, time_s);
  summary_.last_s = std::fmax(summary_.last_s, time_s);
  if (time_s == previous_s_) ++summary_.repeats;
  if (time_s < previous_s_) {
    ++summary_.steps_back;
    summary_.longest_step_back_s = std::max(summary_.longest_step_back_s, previous_s_ - time_s);
  }
  previous_s_ = time_s;
  latencies_s_.Add(arrival_time_ns == 0 ? 0 : UnixSeconds(arrival_time_ns) - time_s);
  waiting_s_.insert(time_s);
  if (waiting_s_.size() > kSortedFrames) StepToEarliestWaiting();
}

void ChannelTally::StepToEarliestWaiting() {
  constexpr int kSizesPerOctave = 4;
  const double time_s = waiting_s_.extract(waiting_s_.begin()).value();
  const double step_s = time_s - sorted_s_;
  if (step_s > 0) {
    Steps& steps =
        steps_by_size_[static_cast<int>(std::floor(kSizesPerOctave * std::log2(step_s)))];
    ++steps.count;
    steps.sum_s += step_s;
    if (step_s > summary_.longest_gap_s) {
      summary_.longest_gap_s = step_s;
      summary_.longest_gap_start_s = sorted_s_;
    }
  }
  sorted_s_ = time_s;
}

void ChannelTally::FindPeriodAndGaps() {
  // Drivers stamp samples in bursts, so a long step, not the median one, sets the scale.
  constexpr double kUsualShare = 0.9;
  constexpr double kGapRatio = 2.5;
  double total = 0;
  for (const auto& [size, steps] : steps_by_size_) total += steps.count;
  Steps regular;
  double usual_s = 0;
  for (const auto& [size, steps] : steps_by_size_) {
    const double step_s = steps.sum_s / steps.count;
    if (regular.count <= std::floor(kUsualShare * (total - 1))) usual_s = step_s;
    if (step_s > kGapRatio * usual_s) {
      summary_.gaps += steps.count;
    } else {
      regular.count += steps.count;
      regular.sum_s += steps.sum_s;
    }
  }
  if (regular.count > 0) summary_.period_s = regular.sum_s / regular.count;
  if (summary_.gaps == 0) {
    summary_.longest_gap_s = 0;
    summary_.longest_gap_start_s = kUnknown;
  }
}

ChannelSummary ChannelTally::Summary() const {
  ChannelTally ended = *this;
  while (!ended.waiting_s_.empty()) ended.StepToEarliestWaiting();
  ended.FindPeriodAndGaps();
  ended.summary_.expected_last_s = summary_.last_s;
  ended.summary_.latency_s = Median(latencies_s_.items());
  return ended.summary_;
}

}  // namespace wayfix::check
