#pragma once

#include <optional>
#include <string>

#include "tools/check/map_probe.h"
#include "tools/check/report.h"
#include "tools/check/witness.h"

// The steps of Diagnose(). Each hands the next its best reading of the log, with the faults that it
// found undone, so that one fault is named once.

namespace wayfix::check {

/// For the remedies of what a calibration finds more exactly.
constexpr std::string_view kCalibrateAdvice =
    "`wayfix calibrate LOG [--map MAP] -o RIG` measures what is left, and writes a rig for "
    "`localize` and `repair`.";

struct Inquiry {
  const Survey& survey;
  /// Which of the log's LiDARs the survey shows as its only one.
  size_t lidar = 0;
  Report report;
  /// -1 if the wheel speeds show a drive in reverse.
  double direction = 1;
  /// Of the channels that can be believed.
  PerChannel<std::optional<Witness>> witnesses;
  /// Each clock less the base's, where the motion has shown it.
  PerChannel<std::optional<double>> matched_offsets_s;
  /// The same by any evidence, and 0 with none.
  PerChannel<double> offsets_s{};
  /// The height of the body's origin over the road, from the rig or the sweeps.
  std::optional<double> body_height_m;

  bool Has(Channel channel) const { return survey.channels[channel].count > 0; }
  void Add(Finding finding) { report.findings.push_back(std::move(finding)); }
  void Pass(std::string check) { report.passed.push_back(std::move(check)); }
  void Omit(std::string check, std::string reason) {
    report.omitted.push_back({std::move(check), std::move(reason)});
  }
};

/// The mean of the accelerometers' readings. Zero with none.
Eigen::Vector3d MeanForce(const Survey& survey);

/// Up in the body frame, on the whole: by the IMU if that is about upright, and else the z axis.
Eigen::Vector3d MeanUp(const Survey& survey);

/// The angle between two directions.
double DegreesBetween(const Eigen::Vector3d& one, const Eigen::Vector3d& other);

/// Gaps, malformed frames, intensities and the fixes' standard deviations.
void CheckChannels(Inquiry& inquiry);
/// Tracks that stay put while the vehicle moves. Makes the witnesses of the other tracks.
void CheckTracksMove(Inquiry& inquiry);
/// Makes the reference's witness anew, with its attitude if that is sound or can be mended.
void CheckReferenceAttitude(Inquiry& inquiry);
/// The rig against the road and the way of travel. Makes the LiDAR's witness.
void CheckLidarMount(Inquiry& inquiry);
/// What the sweeps show, in the body frame by the rig.
struct AskewEvidence {
  std::optional<Eigen::Vector3d> road_up;
  std::optional<Eigen::Vector3d> way;
  /// That way was taken on straight road alone.
  bool is_straight = false;
};
/// Errors of some degrees in a mounting that is otherwise right.
void CheckLidarAskew(Inquiry& inquiry, const AskewEvidence& evidence);
void CheckClocks(Inquiry& inquiry);
/// Sweeps with no point times against the map, which may be null. It comes after CheckClocks(),
/// whose finding for the LiDAR it may take over.
void CheckSkew(Inquiry& inquiry, const MapProbe* map);
/// Units and axes.
void CheckImu(Inquiry& inquiry);
/// The tracks against the map, which may be null, and against each other.
void CheckPlaces(Inquiry& inquiry, const MapProbe* map);

}  // namespace wayfix::check
