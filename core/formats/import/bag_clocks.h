#pragma once

#include "core/formats/import/bag_survey.h"

namespace wayfix::importer {

/// Takes a bag's stamps and times of recording onto the one clock of its log.
class BagClocks {
 public:
  /// Throws an Error if the sensors' stamps are not on one clock.
  BagClocks(const ros::Bag& bag, const ChosenTopics& chosen, const BagSurvey& survey,
            const BagSource& source, Remarks& remarks);

  /// When a measurement with this stamp was made. It may be no valid time.
  Time Measured(Slot slot, Time stamp, Time recorded) const;

  /// When a message arrived. It is a valid time.
  Time Arrived(Time recorded) const;

 private:
  std::array<ClockOptions, kSlots> options_;
  /// How far the recorder's clock is ahead of the sensors'.
  Duration recorder_lead_{};
};

}  // namespace wayfix::importer
