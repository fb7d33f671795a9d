#include "core/formats/import/bag_rig.h"

#include <fmt/ranges.h>

#include "core/base/error.h"
#include "core/formats/csv/sensor_reader.h"
#include "core/formats/import/log_builder.h"
#include "core/geo/convert.h"

namespace wayfix::importer {
namespace {

class RigFinder {
 public:
  RigFinder(const ros::Bag& bag, const ChosenTopics& chosen, const BagSurvey& survey,
            const BagSource& source, Remarks& remarks)
      : bag_(bag),
        chosen_(chosen),
        survey_(survey),
        source_(source),
        remarks_(remarks),
        base_(source.base_frame.empty() ? "base_link" : source.base_frame),
        lidar_(FrameOfLidar(0)) {}

  BagRig Find() {
    BagRig found{.rig = RigOfOptions(source_)};
    ChooseAnchor();
    found.axes = TurnAnchor();
    found.body_from_imu = T_body_anchor_.linear();
    if (chosen_[kImu] == nullptr) found.rig.mutable_imu()->set_grade(v1::ImuModel::ABSENT);
    for (size_t lidar = 0; lidar < CountLidars(chosen_); ++lidar) AddLidar(lidar, found.rig);
    if (chosen_[kLidar] != nullptr && chosen_[kImu] != nullptr && lidar_ == anchor_) {
      remarks_.warnings.push_back(fmt::format(
          "the LiDAR and the IMU both name the frame '{0}', and so are taken to be at one place; "
          "if they are not, give --lidar-frame NAME --transform {0},NAME,X,Y,Z,QX,QY,QZ,QW",
          anchor_));
    }
    if (source_.rig.lever_arm_m.empty()) FindAntenna(found.rig);
    if (chosen_[kWheel] != nullptr && source_.rig.wheel_position_m.empty()) FindWheels(found.rig);
    if (chosen_[kPose] != nullptr)
      found.T_posed_body = Require(PosedFrame(), "the poses").inverse();
    return found;
  }

 private:
  std::string FrameOfLidar(size_t lidar) const {
    return source_.lidar_frames.empty() ? survey_.topics[SlotOfLidar(lidar)].frame
                                        : source_.lidar_frames[lidar];
  }

  void AddLidar(size_t lidar, v1::Rig& rig) const {
    const std::string& topic = chosen_[SlotOfLidar(lidar)]->name;
    const std::string words = CountLidars(chosen_) > 1 ? "the LiDAR of " + topic : "the LiDAR";
    const Eigen::Isometry3d T_body_lidar = Require(FrameOfLidar(lidar), words);
    const double full_scale = survey_.dialects[lidar].intensity_full_scale;
    if (lidar == 0) {
      *rig.mutable_t_body_lidar() = MountOf(T_body_lidar);
      rig.set_intensity_full_scale(full_scale);
    } else {
      v1::Lidar& further = *rig.add_more_lidars();
      further.set_name(topic);
      *further.mutable_t_body_lidar() = MountOf(T_body_lidar);
      further.set_intensity_full_scale(full_scale);
    }
    const Eigen::Vector3d place_m = T_body_lidar.translation();
    remarks_.notes.push_back(
        fmt::format("{} is {:.3f} m right, {:.3f} m forward and {:.3f} m up from '{}'", words,
                    place_m.x(), place_m.y(), place_m.z(), anchor_));
  }

  /// The frame at the body's origin: the IMU's, or else the nearest thing to it.
  void ChooseAnchor() {
    anchor_ = base_;
    if (chosen_[kImu] != nullptr) {
      anchor_ = survey_.topics[kImu].frame;
    } else if (chosen_[kLidar] != nullptr && !survey_.transforms.Find(base_, lidar_)) {
      anchor_ = lidar_;
    }
  }

  std::string TurnAnchor() {
    if (!source_.rig.axes.empty()) {
      T_body_anchor_ = PureRotation(csv::BodyFromAxes(source_.rig.axes));
      return fmt::format("{}", fmt::join(source_.rig.axes, ","));
    }
    T_body_anchor_ = PureRotation(csv::BodyFromAxes({"forward", "left", "up"}));
    if (const auto T_base_anchor = survey_.transforms.Find(base_, anchor_)) {
      T_body_anchor_.linear() *= T_base_anchor->linear();
      return "of " + base_;
    }
    if (!source_.base_frame.empty()) throw NoLink(base_, "--base-frame");
    remarks_.warnings.push_back(
        fmt::format("no static transform links '{}' to {}, so its axes are taken to point forward, "
                    "left and up; "
                    "if they do not, give --axes or --base-frame",
                    anchor_, base_));
    return "forward,left,up";
  }

  void FindAntenna(v1::Rig& rig) const {
    if (chosen_[kFix] == nullptr && source_.fixes.path.empty()) return;
    const std::string& frame = survey_.topics[kFix].frame;
    const auto T_anchor_antenna =
        frame.empty() ? std::nullopt : survey_.transforms.Find(anchor_, frame);
    if (T_anchor_antenna) {
      *rig.mutable_antenna_position_m() =
          ToProto(Eigen::Vector3d(T_body_anchor_ * T_anchor_antenna->translation()));
    } else {
      remarks_.warnings.push_back(fmt::format(
          "no static transform places the antenna, so it is taken to be at '{}'; give --lever-arm",
          anchor_));
    }
  }

  void FindWheels(v1::Rig& rig) const {
    if (const auto T_anchor_base = survey_.transforms.Find(anchor_, base_)) {
      *rig.mutable_wheel_position_m() =
          ToProto(Eigen::Vector3d(T_body_anchor_ * T_anchor_base->translation()));
    } else {
      remarks_.warnings.push_back(
          fmt::format("no static transform places {}, so the wheel speeds are taken to be those of "
                      "'{}'; give --wheel-position",
                      base_, anchor_));
    }
  }

  std::string PosedFrame() const {
    if (!source_.pose_frame.empty()) return source_.pose_frame;
    if (!survey_.topics[kPose].frame.empty()) return survey_.topics[kPose].frame;
    if (!survey_.transforms.Find(anchor_, base_)) {
      throw Error(
          "{}: {} does not say what its poses are of; name that frame with --pose-frame, "
          "such as '{}'",
          bag_.name(), chosen_[kPose]->name, anchor_);
    }
    remarks_.warnings.push_back(
        fmt::format("{} does not say what its poses are of, so that is taken to be {}; if not, "
                    "give --pose-frame",
                    chosen_[kPose]->name, base_));
    return base_;
  }

  /// T_body_frame.
  Eigen::Isometry3d Require(const std::string& frame, std::string_view user) const {
    const std::optional<Eigen::Isometry3d> T_anchor_frame = survey_.transforms.Find(anchor_, frame);
    if (!T_anchor_frame) throw NoLink(frame, user);
    return T_body_anchor_ * *T_anchor_frame;
  }

  Error NoLink(const std::string& frame, std::string_view user) const {
    return Error(
        "{0}: no static transform links '{1}' to '{2}', the frame of {3} ({4}); give it as "
        "--transform {1},{2},X,Y,Z,QX,QY,QZ,QW",
        bag_.name(), anchor_, frame, user, survey_.transforms.Describe());
  }

  const ros::Bag& bag_;
  const ChosenTopics& chosen_;
  const BagSurvey& survey_;
  const BagSource& source_;
  Remarks& remarks_;
  std::string base_;
  std::string lidar_;
  std::string anchor_;
  Eigen::Isometry3d T_body_anchor_ = Eigen::Isometry3d::Identity();
};

}  // namespace

BagRig FindRig(const ros::Bag& bag, const ChosenTopics& chosen, const BagSurvey& survey,
               const BagSource& source, Remarks& remarks) {
  return RigFinder(bag, chosen, survey, source, remarks).Find();
}

}  // namespace wayfix::importer
