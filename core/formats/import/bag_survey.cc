#include "core/formats/import/bag_survey.h"

#include "core/base/error.h"

namespace wayfix::importer {
namespace {

/// Some seconds of an IMU, in which a bump or a turn does not count.
constexpr size_t kImuSamplesWanted = 400;
constexpr size_t kOthersWanted = 20;

TransformTree ReadTransforms(const ros::Bag& bag, const BagSource& source) {
  // ROS 1's older publishers of static transforms repeat them on /tf, several times a second.
  constexpr Duration kRepeatWindow = std::chrono::seconds(5);
  TransformTree tree;
  for (const GivenTransform& given : source.transforms) {
    tree.Add({{.frame = given.parent}, given.child, given.translation_m, given.rotation_xyzw},
             TransformTree::Origin::kUser);
  }
  bag.Read(TransformTopics(bag, true), [&](const ros::Message& message) {
    for (const ros::PoseMessage& transform : ros::ParseTransforms(message)) {
      tree.Add(transform, TransformTree::Origin::kStaticTopic);
    }
    return true;
  });
  std::optional<Time> start;
  bag.Read(TransformTopics(bag, false), [&](const ros::Message& message) {
    for (const ros::PoseMessage& transform : ros::ParseTransforms(message)) {
      tree.Add(transform, TransformTree::Origin::kMovingTopic);
    }
    if (!start) start = message.time;
    return message.time - *start < kRepeatWindow;
  });
  return tree;
}

/// Notes each message's frame and times, while `look` asks for more.
TopicSurvey SurveyTopic(const ros::Bag& bag, const ros::Topic* topic,
                        const std::function<bool(const ros::Message&)>& look) {
  TopicSurvey survey;
  if (topic == nullptr) return survey;
  bag.Read({topic}, [&](const ros::Message& message) {
    const ros::Header header = ros::ParseHeader(message);
    survey.frame = ros::KindOf(*topic) == ros::Kind::kPose ? ros::ParsePose(message).child_frame
                                                           : header.frame;
    survey.stamps.push_back(header.stamp);
    survey.recorded.push_back(message.time);
    return look(message);
  });
  return survey;
}

/// Adds the next LiDAR's topic and dialect.
void SurveyLidar(const ros::Bag& bag, const ChosenTopics& chosen, const BagSource& source,
                 BagSurvey& survey, Remarks& remarks) {
  const Slot slot = SlotOfLidar(survey.dialects.size());
  cloud::DialectLearner learner(source.clouds);
  survey.topics[slot] = SurveyTopic(bag, chosen[slot], [&](const ros::Message& message) {
    const ros::CloudMessage parsed = ros::ParseCloud(message);
    learner.Add(cloud::ReadPoints(parsed.cloud, source.clouds.intensity_field),
                parsed.header.stamp);
    return learner.clouds() < cloud::DialectLearner::kCloudsWanted;
  });
  Remarks own;
  try {
    survey.dialects.push_back(learner.Finish(own));
  } catch (const Error& error) {
    throw Error("{}: {}: {}", bag.name(), chosen[slot]->name, error.what());
  }
  const std::string prefix = CountLidars(chosen) > 1 ? chosen[slot]->name + ": " : "";
  for (const std::string& note : own.notes) remarks.notes.push_back(prefix + note);
  for (const std::string& warning : own.warnings) remarks.warnings.push_back(prefix + warning);
}

/// A localizer may begin to publish map to odom some time after the odometry has begun.
void SurveyChain(const ros::Bag& bag, const ros::Topic& topic, const BagSource& source,
                 BagSurvey& survey) {
  TopicSurvey& poses = survey.topics[kPose];
  poses.frame = source.pose_frame.empty() ? source.base_frame : source.pose_frame;
  if (poses.frame.empty()) poses.frame = "base_link";
  TransformChain chain(poses.frame);
  for (const GivenTransform& given : source.transforms) {
    chain.AddStatic(
        {{.frame = given.parent}, given.child, given.translation_m, given.rotation_xyzw});
  }
  bag.Read(TransformTopics(bag, true), [&](const ros::Message& message) {
    for (const ros::PoseMessage& transform : ros::ParseTransforms(message))
      chain.AddStatic(transform);
    return true;
  });
  survey.chain = chain;
  bag.Read({&topic}, [&](const ros::Message& message) {
    for (const ros::PoseMessage& transform : ros::ParseTransforms(message)) {
      if (const std::optional<ros::PoseMessage> pose = chain.Add(transform))
        survey.chain_top = pose->header.frame;
    }
    return survey.chain_top != "map";
  });
  if (survey.chain_top.empty()) {
    throw Error(
        "{}: no transform on {} moves the frame '{}'; name one that moves with --pose-frame",
        bag.name(), topic.name, poses.frame);
  }
}

}  // namespace

std::vector<const ros::Topic*> TransformTopics(const ros::Bag& bag, bool is_static) {
  std::vector<const ros::Topic*> topics;
  for (const ros::Topic& topic : bag.topics()) {
    if (ros::KindOf(topic) == ros::Kind::kTransforms &&
        topic.name.ends_with("_static") == is_static) {
      topics.push_back(&topic);
    }
  }
  return topics;
}

BagSurvey SurveyBag(const ros::Bag& bag, const ChosenTopics& chosen, const BagSource& source,
                    Remarks& remarks) {
  BagSurvey survey{.transforms = ReadTransforms(bag, source)};
  for (size_t lidar = 0; lidar < CountLidars(chosen); ++lidar) {
    SurveyLidar(bag, chosen, source, survey, remarks);
  }
  survey.topics[kWheel] = SurveyTopic(
      bag, chosen[kWheel],
      [speeds = size_t{0}](const ros::Message&) mutable { return ++speeds < kOthersWanted; });

  survey.topics[kImu] = SurveyTopic(bag, chosen[kImu], [&](const ros::Message& message) {
    survey.imu_samples.push_back(ros::ParseImu(message));
    return survey.imu_samples.size() < kImuSamplesWanted;
  });
  // A receiver's stamps may be anything until it has a fix.
  size_t fixes = 0;
  survey.topics[kFix] = SurveyTopic(bag, chosen[kFix], [&](const ros::Message& message) {
    if (ros::ParseFix(message).status != ros::FixMessage::kNoFix) ++fixes;
    return fixes < kOthersWanted;
  });
  if (chosen[kFix] != nullptr && fixes == 0) {
    throw Error("{}: {}: the receiver never has a fix; to go without it, give --fix-topic none",
                bag.name(), chosen[kFix]->name);
  }
  TopicSurvey& fix = survey.topics[kFix];
  if (fix.stamps.size() > fixes) {
    fix.stamps.erase(fix.stamps.begin(), fix.stamps.end() - fixes);
    fix.recorded.erase(fix.recorded.begin(), fix.recorded.end() - fixes);
  }
  if (chosen[kPose] != nullptr && ros::KindOf(*chosen[kPose]) == ros::Kind::kTransforms) {
    SurveyChain(bag, *chosen[kPose], source, survey);
    return survey;
  }
  survey.topics[kPose] = SurveyTopic(
      bag, chosen[kPose],
      [poses = size_t{0}](const ros::Message&) mutable { return ++poses < kOthersWanted; });
  return survey;
}

}  // namespace wayfix::importer
