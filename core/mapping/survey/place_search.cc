#include "core/mapping/survey/place_search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <optional>
#include <set>
#include <span>

#include "core/geo/angle.h"
#include "core/map/placement.h"

namespace wayfix::survey {
namespace {

/// An upright surfel, seen from above.
struct Mark {
  Eigen::Vector2f place_m;
  Eigen::Vector2f normal;  ///< Zero for a pole.
};

/// One for each square metre and facing, so that a tall wall has no more say than a low one.
std::vector<Mark> MarksOf(const std::vector<Surfel>& surfels, size_t most) {
  constexpr float kRangeM = 55;
  constexpr float kFacings = 6;
  std::set<std::array<int, 3>> taken;
  std::vector<Mark> marks;
  for (const Surfel& surfel : surfels) {
    const Eigen::Vector2f place_m(surfel.centre_m.x, surfel.centre_m.y);
    if (!surfel.is_upright() || place_m.norm() > kRangeM) continue;
    const float half_turns = std::atan2(surfel.axis.y, surfel.axis.x) / std::numbers::pi_v<float>;
    const int facing =
        surfel.is_pole ? -1 : static_cast<int>(kFacings * (half_turns - std::floor(half_turns)));
    if (!taken
             .insert({static_cast<int>(std::floor(place_m.x())),
                      static_cast<int>(std::floor(place_m.y())), facing})
             .second)
      continue;
    marks.push_back({place_m, surfel.is_pole
                                  ? Eigen::Vector2f::Zero()
                                  : Eigen::Vector2f(surfel.axis.x, surfel.axis.y).normalized()});
  }
  if (marks.size() <= most) return marks;
  for (size_t index = 0; index < most; ++index) marks[index] = marks[index * marks.size() / most];
  marks.resize(most);
  return marks;
}

/// The way that most of them face, or its opposite.
Eigen::Vector2f CommonFacing(const std::vector<Mark>& marks) {
  Eigen::Vector2f doubled = Eigen::Vector2f::Zero();
  for (const Mark& mark : marks) {
    doubled += Eigen::Vector2f(Square(mark.normal.x()) - Square(mark.normal.y()),
                               2 * mark.normal.x() * mark.normal.y());
  }
  const float angle_rad = std::atan2(doubled.y(), doubled.x()) / 2;
  return {std::cos(angle_rad), std::sin(angle_rad)};
}

struct Peak {
  Eigen::Vector2f shift_m;
  float turn_rad;
  float votes;
};

/// The votes for each shift within a square, at one heading. Its cells are a metre wide.
class Ballot {
 public:
  Ballot(const Eigen::Vector2f& centre_m, float radius_m)
      : side_(2 * static_cast<int>(std::ceil(radius_m)) + 2),
        corner_m_(centre_m.array() - 0.5F * side_) {}

  void Count(const std::vector<Mark>& source, const std::vector<Mark>& target,
             const Eigen::Vector2f& common, float turn_rad, std::vector<Peak>& peaks) const {
    constexpr float kAlikeCosine = 0.95F;
    constexpr float kCommonCosine = 0.8F;
    const Eigen::Rotation2Df turn(turn_rad);
    std::array<Eigen::ArrayXXf, 2> votes;
    votes.fill(Eigen::ArrayXXf::Zero(side_, side_));
    for (const Mark& mark : source) {
      const Eigen::Vector2f from_m = turn * mark.place_m + corner_m_;
      const Eigen::Vector2f normal = turn * mark.normal;
      const bool is_pole = mark.normal.isZero();
      Eigen::ArrayXXf& box = votes[std::abs(mark.normal.dot(common)) > kCommonCosine ? 0 : 1];
      for (const Mark& other : target) {
        const Eigen::Vector2f cell = other.place_m - from_m;
        if (cell.minCoeff() < 0 || cell.maxCoeff() >= side_) continue;
        if (is_pole ? other.normal.isZero() : std::abs(normal.dot(other.normal)) > kAlikeCosine) {
          box(static_cast<int>(cell.x()), static_cast<int>(cell.y())) += 1;
        }
      }
    }
    AddPeaks((InFours(votes[0]) + 1) * InFours(votes[1]), turn_rad, peaks);
  }

 private:
  /// Two marks of one thing may lie half a metre apart, so each four cells count together.
  Eigen::ArrayXXf InFours(const Eigen::ArrayXXf& votes) const {
    const Eigen::ArrayXXf pairs = votes.topRows(side_ - 1) + votes.bottomRows(side_ - 1);
    return pairs.leftCols(side_ - 1) + pairs.rightCols(side_ - 1);
  }

  void AddPeaks(Eigen::ArrayXXf scores, float turn_rad, std::vector<Peak>& peaks) const {
    constexpr int kPeaks = 5;
    for (int peak = 0; peak < kPeaks; ++peak) {
      int x = 0;
      int y = 0;
      const float votes = scores.maxCoeff(&x, &y);
      if (votes <= 0) return;
      peaks.push_back({corner_m_ + Eigen::Vector2f(x + 1, y + 1), turn_rad, votes});
      const int west = std::max(x - 1, 0);
      const int south = std::max(y - 1, 0);
      scores
          .block(west, south, std::min(x + 2, side_ - 1) - west, std::min(y + 2, side_ - 1) - south)
          .setZero();
    }
  }

  int side_;
  Eigen::Vector2f corner_m_;
};

using Floors = std::multimap<std::pair<int, int>, float>;

std::pair<int, int> SquareUnder(const Eigen::Vector3d& point_m) {
  return {static_cast<int>(std::floor(point_m.x())), static_cast<int>(std::floor(point_m.y()))};
}

/// The rise that most level surfels ask for. Nothing if none lie over each other within reach.
std::optional<double> RiseOnto(const Floors& floors, const std::vector<Surfel>& source,
                               const Eigen::Isometry3d& pose, double reach_m) {
  constexpr double kNearM = 25;
  constexpr double kBandM = 0.4;
  std::vector<double> rises_m;
  for (const Surfel& surfel : source) {
    if (surfel.is_upright() || std::hypot(surfel.centre_m.x, surfel.centre_m.y) > kNearM) continue;
    const Eigen::Vector3d point_m = pose * ToEigen(surfel.centre_m);
    for (auto [floor, end] = floors.equal_range(SquareUnder(point_m)); floor != end; ++floor) {
      if (std::abs(floor->second - point_m.z()) <= reach_m)
        rises_m.push_back(floor->second - point_m.z());
    }
  }
  if (rises_m.empty()) return std::nullopt;
  std::ranges::sort(rises_m);
  std::span<const double> fullest;
  for (auto low = rises_m.begin(); low != rises_m.end(); ++low) {
    const auto high = std::upper_bound(low, rises_m.end(), *low + kBandM);
    if (high - low > std::ssize(fullest)) fullest = {low, high};
  }
  return fullest[fullest.size() / 2];
}

}  // namespace

std::vector<RoughPlace> ProposePlaces(const std::vector<Surfel>& source,
                                      const std::vector<Surfel>& target,
                                      const Eigen::Isometry3d& guess, const Reach& reach) {
  constexpr double kTurnStepRad = Radians(1.5);
  constexpr size_t kPlaces = 6;
  constexpr float kSamePlaceM = 1.5F;
  constexpr double kSameTurnRad = Radians(10);
  const std::vector<Mark> source_marks = MarksOf(source, 600);
  const std::vector<Mark> target_marks = MarksOf(target, 1500);
  const Eigen::Vector2f common = CommonFacing(source_marks);
  const double guessed_rad = std::atan2(guess(1, 0) - guess(0, 1), guess(0, 0) + guess(1, 1));
  const Ballot ballot(guess.translation().head<2>().cast<float>(),
                      static_cast<float>(reach.radius_m));
  const int turns =
      static_cast<int>(std::ceil(std::min(reach.heading_rad, std::numbers::pi) / kTurnStepRad));
  std::vector<Peak> peaks;
  for (int turn = -turns; turn <= turns; ++turn) {
    ballot.Count(source_marks, target_marks, common,
                 static_cast<float>(guessed_rad + turn * kTurnStepRad), peaks);
  }
  std::ranges::stable_sort(peaks, std::greater(), &Peak::votes);

  Floors floors;
  for (const Surfel& surfel : target) {
    if (!surfel.is_upright())
      floors.emplace(SquareUnder(ToEigen(surfel.centre_m)), surfel.centre_m.z);
  }
  std::vector<Peak> chosen;
  std::vector<RoughPlace> places;
  for (const Peak& peak : peaks) {
    const auto is_same = [&](const Peak& other) {
      return (other.shift_m - peak.shift_m).norm() < kSamePlaceM &&
             std::abs(WrapAngle(other.turn_rad - peak.turn_rad)) < kSameTurnRad;
    };
    if (chosen.size() == kPlaces) break;
    if (std::ranges::any_of(chosen, is_same)) continue;
    chosen.push_back(peak);
    Eigen::Isometry3d pose =
        Eigen::Translation3d(peak.shift_m.x(), peak.shift_m.y(), guess.translation().z()) *
        Eigen::AngleAxisd(peak.turn_rad - guessed_rad, Eigen::Vector3d::UnitZ()) *
        Eigen::Quaterniond(guess.linear());
    const std::optional<double> rise_m = RiseOnto(floors, source, pose, reach.height_m);
    if (!rise_m) continue;
    pose.translation().z() += *rise_m;
    places.push_back({pose, peak.votes});
  }
  return places;
}

}  // namespace wayfix::survey
