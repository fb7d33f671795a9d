#include "core/mapping/agreement.h"

#include <algorithm>
#include <cmath>

#include "core/geo/angle.h"
#include "core/geo/rotation.h"
#include "core/lidar/matcher.h"
#include "core/lidar/simd/cpu_backend.h"
#include "core/mapping/builder.h"
#include "core/mapping/posed_sweeps.h"

namespace wayfix {
namespace {

constexpr double kMaxUnmatchedShare = 0.2;

/// The part of an offset that a match has measured. Along a tunnel it may have measured nothing.
Eigen::Vector2d MeasuredPart(const Eigen::Vector2d& offset_m, const Eigen::Matrix2d& covariance) {
  constexpr double kVagueSigmaM = 0.25;
  const Eigen::Matrix2d prior = Square(kVagueSigmaM) * Eigen::Matrix2d::Identity();
  return prior * (prior + covariance).inverse() * offset_m;
}

PosedSweeps SampleOf(const MapSources& sources, size_t log) {
  constexpr uint64_t kWantedSamples = 15;
  PosedSweeps sweeps(sources.logs[log], sources.slice, nullptr, sources.survey);
  const uint64_t stride = std::clamp<uint64_t>(sweeps.in_slice() / kWantedSamples, 4, 50);
  sweeps.Thin(std::min(stride, sweeps.in_slice()) / 2, stride);
  return sweeps;
}

class AgreementSums {
 public:
  void Add(const MatchResult& match, const std::string& log, const PosedSweeps& sweeps) {
    if (match.status == MatchStatus::kOffMap || match.status == MatchStatus::kTooFewPoints) return;
    if (match.status != MatchStatus::kMatched) {
      ++agreement_.unmatched;
      return;
    }
    const Pose& pose = sweeps.motion().pose;
    const Eigen::Vector3d offset_m = EnuOffset(pose.position, match.pose.position);
    const double distance_m =
        MeasuredPart(offset_m.head<2>(), match.covariance.topLeftCorner<2, 2>()).norm();
    const double turn_deg = Degrees(Log(match.pose.q_enu_body * pose.q_enu_body.conjugate()).z());
    squares_ += Eigen::Vector3d(distance_m, offset_m.z(), turn_deg).cwiseAbs2();
    if (agreement_.matched++ > 0 && distance_m <= agreement_.worst_m) return;
    agreement_.worst_m = distance_m;
    agreement_.worst_log = log;
    agreement_.worst_sweep = sweeps.number();
  }

  Agreement Result() const {
    const Eigen::Vector3d rms = (squares_ / std::max(1.0, 1.0 * agreement_.matched)).cwiseSqrt();
    Agreement result = agreement_;
    result.horizontal_rms_m = rms.x();
    result.vertical_rms_m = rms.y();
    result.heading_rms_deg = rms.z();
    return result;
  }

 private:
  Agreement agreement_;
  Eigen::Vector3d squares_ = Eigen::Vector3d::Zero();
};

}  // namespace

double Agreement::disagreement_m() const {
  constexpr double kTypicalRangeM = 15;
  return std::max({horizontal_rms_m, vertical_rms_m, kTypicalRangeM * Radians(heading_rms_deg)});
}

double Agreement::blur_m() const {
  // A sweep that found no fit is at least as far off as the search reaches.
  constexpr double kUnmatchedM = 1;
  return unmatched > kMaxUnmatchedShare * (matched + unmatched) ? kUnmatchedM : horizontal_rms_m;
}

std::optional<std::string> Agreement::Complaint(double max_disagreement_m) const {
  if (matched + unmatched == 0) {
    return "the poses could not be checked: no sampled sweep overlaps the map enough";
  }
  std::string evidence;
  if (unmatched > kMaxUnmatchedShare * (matched + unmatched)) {
    evidence = fmt::format("{} of {} sweeps do not fit the map", unmatched, matched + unmatched);
  } else if (disagreement_m() > max_disagreement_m) {
    evidence = fmt::format(
        "the sweeps disagree with the map by {:.3f} m, over the {} m of "
        "map.max_disagreement_m",
        disagreement_m(), max_disagreement_m);
  } else if (drift_m > 2 * max_disagreement_m) {
    evidence =
        fmt::format("they drift against the sweeps, which blurs the map by {:.2f} m", drift_m);
  } else {
    return std::nullopt;
  }
  return "the poses are too poor: " + evidence;
}

Agreement MeasureAgreement(const std::shared_ptr<const Map>& map, const MapSources& sources,
                           MatcherOptions options, const ShowProgress& show) {
  const std::vector<std::string>& logs = sources.logs;
  options.tiles.read_ahead_s = 0;
  AgreementSums sums;
  for (size_t index = 0; index < logs.size(); ++index) {
    PosedSweeps sweeps = SampleOf(sources, index);
    Matcher matcher(options, sweeps.rig(), map,
                    [](const Plan& plan) { return MakeCpuBackend(plan); });
    while (sweeps.Next()) {
      matcher.Forget();
      sums.Add(matcher.Match(sweeps.points(), {}, sweeps.motion()), logs[index], sweeps);
      show("comparing sweeps with the map", (index + sweeps.share_read()) / logs.size());
    }
  }
  return sums.Result();
}

Agreement MeasureOwnAgreement(MapWriter& build, const MapSources& sources,
                              const Configuration& configuration, const ShowProgress& show) {
  const std::vector<std::string>& logs = sources.logs;
  if (build.sums().index().tiles.empty()) return {};
  const std::filesystem::path others = build.scratch() / "others";
  {
    constexpr std::string_view kStage = "taking a sample out of the map";
    MapWriter writer(others);
    MapBuilder sample(writer, configuration.map, build.sums().index().grid);
    for (size_t index = 0; index < logs.size(); ++index) {
      for (PosedSweeps sweeps = SampleOf(sources, index); sweeps.Next();) {
        sample.Add(sweeps.points(), sweeps.motion(), sweeps.rig());
        show(kStage, (index + sweeps.share_read()) / logs.size() / 2);
      }
    }
    const auto on_progress = [&](double share_done) { show(kStage, (1 + share_done) / 2); };
    if (!sample.FinishRemainder(build.sums(), on_progress)) return {};
  }
  return MeasureAgreement(std::make_shared<Map>(others), sources, configuration.lidar, show);
}

}  // namespace wayfix
