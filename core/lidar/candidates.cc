#include "core/lidar/candidates.h"

#include <algorithm>
#include <cmath>

#include "core/geo/angle.h"

namespace wayfix {
namespace {

/// Fewer points than this may be chance.
constexpr int kTellingPoints = 10;

/// The points that lie on structure, from `least` up, at one place and are refuted at the other.
int Lead(const Candidate& first, const Candidate& second, PointStanding least) {
  int lead = 0;
  for (size_t index = 0; index < std::min(first.points.size(), second.points.size()); ++index) {
    const PointStanding point = first.points[index];
    if (point >= least && !IsRefuted(point) && IsRefuted(second.points[index])) ++lead;
  }
  return lead;
}

bool Beats(const Candidate& first, const Candidate& second) {
  constexpr int kOdds = 3;
  constexpr PointStanding kTall = PointStanding::kOnTallStructure;
  return Lead(first, second, kTall) >= kTellingPoints + kOdds * Lead(second, first, kTall);
}

bool DifferInWhatMayMove(const Candidate& first, const Candidate& second) {
  constexpr PointStanding kAny = PointStanding::kOnLowStructure;
  return Lead(first, second, kAny) + Lead(second, first, kAny) >= kTellingPoints;
}

/// Whether structure cannot tell the best place from another. With little that is tall, that is so
/// if each explains things which the other refutes: then cars have moved, and either may be lucky.
bool AreAlike(const Candidate& best, const Candidate& other) {
  constexpr PointStanding kAny = PointStanding::kOnLowStructure;
  if (best.is_held && other.is_held) return true;
  if (best.IsBorneOut()) return other.IsBorneOut();
  return other.match.status == MatchStatus::kMatched &&
         std::min(Lead(best, other, kAny), Lead(other, best, kAny)) >= kTellingPoints;
}

/// What a search's other places say against its best one.
struct Opposition {
  /// How many times worse the images fit at the best of the rivals that tall structure leaves.
  double ratio;
  bool has_twin = false;
  bool is_beaten = false;
};

class Contest {
 public:
  Contest(std::span<const Candidate> candidates, const Geodetic& guess, const SearchArea& area)
      : candidates_(candidates), guess_(guess), area_(area), is_out_(candidates.size()) {
    for (const Candidate& candidate : candidates_) {
      if (candidate.IsBorneOut()) DropThoseBeatenBy(candidate);
    }
    const bool has_favourite = std::ranges::any_of(candidates_, [this](const Candidate& candidate) {
      return IsFavoured(candidate) && candidate.match.status == MatchStatus::kMatched &&
             (candidate.IsBorneOut() || candidate.is_held) && !IsOut(candidate);
    });
    for (size_t index = 0; has_favourite && index < candidates_.size(); ++index) {
      if (!IsFavoured(candidates_[index])) is_out_[index] = true;
    }
  }

  /// Of the places that are left, the one whose images fit best, and of its tries a matched one.
  const Candidate& Best() const {
    const auto rank = [this](const Candidate& candidate) {
      return std::pair(IsOut(candidate), candidate.match.misfit);
    };
    const Candidate* best = &*std::ranges::min_element(candidates_, {}, rank);
    if (best->match.status == MatchStatus::kMatched || !best->IsBorneOut()) return *best;
    const auto matched = std::ranges::find_if(candidates_, [&](const Candidate& other) {
      return other.match.status == MatchStatus::kMatched && !AreRivals(best->match, other.match) &&
             !IsOut(other);
    });
    return matched == candidates_.end() ? *best : *matched;
  }

  Opposition Against(const Candidate& best, double ratio_with_no_rival) const {
    Opposition opposition{ratio_with_no_rival};
    const bool is_borne_out = best.IsBorneOut();
    // A place that the matcher turned down is still a rival if it fits as well.
    for (const Candidate& other : candidates_) {
      if (!AreRivals(best.match, other.match)) continue;
      opposition.is_beaten |= Beats(other, best);
      if ((is_borne_out || best.is_held) && IsOut(other)) continue;
      opposition.ratio = std::min(opposition.ratio, other.match.misfit / best.match.misfit);
      // Far from the guess there may be more look-alikes than were tried.
      opposition.has_twin |=
          AreAlike(best, other) && (IsFar(best) || DifferInWhatMayMove(best, other));
    }
    return opposition;
  }

  /// Whether it lies beyond where the images were searched.
  bool IsFar(const Candidate& candidate) const {
    constexpr double kSlackM = 3;
    return area_.radius_m == 0 || DistanceM(guess_, candidate) > area_.radius_m + kSlackM;
  }

 private:
  static double DistanceM(const Geodetic& place, const Candidate& candidate) {
    return EnuOffset(place, candidate.match.pose.position).head<2>().norm();
  }

  bool IsFavoured(const Candidate& candidate) const {
    return area_.favoured &&
           DistanceM(area_.favoured->centre, candidate) <= area_.favoured->radius_m;
  }

  void DropThoseBeatenBy(const Candidate& winner) {
    for (size_t index = 0; index < candidates_.size(); ++index) {
      if (!is_out_[index] && Beats(winner, candidates_[index])) is_out_[index] = true;
    }
  }

  bool IsOut(const Candidate& candidate) const { return is_out_[&candidate - candidates_.data()]; }

  std::span<const Candidate> candidates_;
  Geodetic guess_;
  SearchArea area_;
  /// Whether each is beaten, or is no better than a favoured place.
  std::vector<bool> is_out_;
};

}  // namespace

int Candidate::Count(PointStanding standing) const {
  return static_cast<int>(std::ranges::count(points, standing));
}

bool Candidate::IsBorneOut(double share) const {
  constexpr int kLeastPoints = 40;
  const int tall = Count(PointStanding::kOnTallStructure);
  return tall >= kLeastPoints && tall >= share * (tall + Count(PointStanding::kRefutedAndTall));
}

int Candidate::TallScore() const {
  return Count(PointStanding::kOnTallStructure) - Count(PointStanding::kRefutedAndTall);
}

bool AreRivals(const MatchResult& first, const MatchResult& second) {
  constexpr double kSamePlaceM = 0.5;
  const Eigen::Vector3d apart_m = EnuOffset(first.pose.position, second.pose.position);
  return apart_m.head<2>().norm() > kSamePlaceM ||
         std::abs(apart_m.z()) > SearchArea::kSameLevelM ||
         first.pose.q_enu_body.angularDistance(second.pose.q_enu_body) > Radians(3);
}

MatchResult ChooseAmong(std::span<const Candidate> candidates, const Geodetic& guess,
                        const SearchArea& area, const WideSearchOptions& options) {
  constexpr double kRatioWithNoRival = 1.5;
  const Contest contest(candidates, guess, area);
  const Candidate& best = contest.Best();
  const Opposition opposition =
      contest.Against(best, std::max(kRatioWithNoRival, options.min_ratio));
  MatchResult result = best.match;
  if (result.status != MatchStatus::kMatched) return result;

  const bool is_proven = std::log(opposition.ratio) * result.prominence >= options.min_proof;
  const bool is_alone =
      opposition.ratio >= kRatioWithNoRival && best.IsBorneOut(Candidate::kSureShare);
  result.provisional = !is_proven && !is_alone;
  result.has_twin = opposition.has_twin;
  const bool stands_out = opposition.ratio >= options.min_ratio && !opposition.has_twin &&
                          !opposition.is_beaten && (!contest.IsFar(best) || best.IsBorneOut());
  const bool is_sharp =
      result.covariance(0, 0) + result.covariance(1, 1) < Square(options.max_sigma_m);
  if (!stands_out || !is_sharp) result.status = MatchStatus::kAmbiguous;
  return result;
}

}  // namespace wayfix
