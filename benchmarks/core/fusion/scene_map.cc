#include "benchmarks/core/fusion/scene_map.h"

#include <unistd.h>

#include "core/fusion/lidar_input.h"
#include "core/geo/convert.h"
#include "core/mapping/builder.h"

namespace wayfix::benchmarks {

Trajectory ReferenceOf(const sim::Drive& drive, int64_t period_ns) {
  std::vector<TimedPose> poses;
  for (int64_t time_ns = drive.start_ns(); time_ns <= drive.end_ns(); time_ns += period_ns) {
    poses.push_back(FromProto(drive.Reference(time_ns)));
  }
  return Trajectory(poses);
}

SceneMap::SceneMap(sim::DriveOptions options, const SceneSurvey& survey)
    : folder_(std::filesystem::temp_directory_path() /
              fmt::format("wayfix-scene-{}-{}", getpid(), gettid())) {
  options.mapping = true;
  options.beams = survey.beams;
  options.sweep_stride = 1;
  sim::Drive drive(options);
  const Trajectory poses = ReferenceOf(drive, 10'000'000);
  const LidarRig rig = ToLidarRig(drive.Header().rig()).value();
  MapWriter writer(folder_);
  MapBuilder builder(writer);
  for (v1::Frame frame; drive.Next(frame);) {
    const Time time = FromUnixNanoseconds(frame.sweep().time_ns());
    Motion motion = poses.MotionAt(time, std::chrono::milliseconds(100)).value();
    motion.pose.position = Displace(motion.pose.position, survey.shift_enu_m);
    builder.Add(ViewOf(frame.sweep()).value(), motion, rig, {.earth_m = survey.stated_sigma_m});
  }
  builder.Finish();
}

SceneMap::~SceneMap() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
  std::filesystem::remove_all(SumsPathOf(folder_), ignored);
}

}  // namespace wayfix::benchmarks
