#include <algorithm>

#include "core/base/error.h"
#include "core/base/output_path.h"
#include "core/formats/csv/sensor_reader.h"
#include "core/formats/import/bag_clocks.h"
#include "core/formats/import/bag_frames.h"
#include "core/formats/import/import.h"
#include "core/formats/import/log_builder.h"
#include "core/formats/import/source_name.h"
#include "core/formats/import/sweep_maker.h"
#include "core/geo/convert.h"

namespace wayfix::importer {
namespace {

void CheckFirstImuSamples(const std::string& name, const BagSurvey& survey, const BagRig& rig,
                          const BagSource& source) {
  std::vector<csv::TimedRow> rows;
  for (const ros::ImuMessage& message : survey.imu_samples) {
    const std::optional<v1::Imu> imu = ToImu(message, rig, source);
    if (!imu) continue;
    const v1::Vector3& force = imu->specific_force_mps2();
    const v1::Vector3& rate = imu->angular_rate_radps();
    rows.push_back({.values = {force.x(), force.y(), force.z(), rate.x(), rate.y(), rate.z()}});
  }
  if (rows.empty()) {
    throw Error("{}: its messages lack accelerations or rates; choose another --imu-topic, or none",
                name);
  }
  csv::CheckAgainstGravity(name, rig.axes, rows);
}

v1::LogHeader HeaderOfBag(const ros::Bag& bag, const BagRig& rig) {
  v1::LogHeader header;
  header.set_source("ROS bag " + NameForHeader(bag.name()));
  *header.mutable_rig() = rig.rig;
  return header;
}

class BagImporter {
 public:
  BagImporter(const ros::Bag& bag, const BagSource& source, const std::string& log,
              Remarks& remarks)
      : bag_(bag),
        source_(source),
        remarks_(remarks),
        chosen_(ChooseTopics(bag, source, remarks)),
        survey_(SurveyBag(bag, chosen_, source, remarks)),
        rig_(FindRig(bag, chosen_, survey_, source, remarks)),
        clocks_(bag, chosen_, survey_, source, remarks),
        sweeps_(survey_.dialects.begin(), survey_.dialects.end()),
        builder_(source, bag.name(), log, HeaderOfBag(bag, rig_), remarks) {}

  Counts Run(const Report& report) {
    if (chosen_[kImu] != nullptr) CheckFirstImuSamples(NameOf(kImu), survey_, rig_, source_);
    std::vector<const ros::Topic*> wanted = TransformTopics(bag_, /*is_static=*/false);
    for (const ros::Topic* topic : chosen_) {
      if (topic != nullptr && std::ranges::count(wanted, topic) == 0) wanted.push_back(topic);
    }
    const auto take = [this](const ros::Message& message) {
      Take(message);
      return true;
    };
    bag_.Read(wanted, take, report);

    // A transform on /tf that the rig rests on may have moved since the start.
    Remarks repeated;
    if (FindRig(bag_, chosen_, survey_, source_, repeated).axes != rig_.axes) {
      throw Error(
          "{}: the transform from the base frame to the IMU is on /tf, where it moves, or comes "
          "only once or late; give --transform or --axes",
          bag_.name());
    }
    TellWhatWasLeftOut();
    if (chosen_[kWheel] != nullptr) TellOfOddSpeeds();
    if (world_frame_ == "odom") {
      remarks_.warnings.push_back(NameOf(kPose) +
                                  ": its frame is odom, which by ROS's convention drifts; a map "
                                  "needs poses that do not, which `wayfix survey` gives");
    }
    return builder_.Commit();
  }

 private:
  std::string NameOf(Slot slot) const { return bag_.name() + ": " + chosen_[slot]->name; }

  void Take(const ros::Message& message) {
    for (size_t lidar = 0; lidar < sweeps_.size(); ++lidar) {
      if (message.topic == chosen_[SlotOfLidar(lidar)]) TakeCloud(lidar, message);
    }
    // One topic of Odometry may give both speeds and poses.
    if (message.topic == chosen_[kWheel]) TakeSpeed(message);
    if (message.topic == chosen_[kImu]) {
      TakeImu(message);
    } else if (message.topic == chosen_[kFix]) {
      TakeFix(message);
    } else if (message.topic == chosen_[kPose] && !survey_.chain) {
      TakePose(ros::ParsePose(message), message);
    } else if (ros::KindOf(*message.topic) == ros::Kind::kTransforms) {
      for (const ros::PoseMessage& transform : ros::ParseTransforms(message)) {
        survey_.transforms.Add(transform, TransformTree::Origin::kMovingTopic);
        if (!survey_.chain || message.topic != chosen_[kPose]) continue;
        const std::optional<ros::PoseMessage> pose = survey_.chain->Add(transform);
        if (pose && pose->header.frame == survey_.chain_top) TakePose(*pose, message);
      }
    }
  }

  /// Several sensors may publish on one topic, each in its own frame.
  void CheckFrame(Slot slot, const std::string& frame) const {
    if (frame == survey_.topics[slot].frame) return;
    throw Error(
        "it is in the frame '{}', and others on its topic in '{}'; record each sensor on a "
        "topic of its own",
        frame, survey_.topics[slot].frame);
  }

  /// Nothing arrives before it is `complete`, unless its stamp is far ahead.
  int64_t ArrivalNs(const ros::Message& message, Time complete) const {
    constexpr Duration kMaxAhead = std::chrono::seconds(2);
    const Time arrived = clocks_.Arrived(message.time);
    return ToUnixNanoseconds(complete > arrived + kMaxAhead ? arrived
                                                            : std::max(arrived, complete));
  }

  /// Returns false, and counts it, if the time is senseless.
  template <typename Content>
  bool Stamp(Role role, const ros::Message& message, Time stamp, std::optional<Content> content,
             Content& stamped) {
    const Time time = clocks_.Measured(role, stamp, message.time);
    if (!content || !IsValidTime(ToUnixNanoseconds(time))) {
      ++left_out_[role];
      return false;
    }
    stamped = *std::move(content);
    stamped.set_time_ns(ToUnixNanoseconds(time));
    stamped.set_arrival_time_ns(ArrivalNs(message, time));
    return true;
  }

  void TakeCloud(size_t lidar, const ros::Message& message) {
    const Slot slot = SlotOfLidar(lidar);
    const ros::CloudMessage parsed = ros::ParseCloud(message);
    const cloud::Points points = cloud::ReadPoints(parsed.cloud, source_.clouds.intensity_field);
    if (!points.x_m.empty()) CheckFrame(slot, parsed.header.frame);
    std::optional<v1::Frame> frame = sweeps_[lidar].Make(points, parsed.header.stamp);
    if (!frame) return;
    v1::Sweep& sweep = *frame->mutable_sweep();
    sweep.set_lidar(static_cast<uint32_t>(lidar));
    const Duration second_half(sweep.arrival_time_ns() - sweep.time_ns());
    const Time end =
        clocks_.Measured(slot, FromUnixNanoseconds(sweep.arrival_time_ns()), message.time);
    sweep.set_time_ns(ToUnixNanoseconds(end - second_half));
    if (!IsValidTime(sweep.time_ns())) {
      ++left_out_[slot];
      return;
    }
    sweep.set_arrival_time_ns(ArrivalNs(message, end));
    builder_.Add(*std::move(frame), clocks_.Arrived(message.time));
  }

  void TakeImu(const ros::Message& message) {
    const ros::ImuMessage parsed = ros::ParseImu(message);
    CheckFrame(kImu, parsed.header.frame);
    v1::Frame frame;
    if (Stamp(kImu, message, parsed.header.stamp, ToImu(parsed, rig_, source_),
              *frame.mutable_imu())) {
      builder_.Add(std::move(frame), clocks_.Arrived(message.time));
    }
  }

  void TakeFix(const ros::Message& message) {
    const ros::FixMessage parsed = ros::ParseFix(message);
    v1::Frame frame;
    if (Stamp(kFix, message, parsed.header.stamp, ToFix(parsed, source_),
              *frame.mutable_gnss_fix())) {
      if (!StatesAccuracy(parsed) && !source_.fix_sigma_m) ++fixes_without_accuracy_;
      builder_.Add(std::move(frame), clocks_.Arrived(message.time));
    }
  }

  void TakeSpeed(const ros::Message& message) {
    const ros::SpeedMessage parsed = ros::ParseSpeed(message);
    v1::Frame frame;
    if (Stamp(kWheel, message, parsed.header.stamp, ToWheelSpeed(parsed),
              *frame.mutable_wheel_speed())) {
      forward_sum_mps_ += std::abs(parsed.forward_mps);
      sideways_sum_mps_ += std::abs(parsed.left_mps);
      builder_.Add(std::move(frame), clocks_.Arrived(message.time));
    }
  }

  void TellOfOddSpeeds() {
    constexpr double kMostSidewaysShare = 0.3;
    if (sideways_sum_mps_ > kMostSidewaysShare * forward_sum_mps_) {
      remarks_.warnings.push_back(
          NameOf(kWheel) +
          ": much of its velocity is along y, so it may be in the world's axes; "
          "only x is read, as the speed forward");
    } else if (forward_sum_mps_ == 0) {
      remarks_.warnings.push_back(NameOf(kWheel) +
                                  ": all its speeds are zero; if the vehicle moves, leave it out");
    }
  }

  void TakePose(const ros::PoseMessage& parsed, const ros::Message& message) {
    CheckFrame(kPose, parsed.child_frame);
    if (!world_frame_) world_frame_ = parsed.header.frame;
    if (parsed.header.frame != *world_frame_) {
      throw Error("its pose is in the frame '{}', and the earlier ones in '{}'",
                  parsed.header.frame, *world_frame_);
    }
    std::optional<LocalPose> pose = ToBodyPose(parsed, rig_);
    const Time time = clocks_.Measured(kPose, parsed.header.stamp, message.time);
    if (!pose || !IsValidTime(ToUnixNanoseconds(time))) {
      ++left_out_[kPose];
      return;
    }
    pose->time = time;
    builder_.AddPose(*pose);
  }

  void TellWhatWasLeftOut() {
    constexpr std::array<const char*, kRoles> kLacks{
        "valid time", "readings or no valid time", "position or no valid time",
        "unit quaternion or no valid time", "speed or no valid time"};
    for (size_t lidar = 0; lidar < sweeps_.size(); ++lidar) {
      sweeps_[lidar].Finish(NameOf(SlotOfLidar(lidar)), remarks_);
    }
    for (Slot slot = 0; slot < kSlots; ++slot) {
      if (left_out_[slot] == 0) continue;
      const Role role = RoleOf(slot);
      const std::string finding =
          fmt::format("{}: {} of its {} messages have no {}", NameOf(slot), left_out_[slot],
                      chosen_[slot]->messages, kLacks[role]);
      if (left_out_[slot] == chosen_[slot]->messages) {
        throw Error("{}; to go without it, give --{}-topic none", finding, kRoleNames[role]);
      }
      remarks_.warnings.push_back(finding + ", and are left out");
    }
    if (fixes_without_accuracy_ > 0) {
      remarks_.warnings.push_back(fmt::format(
          "{}: {} fixes state no accuracy, or a standard deviation of zero, and are given {} m; "
          "state it with --fix-sigma",
          NameOf(kFix), fixes_without_accuracy_, kUnstatedFixSigmaM));
    }
  }

  const ros::Bag& bag_;
  const BagSource& source_;
  Remarks& remarks_;
  ChosenTopics chosen_;
  BagSurvey survey_;
  BagRig rig_;
  BagClocks clocks_;
  std::vector<SweepMaker> sweeps_;
  LogBuilder builder_;
  std::optional<std::string> world_frame_;
  std::array<uint64_t, kSlots> left_out_{};
  double forward_sum_mps_ = 0;
  double sideways_sum_mps_ = 0;
  uint64_t fixes_without_accuracy_ = 0;
};

}  // namespace

std::vector<ros::Topic> ListTopics(const std::vector<std::string>& paths, const Report& report,
                                   Remarks& remarks) {
  return ros::Bag(paths, report, remarks).topics();
}

Counts ImportBag(const BagSource& source, const std::string& log, const Report& report,
                 Remarks& remarks) {
  // Most bags have an index, and are opened at once.
  constexpr double kOpeningShare = 0.05;
  const ros::Bag bag(source.paths, [&](double share) { report(kOpeningShare * share); }, remarks);
  std::vector<std::filesystem::path> inputs = bag.files();
  inputs.emplace_back(source.fixes.path);
  for (const std::filesystem::path& file : bag.files()) {
    inputs.push_back(file.parent_path() / "metadata.yaml");
  }
  RefuseToOverwrite(inputs, log);
  return BagImporter(bag, source, log, remarks).Run([&](double share) {
    report(std::lerp(kOpeningShare, 1.0, share));
  });
}

}  // namespace wayfix::importer
