#include "core/mapping/survey/outcome.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "core/base/quantile.h"
#include "core/mapping/survey/constraints.h"

namespace wayfix::survey {
namespace {

constexpr double kWeakBlurM = 0.12;

struct NodeDoubt {
  Vector6d sigmas;
  double blur_m = 0;
  /// The blur is that against another pass through the place.
  bool is_unjoined = false;
};

/// The part of the evidence's error that is the same all along, and that the graph cannot know of.
double CommonErrorM(const Network& network, const Strand& strand) {
  std::vector<double> fixes_m;
  std::vector<double> given_m;
  fixes_m.reserve(strand.track->fixes.size());
  for (const Fix& fix : strand.track->fixes) fixes_m.push_back(strand.fix_factor * fix.sigma_m / 2);
  for (size_t key = 0; key < strand.nodes() && strand.uses_given; ++key) {
    const std::optional<TimedPose>& given = strand.track->given[key];
    if (!given) continue;
    const Eigen::Vector3d moved_m = network.graph.poses[strand.first_node + key].translation() -
                                    network.frame.PlaceOf(given->pose.position);
    // Where they and the sweeps disagree, either may be right.
    const double off_m =
        std::max<double>(given->position_sigma_m, moved_m.head<2>().norm() / std::numbers::sqrt2);
    const bool is_exact =
        given->position_sigma_m == 0 && strand.given_factor == 1 && !strand.given_drifts;
    given_m.push_back(std::hypot(given->origin_sigma_m, is_exact ? 0 : off_m));
  }
  return std::min(strand.uses_fixes ? Quantile(fixes_m, 0.1) : kMaxDoubtM,
                  strand.uses_given ? MedianOf(given_m) : kMaxDoubtM);
}

/// For each strand. Those that closures join share the best of their ties, or the map's.
std::vector<double> CommonErrorsM(const Network& network) {
  std::vector<double> errors_m(network.strands.size());
  if (network.frame.grid.is_local()) return errors_m;
  std::ranges::transform(network.strands, errors_m.begin(),
                         [&](const Strand& strand) { return CommonErrorM(network, strand); });
  constexpr double kOnMap = -1;
  for (bool has_spread = true; has_spread;) {
    has_spread = false;
    for (const Constraint& closure : network.closures) {
      double& own_m = errors_m[network.StrandOf(closure.to)];
      double map_m = kOnMap;
      double& other_m = closure.from == kWorld ? map_m : errors_m[network.StrandOf(closure.from)];
      has_spread |= own_m != other_m;
      own_m = other_m = std::min(own_m, other_m);
    }
  }
  std::ranges::replace(errors_m, kOnMap, network.map_doubt.earth_m);
  return errors_m;
}

/// A place is seen from some way before it and after it, and on each pass. Their errors against
/// each other are its blur.
std::vector<NodeDoubt> DoubtsOf(const Network& network, const Sites& sites) {
  constexpr double kSeenFromM = 15;
  constexpr double kOtherLevelM = 2;
  const std::vector<Eigen::Isometry3d>& poses = network.graph.poses;
  const ErrorDraws draws(network.graph);
  const auto sigmas_between = [&](size_t from, size_t to) {
    return draws.SigmasBetween(from, to,
                               poses[to].translation() - network.graph.PoseOf(from).translation());
  };
  const auto blur_of = [](const Vector6d& sigmas) { return sigmas.head<2>().norm() / 2; };
  const std::vector<double> commons_m = CommonErrorsM(network);
  std::vector<NodeDoubt> doubts(poses.size());
  for (const Strand& strand : network.strands) {
    const std::vector<double>& travel_m = strand.travel_m;
    const double common_m = commons_m[network.StrandOf(strand.first_node)];
    for (size_t key = 0; key < strand.nodes(); ++key) {
      const size_t first =
          std::max<size_t>(
              std::ranges::lower_bound(travel_m, travel_m[key] - kSeenFromM) - travel_m.begin(),
              1) -
          1;
      const size_t last = std::min<size_t>(
          std::ranges::upper_bound(travel_m, travel_m[key] + kSeenFromM) - travel_m.begin(),
          strand.nodes() - 1);
      NodeDoubt& doubt = doubts[strand.first_node + key];
      doubt.sigmas = draws.SigmasOf(strand.first_node + key);
      doubt.sigmas.head<3>() =
          (doubt.sigmas.head<3>().cwiseAbs2() + Square(common_m) * Eigen::Vector3d(1, 1, 4))
              .cwiseSqrt();
      doubt.blur_m = blur_of(sigmas_between(strand.first_node + first, strand.first_node + last));
    }
  }
  for (size_t site = 0; site < sites.size(); ++site) {
    const size_t node = sites[site].node;
    if (node == kWorld) continue;
    const Strand& strand = network.strands[sites[site].strand];
    for (const size_t other : sites.Around(poses[node].translation(), kSeenFromM)) {
      if (sites.AreOfOnePass(site, other) || sites[other].node == kWorld) continue;
      const Vector6d sigmas = sigmas_between(sites[other].node, node);
      if (std::abs(sites.PoseOf(other).translation().z() - poses[node].translation().z()) >
          kOtherLevelM + 3 * sigmas[2])
        continue;
      for (size_t near = std::max(node, strand.first_node + 1) - 1;
           near < std::min(node + 2, strand.first_node + strand.nodes()); ++near) {
        if (blur_of(sigmas) > doubts[near].blur_m)
          doubts[near] = {doubts[near].sigmas, blur_of(sigmas), true};
      }
    }
  }
  return doubts;
}

const char* CauseOf(Weakness weakness) {
  switch (weakness) {
    case Weakness::kCorridor:
      return "nothing marks the way along, as in a bare tunnel";
    case Weakness::kOpenGround:
      return "nothing upright is in view";
    case Weakness::kTooFewPoints:
      return "the sweeps have too few points";
    case Weakness::kNoFit:
    case Weakness::kGap:
      return "the sweeps do not overlap or fit those before them";
    case Weakness::kNone:
      break;
  }
  return "another pass goes through there, and no sure closure joins the two";
}

/// Works out one strand's part of the survey.
class Concluder {
 public:
  Concluder(const Network& network, const std::vector<NodeDoubt>& doubts, size_t number)
      : network_(network),
        doubts_(doubts),
        number_(number),
        strand_(network.strands[number]),
        track_(*strand_.track) {}

  void AddPoses(std::vector<SurveyedPose>& poses) const {
    const std::vector<OdometryStep>& steps = track_.steps;
    for (const OdometryStep& step : steps) poses.push_back(PoseOfSweep(step.time, step.pose));
    for (const Time time : track_.further_times) {
      const auto after = std::ranges::lower_bound(steps.begin() + 1, steps.end() - 1, time, {},
                                                  &OdometryStep::time);
      const OdometryStep& before = *std::prev(after);
      const double share = ToSeconds(time - before.time) / ToSeconds(after->time - before.time);
      poses.push_back(
          PoseOfSweep(time, Stepped(before.pose, share * StepBetween(before.pose, after->pose))));
    }
  }

  LogOutcome Outcome(const std::vector<Eigen::Isometry3d>& before) const {
    LogOutcome log{.log = track_.log,
                   .sweeps = track_.steps.size() + track_.further_times.size(),
                   .sweeps_left_out = track_.sweeps_left_out,
                   .length_m = strand_.travel_m.back(),
                   .has_imu = track_.has_imu,
                   .fix_factor = strand_.fix_factor};
    double moved_m2 = 0;
    double given = 0;
    for (size_t key = 0; key < strand_.nodes(); ++key) {
      log.before.push_back(InGrid(before[strand_.first_node + key].translation()));
      log.after.push_back(InGrid(PoseOf(key).translation()));
      if (track_.given[key])
        moved_m2 += ((log.after.back() - log.before.back()).squaredNorm() - moved_m2) / ++given;
    }
    if (strand_.uses_given) log.given_moved_m = std::sqrt(moved_m2);
    if (strand_.uses_fixes) JudgeFixes(log);
    for (const Constraint& closure : network_.closures) {
      if (network_.StrandOf(closure.to) == number_)
        ++(closure.from == kWorld ? log.closures_to_map : log.closures);
    }
    FindWeakStretches(log);
    return log;
  }

 private:
  SurveyedPose PoseOfSweep(Time time, const Eigen::Isometry3d& by_odometry) const {
    const Time within = std::max(time, track_.steps.front().time);
    const size_t key = std::min(strand_.KeyBefore(within), strand_.nodes() - 2);
    const auto led_from = [&](size_t from) {
      return PoseOf(from) * track_.StepOf(from).pose.inverse() * by_odometry;
    };
    // Blended between its two key frames, a pose has no step at either.
    const double share = ToSeconds(within - track_.StepOf(key).time) /
                         ToSeconds(track_.StepOf(key + 1).time - track_.StepOf(key).time);
    const Eigen::Isometry3d pose =
        Stepped(led_from(key), share * StepBetween(led_from(key), led_from(key + 1)));
    const NodeDoubt& doubt = DoubtOf(share < 0.5 ? key : key + 1);
    return {
        time,   network_.frame.Leave(pose), doubt.sigmas.head<3>(), doubt.sigmas[5], doubt.blur_m,
        number_};
  }

  const Eigen::Isometry3d& PoseOf(size_t key) const {
    return network_.graph.poses[strand_.first_node + key];
  }
  const NodeDoubt& DoubtOf(size_t key) const { return doubts_[strand_.first_node + key]; }
  Eigen::Vector2d InGrid(const Eigen::Vector3d& place_m) const {
    return network_.frame.origin_m + place_m.head<2>();
  }

  void JudgeFixes(LogOutcome& log) const {
    constexpr double kRejectedSigmas = 4;
    for (const Fix& fix : track_.fixes) {
      const Constraint constraint = ConstraintOfFix(network_, strand_, fix);
      const bool is_rejected =
          (constraint.whitening * network_.graph.ErrorOf(constraint)).norm() > kRejectedSigmas;
      (is_rejected ? log.rejected_fixes : log.fixes)
          .push_back(InGrid(constraint.T_from_to.translation()));
    }
  }

  void FindWeakStretches(LogOutcome& log) const {
    for (size_t first = 0; first < strand_.nodes(); ++first) {
      if (DoubtOf(first).blur_m <= kWeakBlurM) continue;
      size_t last = first;
      while (last + 1 < strand_.nodes() && DoubtOf(last + 1).blur_m > kWeakBlurM) ++last;
      const size_t first_step = track_.keys[first].step;
      const size_t last_step = track_.keys[last].step;
      const auto since_start_s = [&](size_t step) {
        return ToSeconds(track_.steps[step].time - track_.steps.front().time);
      };
      WeakStretch stretch{track_.sweep_numbers[first_step], track_.sweep_numbers[last_step],
                          since_start_s(first_step), since_start_s(last_step)};
      bool is_unjoined = false;
      for (size_t key = first; key <= last; ++key) {
        if (DoubtOf(key).blur_m > stretch.blur_m) is_unjoined = DoubtOf(key).is_unjoined;
        stretch.blur_m = std::max(stretch.blur_m, DoubtOf(key).blur_m);
        stretch.path.push_back(log.after[key]);
      }
      std::map<Weakness, size_t> causes{{Weakness::kNone, 0}};
      for (size_t step = first_step; step <= last_step && !is_unjoined; ++step) {
        if (track_.steps[step].weakness != Weakness::kNone) ++causes[track_.steps[step].weakness];
      }
      stretch.cause = CauseOf(
          std::ranges::max_element(causes, {}, &decltype(causes)::value_type::second)->first);
      log.weak_sweeps += (last_step - first_step + 1) * log.sweeps / track_.steps.size();
      log.weak_stretches.push_back(std::move(stretch));
      first = last;
    }
  }

  const Network& network_;
  const std::vector<NodeDoubt>& doubts_;
  size_t number_;
  const Strand& strand_;
  const Track& track_;
};

}  // namespace

Survey Conclude(const Network& network, const Sites& sites,
                const std::vector<Eigen::Isometry3d>& before) {
  const std::vector<NodeDoubt> doubts = DoubtsOf(network, sites);
  Survey survey{.grid = network.frame.grid};
  for (size_t number = 0; number < network.strands.size(); ++number) {
    const Concluder concluder(network, doubts, number);
    concluder.AddPoses(survey.poses);
    survey.logs.push_back(concluder.Outcome(before));
  }
  std::ranges::stable_sort(survey.poses, {}, &SurveyedPose::time);
  for (const Constraint& closure : network.closures) {
    const auto place_of = [&](size_t node) -> Eigen::Vector2d {
      return network.frame.origin_m + network.graph.poses[node].translation().head<2>();
    };
    survey.closures.push_back(
        {place_of(closure.from == kWorld ? closure.to : closure.from), place_of(closure.to)});
  }
  return survey;
}

}  // namespace wayfix::survey
