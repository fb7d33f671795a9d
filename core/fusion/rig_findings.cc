#include "core/fusion/rig_findings.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "core/geo/angle.h"
#include "core/geo/rig.h"

namespace wayfix {
namespace {

struct PartName {
  std::string_view part;
  std::string_view words;
  std::string_view unit;
  /// In that unit: a smaller error is not worth a word, and a wider sigma has shown nothing.
  double harmless;
  double vague;
  std::string_view manoeuvre;
};

constexpr int kImuPitchPart = ins::kRigParts;
constexpr std::array<PartName, ins::kRigParts + 1> kPartNames{{
    {"imu_clock", "the IMU's clock", "s", 0.005, 0.015, "brake and turn briskly, a few times"},
    {"antenna", "the antenna's place", "m", 0.1, 0.15,
     "turn both ways, as in a figure of eight, with RTK fixes"},
    {"antenna_height", "the antenna's height", "m", 0.15, 0.15,
     "drive in a map with RTK fixes, or over steep ramps"},
    {"fix_offset", "the fixes' offset from the map", "m", 0.08, 0.15,
     "turn both ways in the map, with RTK fixes"},
    {"lidar_clock", "the LiDAR's clock", "s", 0.005, 0.015,
     "stop and set off again, with RTK fixes"},
    {"lidar_tilt", "the LiDAR's tilt", "deg", 0.3, 0.4,
     "turn through half a circle or more, with an IMU"},
    {"lidar_yaw", "the LiDAR's yaw", "deg", 0.2, 0.4, "speed up and brake briskly, with an IMU"},
    {"imu_yaw", "the IMU's yaw on the vehicle", "deg", 1, 0.7,
     "speed up and brake briskly on a straight road"},
    {"imu_pitch", "the IMU's pitch on the vehicle", "deg", 1, 0.7,
     "drive on for a minute, with some turns"},
}};

/// `errors` and `variances` are in radians for an angle.
v1::RigFinding MakeFinding(int part, const std::vector<double>& stated,
                           const Eigen::VectorXd& errors, const Eigen::VectorXd& variances,
                           double blame) {
  const PartName& name = kPartNames[part];
  const double scale = name.unit == "deg" ? Degrees(1) : 1;
  v1::RigFinding finding;
  finding.set_part(std::string(name.part));
  finding.set_unit(std::string(name.unit));
  for (int index = 0; index < errors.size(); ++index) {
    finding.add_stated(stated[index]);
    finding.add_estimate(stated[index] + scale * errors[index]);
    finding.add_sigma(scale * std::sqrt(std::max(variances[index], 0.0)));
  }
  Judge(finding, blame);
  return finding;
}

/// A LiDAR's tilt and yaw are turns from its stated mounting.
std::vector<double> StatedValues(int part, const v1::Rig& rig, const v1::Lidar& lidar) {
  const v1::Vector3& antenna_m = rig.antenna_position_m();
  switch (part) {
    case ins::kImuClockPart:
      return {rig.imu_clock_offset_s()};
    case ins::kAntennaPart:
      return {antenna_m.x(), antenna_m.y()};
    case ins::kAntennaHeightPart:
      return {antenna_m.z()};
    case ins::kLidarClockPart:
      return {lidar.clock_offset_s()};
    case ins::kImuYawPart:
      return {rig.imu_mounting_yaw_deg()};
    default:
      return {0, 0};
  }
}

const PartName& NameOfPart(const v1::RigFinding& finding) {
  return kPartNames.at(std::ranges::find(kPartNames, finding.part(), &PartName::part) -
                       kPartNames.begin());
}

int SizeOfPart(int part) { return ins::kFirstJudged[part + 1] - ins::kFirstJudged[part]; }

}  // namespace

std::vector<v1::RigFinding> FindingsOn(const v1::Rig& rig, const FusedState& state) {
  ins::RigBelief belief;
  state.WeighRig(state.filter, belief);
  std::vector<v1::Lidar> lidars = LidarsOf(rig);
  if (lidars.empty()) lidars.emplace_back();
  std::vector<v1::RigFinding> findings;
  for (int part = 0; part < ins::kRigParts; ++part) {
    const ins::RigBelief::Hypothesis& astray = belief.astray(static_cast<ins::RigPart>(part));
    const bool needs_fixes = part >= ins::kAntennaPart && part <= ins::kFixOffsetPart;
    const bool needs_imu = part == ins::kImuYawPart || part == ins::kLidarTiltPart;
    const bool is_moot = (needs_fixes && !state.knows_earth) || (needs_imu && !state.rig.has_imu);
    // A calibration must say what it could not show.
    if (astray.weight == 0 || (is_moot && !state.rig.doubts_all)) continue;
    const int first = ins::kFirstJudged[part];
    findings.push_back(
        MakeFinding(part, StatedValues(part, rig, lidars[0]),
                    (belief.estimate() + astray.mean).segment(first, SizeOfPart(part)),
                    astray.covariance.diagonal().segment(first, SizeOfPart(part)), astray.weight));
  }

  const ins::FilterState likeliest = belief.Likeliest(state.filter);
  const ins::ErrorVector variances = likeliest.covariance.diagonal();
  if (state.rig.has_imu) {
    findings.push_back(
        MakeFinding(kImuPitchPart, {rig.imu_mounting_pitch_deg()},
                    Eigen::VectorXd::Constant(
                        1, likeliest.nav.vehicle.mounting_pitch_rad - state.rig.imu_pitch_rad),
                    variances.segment(ins::kMountingPitch, 1), 1));
  }
  for (int lidar = 1; lidar < std::ssize(lidars); ++lidar) {
    if (state.rig.sigmas[ins::LidarClock(lidar) - ins::kRig] == 0) break;
    for (const int part : {ins::kLidarClockPart, ins::kLidarTiltPart, ins::kLidarYawPart}) {
      const int first =
          ins::StateOfJudged(ins::kFirstJudged[part]) + ins::LidarClock(lidar) - ins::LidarClock(0);
      findings.push_back(MakeFinding(part, StatedValues(part, rig, lidars[lidar]),
                                     likeliest.nav.rig.segment(first - ins::kRig, SizeOfPart(part)),
                                     variances.segment(first, SizeOfPart(part)), 1));
      findings.back().set_lidar(lidar);
    }
  }
  return findings;
}

const char* Name(v1::RigFinding::Verdict verdict) {
  switch (verdict) {
    case v1::RigFinding::AGREES:
      return "agrees";
    case v1::RigFinding::SUSPECT:
      return "suspect";
    case v1::RigFinding::CONTRADICTS:
      return "contradicts";
    default:
      return "unseen";
  }
}

std::string PartInWords(const v1::RigFinding& finding) {
  const std::string_view words = NameOfPart(finding).words;
  if (finding.lidar() == 0) return std::string(words);
  return fmt::format("LiDAR {}{}", finding.lidar() + 1, words.substr(words.find('\'')));
}

void Judge(v1::RigFinding& finding, double blame) {
  constexpr double kSureSigmas = 3;
  constexpr double kSureBlame = 0.98;
  constexpr double kLeastBlame = 0.01;
  finding.set_verdict(IsShown(finding) ? v1::RigFinding::AGREES : v1::RigFinding::UNSEEN);
  for (int index = 0; index < finding.estimate_size() && blame > kLeastBlame; ++index) {
    const double error = std::abs(finding.estimate(index) - finding.stated(index));
    if (error <= std::max(NameOfPart(finding).harmless, kSureSigmas * finding.sigma(index)))
      continue;
    finding.set_verdict(blame > kSureBlame ? v1::RigFinding::CONTRADICTS : v1::RigFinding::SUSPECT);
  }
}

bool IsShown(const v1::RigFinding& finding) {
  return std::ranges::all_of(finding.sigma(),
                             [&](double sigma) { return sigma < NameOfPart(finding).vague; });
}

std::string_view ManoeuvreToShow(const v1::RigFinding& finding) {
  return NameOfPart(finding).manoeuvre;
}

std::string PartsInWords(std::bitset<ins::kRigParts> parts) {
  std::vector<std::string_view> words;
  for (int part = 0; part < ins::kRigParts; ++part) {
    if (parts[part]) words.push_back(kPartNames[part].words);
  }
  return fmt::format("{}", fmt::join(words, " or "));
}

std::string EstimateInWords(const v1::RigFinding& finding) {
  const int decimals = finding.unit() == "s" ? 4 : 2;
  std::vector<std::string> values;
  for (const double value : finding.estimate())
    values.push_back(fmt::format("{:.{}f}", value, decimals));
  double sigma = 0;
  for (const double one : finding.sigma()) sigma = std::max(sigma, one);
  return fmt::format("{} {} (+-{:.{}f})", fmt::join(values, ", "), finding.unit(), sigma, decimals);
}

std::string DescribeRigFaults(const std::vector<v1::RigFinding>& findings) {
  const auto list = [&](v1::RigFinding::Verdict verdict) {
    std::vector<std::string> entries;
    for (const v1::RigFinding& finding : findings) {
      if (finding.verdict() != verdict) continue;
      entries.push_back(fmt::format("{}, at {}", PartInWords(finding), EstimateInWords(finding)));
    }
    return entries;
  };
  std::string text;
  if (const auto sure = list(v1::RigFinding::CONTRADICTS); !sure.empty()) {
    text += fmt::format("The drive contradicts the rig in {}. ", fmt::join(sure, "; and "));
  }
  if (const auto suspects = list(v1::RigFinding::SUSPECT); !suspects.empty()) {
    text += fmt::format("It cannot yet tell whether the rig is off in {}. ",
                        fmt::join(suspects, "; or "));
    if (text.starts_with("It")) text.replace(0, 2, "The drive");
  }
  return text.empty() ? text : text + "`wayfix calibrate` writes a better rig.";
}

}  // namespace wayfix
