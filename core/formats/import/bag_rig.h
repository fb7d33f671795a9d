#pragma once

#include "core/formats/import/bag_survey.h"
#include "wayfix/v1/rig.pb.h"

namespace wayfix::importer {

/// How a bag's frames sit in the body frame.
struct BagRig {
  v1::Rig rig;
  Eigen::Matrix3d body_from_imu = Eigen::Matrix3d::Identity();
  /// What that rests on, for messages.
  std::string axes;
  /// The body in the frame that the poses are of.
  Eigen::Isometry3d T_posed_body = Eigen::Isometry3d::Identity();
};

/// The body's origin is the IMU's, and its axes are those of the base frame, turned from forward,
/// left, up to right, forward, up. Throws an Error if a transform is missing.
BagRig FindRig(const ros::Bag& bag, const ChosenTopics& chosen, const BagSurvey& survey,
               const BagSource& source, Remarks& remarks);

}  // namespace wayfix::importer
