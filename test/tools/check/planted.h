#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "tools/check/diagnose.h"

namespace wayfix::test {

/// A mistake, as what it does to a log. Any part may be empty.
struct Mistake {
  std::function<void(v1::Frame&)> frame;
  std::function<void(v1::ReferencePose&)> reference;
  std::function<void(v1::Rig&)> rig;
  /// Sweeps take long to survey, so that is done again only if they change.
  bool changes_sweeps = false;
};

/// Both times of each of the channel's frames are later by this.
Mistake ClockAhead(check::Channel channel, double seconds);
Mistake ImuScaled(double accel_factor, double gyro_factor);
/// Each stored axis takes the true one of that number, from 1 to 3, or its negative.
Mistake ImuAxes(std::array<int, 3> accel, std::array<int, 3> gyro);
Mistake FixesRaised(double metres);
Mistake FixesWithoutSigma();
Mistake MountChanged(const std::function<Eigen::Isometry3d(const Eigen::Isometry3d&)>& change);
/// Reads a quaternion that was written x, y, z, w as w, x, y, z.
void MisreadQuaternion(v1::Quaternion& rotation);

/// The findings' codes, each with its channel: "gaps imu".
std::vector<std::string> CodesOf(const check::Report& report);
bool WasOmitted(const check::Report& report, const std::string& name);
/// Fails the test, and gives NaN, if the channel's clock was not estimated.
check::ClockOffset ClockOf(const check::Report& report, check::Channel channel);

/// A drive in memory, to plant mistakes in.
class PlantedDrive {
 public:
  PlantedDrive(v1::Rig rig, std::vector<v1::Frame> frames, std::vector<v1::ReferencePose> poses);
  static PlantedDrive FromLog(const std::filesystem::path& path, size_t max_frames = SIZE_MAX);

  /// The same drive as if these channels had not been recorded.
  PlantedDrive Without(const std::vector<check::Channel>& channels) const;

  /// Plants the mistake, then makes the repairs.
  check::Report Check(const Mistake& mistake = {},
                      const std::vector<check::Change>& repairs = {}) const;

  /// Whether the mistake gives just this finding, and the finding's repair leaves none.
  ::testing::AssertionResult NamesAndMends(const Mistake& mistake, const std::string& code) const;

  const check::MapProbe* map = nullptr;

 private:
  v1::Rig rig_;
  std::shared_ptr<const std::vector<v1::Frame>> frames_;
  std::vector<v1::ReferencePose> poses_;
  std::vector<check::Change> drops_;
  check::Surveyor with_sweeps_;
};

}  // namespace wayfix::test
