#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/formats/import/bag_topics.h"
#include "core/formats/import/transform_chain.h"
#include "core/formats/import/transform_tree.h"
#include "core/formats/pcd/dialect.h"

namespace wayfix::importer {

/// What a topic's first messages show.
struct TopicSurvey {
  /// The frame that it measures in. For poses, the one that they are of, if they say.
  std::string frame;
  std::vector<Time> stamps;
  std::vector<Time> recorded;
};

/// What must be known of a bag before its log can be begun.
struct BagSurvey {
  std::array<TopicSurvey, kSlots> topics;
  /// Of each LiDAR.
  std::vector<cloud::Dialect> dialects;
  std::vector<ros::ImuMessage> imu_samples;
  TransformTree transforms;
  /// For poses on /tf: a chain that has only the static transforms, and the frame that it leads up
  /// to.
  std::optional<TransformChain> chain;
  std::string chain_top;
};

/// Reads all static transforms, and the start of each other topic.
BagSurvey SurveyBag(const ros::Bag& bag, const ChosenTopics& chosen, const BagSource& source,
                    Remarks& remarks);

/// The topics of transforms that are, or are not, declared static.
std::vector<const ros::Topic*> TransformTopics(const ros::Bag& bag, bool is_static);

}  // namespace wayfix::importer
