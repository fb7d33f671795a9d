#include "core/formats/import/bag_clocks.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/quantile.h"

namespace wayfix::importer {
namespace {

/// No driver delivers later than the first. The localizer takes nothing later than the second.
constexpr double kUsualLagS = 0.5;
constexpr double kMaxLagS = 2;

struct TopicLag {
  /// From measuring to recording.
  double lag_s;
  Slot slot;
};

std::array<ClockOptions, kSlots> ClockOptionsOf(const ChosenTopics& chosen,
                                                const BagSource& source) {
  std::array<ClockOptions, kSlots> options;
  for (Slot slot = 0; slot < kSlots; ++slot) {
    options[slot] = source.roles[RoleOf(slot)].clock;
    if (chosen[slot] == nullptr || !source.clocks.contains(chosen[slot]->name)) continue;
    const ClockOptions& own = source.clocks.at(chosen[slot]->name);
    options[slot].time_offset_s += own.time_offset_s;
    options[slot].restamp |= own.restamp;
  }
  return options;
}

/// What --time-offset and --restamp call it.
std::string ClockName(const ChosenTopics& chosen, Slot slot) {
  const bool is_one_of_several = RoleOf(slot) == kLidar && CountLidars(chosen) > 1;
  return is_one_of_several ? chosen[slot]->name : kRoleNames[slot];
}

}  // namespace

BagClocks::BagClocks(const ros::Bag& bag, const ChosenTopics& chosen, const BagSurvey& survey,
                     const BagSource& source, Remarks& remarks)
    : options_(ClockOptionsOf(chosen, source)) {
  std::vector<TopicLag> lags;
  for (Slot slot = 0; slot < kSlots; ++slot) {
    if (chosen[slot] == nullptr) continue;
    const TopicSurvey& topic = survey.topics[slot];
    if (options_[slot].restamp) {
      remarks.warnings.push_back(fmt::format(
          "{} has the times of its recording, which are late by its driver's delay; `wayfix check` "
          "estimates it, and `wayfix repair --shift` mends it",
          chosen[slot]->name));
    } else if (topic.stamps.size() > 2 && topic.stamps.front() == topic.stamps.back()) {
      throw Error("{}: the stamps of {} stand still; take the times of recording with --restamp {}",
                  bag.name(), chosen[slot]->name, ClockName(chosen, slot));
    }
    // Poses may have been worked out, and recorded, long afterwards.
    if (slot == kPose || topic.stamps.empty()) continue;
    std::vector<double> lags_s;
    lags_s.reserve(topic.stamps.size());
    for (size_t i = 0; i < topic.stamps.size(); ++i) {
      lags_s.push_back(
          ToSeconds(topic.recorded[i] - Measured(slot, topic.stamps[i], topic.recorded[i])));
    }
    lags.push_back({MedianOf(lags_s), slot});
  }
  if (lags.empty()) return;

  const auto [least, most] = std::ranges::minmax(lags, {}, &TopicLag::lag_s);
  if (most.lag_s - least.lag_s > kUsualLagS) {
    const bool blames_most = std::abs(most.lag_s) > std::abs(least.lag_s);
    const TopicLag& odd = blames_most ? most : least;
    const TopicLag& other = blames_most ? least : most;
    const std::string finding = fmt::format(
        "{} is stamped {:.3f} s before it was recorded, and {} {:.3f} s; if they are on different "
        "clocks, give the true offset as --time-offset {}=SECONDS (about {:.1f}), or take the "
        "recorder's times with --restamp {}",
        chosen[odd.slot]->name, odd.lag_s, chosen[other.slot]->name, other.lag_s,
        ClockName(chosen, odd.slot), options_[odd.slot].time_offset_s + odd.lag_s - other.lag_s,
        ClockName(chosen, odd.slot));
    if (most.lag_s - least.lag_s > kMaxLagS) throw Error("{}: {}", bag.name(), finding);
    remarks.warnings.push_back(finding);
  }
  if (least.lag_s < 0 || least.lag_s > kUsualLagS) recorder_lead_ = FromSeconds(least.lag_s);
  if (std::abs(least.lag_s) > kUsualLagS) {
    remarks.notes.push_back(fmt::format(
        "the recorder's clock is {:.3f} s ahead of the stamps; the log keeps to the stamps",
        least.lag_s));
  }
}

Time BagClocks::Measured(Slot slot, Time stamp, Time recorded) const {
  return (options_[slot].restamp ? recorded : stamp) + FromSeconds(options_[slot].time_offset_s);
}

Time BagClocks::Arrived(Time recorded) const {
  constexpr Duration kLatest = std::chrono::years(200);
  if (recorder_lead_ < recorded.time_since_epoch() - kLatest) return Time(kLatest);
  return std::max(recorded - recorder_lead_, Time());
}

}  // namespace wayfix::importer
