#include "core/lidar/matcher.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/geo/rotation.h"
#include "core/lidar/make_plan.h"
#include "core/lidar/structure_fit.h"
#include "core/lidar/uncertainty.h"

namespace wayfix {
namespace {

/// Keeps a wild velocity from leaving the grid.
constexpr double kMaxLeadM = 1000;

GridIndex CellUnder(const Eigen::Vector2d& position_m) {
  return CellAt(position_m.x(), position_m.y());
}

/// A grid coordinate as a coordinate of the window that is centred on its block.
float InWindow(double position_m) {
  const double cells = position_m * kCellsPerM;
  const double in_block = cells - window::kBlockSide * std::floor(cells / window::kBlockSide);
  constexpr int kCellsBeforeBlock = window::kSideBlocks / 2 * window::kBlockSide;
  return static_cast<float>(in_block + kCellsBeforeBlock);
}

uint32_t RankLimit(double share) {
  return static_cast<uint32_t>(std::min(share, 1.0) * UINT32_MAX);
}

MapFrame FrameOf(const Map& map) {
  MapFrame frame{.grid = map.grid(), .typical_doubt = map.TypicalDoubt()};
  frame.has_structure =
      std::ranges::any_of(map.tiles(), [](const auto& tile) { return tile.second.surfels > 0; });
  if (map.tiles().size() > StructureSearch::kMaxTiles) return frame;
  const auto [low, high] = map.bounds();
  const Eigen::Vector2d middle(low.east + high.east + 1, low.north + high.north + 1);
  frame.middle = map.grid().Unproject(Tile::kSide * kCellSizeM / 2 * middle, 0);
  return frame;
}

}  // namespace

Matcher::Matcher(const MatcherOptions& options, LidarRig rig, std::shared_ptr<const Map> map,
                 BackendFactory make_backend, BackendFactory make_fallback)
    : options_(Validate(options, "lidar.")),
      rig_(std::move(rig)),
      grid_(map->grid()),
      frame_(FrameOf(*map)),
      cuts_ceilings_(map->index().format_version >= 3),
      plan_(MakePlan(options_)),
      tiles_(map, plan_.search, size_t{1'000'000} * options_.tiles.budget_mb),
      make_backend_(std::move(make_backend)),
      backend_(make_backend_(plan_)),
      structure_search_(std::move(map)),
      make_fallback_(std::move(make_fallback)) {}

MatchResult Matcher::Match(const SweepView& sweep, Time time, const Motion& prior) {
  CheckSize(sweep);
  const Attempt attempt = Place(sweep, time, prior);
  MatchResult result = attempt.result;
  if (result.status == MatchStatus::kMatched && IsBesideTheTruth(attempt)) {
    result.status = MatchStatus::kOutsideWindow;
    result.pose = prior.pose;
    result.covariance.setZero();
    result.has_height = result.has_tilt = result.has_heading = false;
    Forget();
  }
  return result;
}

Matcher::Attempt Matcher::Place(const SweepView& sweep, Time time, const Motion& prior) {
  Attempt attempt{.result = {.status = MatchStatus::kOffMap, .pose = prior.pose}};
  MatchResult& result = attempt.result;
  Placement placement = PlaceSweep(prior, rig_, grid_, options_.points);
  const GridPlace& origin = placement.origin;
  if (!IsOnGrid(origin) || !std::isfinite(prior.pose.position.height_m)) return attempt;
  Cover(CellUnder(origin.position_m), prior.pose.position.height_m);
  result.map_doubt = tiles_.Doubt();
  if (cuts_ceilings_) placement.deskew.max_height_m = HeightUnderCeiling(sweep, placement.deskew);

  // The ground is in whole centimetres, so the local frame starts at one.
  const double prior_height_m = prior.pose.position.height_m;
  const double height_m =
      std::round(100 *
                 HeightFromGround(origin.position_m, prior_height_m).value_or(prior_height_m)) /
      100;
  const Centre centre{time, origin.position_m,
                      (origin.GridFromEnu() * prior.velocity_enu_mps).head<2>()};
  const Eigen::Vector2d lead_m = options_.tiles.read_ahead_s * centre.velocity_mps;
  tiles_.ReadAhead(CellUnder(origin.position_m + lead_m.cwiseMax(-kMaxLeadM).cwiseMin(kMaxLeadM)));
  attempt.request = MakeRequest(placement, sweep.size, height_m);
  const Registration registration = Register(sweep, attempt.request, centre);
  attempt.correction = registration.correction;

  result.status = Judge(registration, options_);
  result.invalid_points = registration.invalid_points;
  result.cells = registration.cells;
  result.overlap = registration.search.overlap_cells / std::max(1.0, 1.0 * registration.cells);
  result.intensity_weight = registration.search.gamma;
  if (result.status != MatchStatus::kTooFewPoints && result.status != MatchStatus::kOffMap) {
    result.misfit = registration.search.misfit;
    result.prominence = registration.search.prominence;
    const Eigen::Vector3d peak(registration.search.peak_east, registration.search.peak_north, 0);
    result.peak_enu_m = kCellSizeM * (origin.GridFromEnu().transpose() * peak).head<2>();
  }
  Forget();
  if (result.status == MatchStatus::kMatched) {
    Apply(registration.correction, origin, height_m, result);
    result.covariance =
        Covariance(registration, origin.convergence_rad, result.pose.q_enu_body, options_);
    previous_ = centre;
  }
  if (const std::optional<Correction> fitted = FitWithoutImages(attempt)) {
    Forget();
    attempt.correction = *fitted;
    result.status = MatchStatus::kMatched;
    result.pose = prior.pose;
    Apply(*fitted, origin, height_m, result);
    result.covariance = CovarianceOnStructure(*fitted, options_.trust);
  }
  return attempt;
}

std::optional<Correction> Matcher::FitWithoutImages(const Attempt& attempt) const {
  constexpr double kSharpM = 0.3;
  constexpr float kAsManyShare = 0.97F;
  const MatchResult& result = attempt.result;
  const Correction& images = attempt.correction;
  const bool is_matched = result.status == MatchStatus::kMatched;
  const bool is_sound = is_matched && images.support >= kAmpleSupport &&
                        result.covariance(0, 0) + result.covariance(1, 1) < Square(kSharpM);
  if (is_sound || !options_.alignment.fit_altitude || result.status == MatchStatus::kOffMap ||
      result.status == MatchStatus::kTooFewPoints) {
    return std::nullopt;
  }
  // The images' height and tilt are good wherever they put the sweep.
  const std::optional<Correction> fitted =
      FitOnStructureAlone(backend_->structure_points(), window_.view().columns, attempt.request,
                          {.height_m = images.height_m,
                           .slope_east = images.slope_east,
                           .slope_north = images.slope_north});
  if (fitted && is_matched && fitted->upright_fitting < kAsManyShare * images.upright_fitting)
    return std::nullopt;
  return fitted;
}

bool Matcher::IsBesideTheTruth(const Attempt& attempt) const {
  // Smeared structure holds no match well, and has many places that fit a little better.
  constexpr float kSmearedM = 0.2F;
  if (attempt.correction.support >= kAmpleSupport || backend_->structure_points().empty() ||
      attempt.result.map_doubt.blur_m > kSmearedM)
    return false;
  const window::View window = window_.view();
  return StandingMap(window, attempt.request)
      .FitsBetterNearby(backend_->structure_points(), attempt.correction);
}

void Matcher::LoadTilesAround(const Geodetic& place) {
  const GridPlace in_grid = grid_.Project(place);
  if (IsOnGrid(in_grid)) Cover(CellUnder(in_grid.position_m), place.height_m);
}

void Matcher::Cover(GridIndex cell, double height_m, const std::function<void()>& pause) {
  if (tiles_.FollowHeight(height_m)) window_.Invalidate();
  tiles_.Cover(cell, pause);
}

Request Matcher::MakeRequest(const Placement& placement, size_t points, double height_m) const {
  const ThinningOptions& thinning = options_.thinning;
  // Over 1 for a sparse sweep, whose coarse steps then get a larger share of its cells.
  const double share =
      std::max(thinning.target_points / std::max(1.0, 1.0 * points), thinning.min_share);
  return {.deskew = placement.deskew,
          .origin_column = InWindow(placement.origin.position_m.x()),
          .origin_row = InWindow(placement.origin.position_m.y()),
          .origin_altitude_cm = static_cast<uint16_t>(std::llround(100 * height_m)),
          .relief_step_m = plan_.search.relief_step_m,
          .max_rank = RankLimit(share),
          .max_coarse_rank = RankLimit(share * thinning.coarse_share),
          .has_structure = frame_.has_structure};
}

/// The belief travels with the vehicle. The window's centre does too, but it also jumps by the
/// Kalman filter's corrections, and by those the belief must be shifted back.
BeliefMotion Matcher::MoveBelief(const Centre& centre) const {
  constexpr double kLongestMemoryS = 1;
  constexpr double kLeastSigmaCells = 0.5;  // A narrower blur would fall between the cells.
  if (!previous_ || !options_.histogram.predict) return {};
  const double elapsed_s = ToSeconds(centre.time - previous_->time);
  if (elapsed_s <= 0 || elapsed_s > kLongestMemoryS) return {};

  const Eigen::Vector2d travelled_m =
      elapsed_s * (previous_->velocity_mps + centre.velocity_mps) / 2;
  const Eigen::Vector2d shift_m = previous_->position_m + travelled_m - centre.position_m;
  const double sigma_m = options_.histogram.drift_m_per_sqrt_s * std::sqrt(elapsed_s);
  return {.valid = true,
          .shift_east = static_cast<float>(shift_m.x() * kCellsPerM),
          .shift_north = static_cast<float>(shift_m.y() * kCellsPerM),
          .sigma = static_cast<float>(std::max(sigma_m * kCellsPerM, kLeastSigmaCells))};
}

Registration Matcher::Register(const SweepView& sweep, Request& request, const Centre& centre) {
  const GridIndex cell = CellUnder(centre.position_m);
  return WithFallback([&] {
    window_.MoveTo(cell.east >> window::kBlockBits, cell.north >> window::kBlockBits,
                   [this](int east, int north) { return tiles_.Block({east, north}); });
    request.corner = window_.corner();
    request.belief = MoveBelief(centre);
    return backend_->Register(sweep, request, window_.view(), stage_times_);
  });
}

void Matcher::FallBack(const DeviceError& error) {
  device_failure_ = error.what();
  make_backend_ = std::exchange(make_fallback_, nullptr);
  backend_ = make_backend_(plan_);
  wide_search_.reset();
  window_.Invalidate();
  Forget();
}

/// Algorithm 1, lines 2 and 12: the vehicle stands on the map's ground.
std::optional<double> Matcher::HeightFromGround(const Eigen::Vector2d& position_m,
                                                double near_m) const {
  if (!options_.alignment.height_from_ground || !rig_.body_height_m) return std::nullopt;
  const std::optional<double> ground_m = tiles_.GroundAround(CellUnder(position_m));
  if (!ground_m) return std::nullopt;
  const double height_m = *ground_m + *rig_.body_height_m;
  if (std::abs(height_m - near_m) > options_.alignment.max_ground_distance_m) return std::nullopt;
  return height_m;
}

void Matcher::Apply(const Correction& correction, const GridPlace& origin, double height_m,
                    MatchResult& result) const {
  const AlignmentOptions& alignment = options_.alignment;
  const Eigen::Vector2d position_m =
      origin.position_m + Eigen::Vector2d(correction.east_m, correction.north_m);
  const std::optional<double> measured_height_m = alignment.fit_altitude
                                                      ? height_m + correction.height_m
                                                      : HeightFromGround(position_m, height_m);
  const Eigen::Quaterniond q_grid_enu = Exp({0, 0, origin.convergence_rad});
  const Eigen::Quaterniond turn_in_grid =
      Exp({correction.slope_north, -correction.slope_east, 0}) * Exp({0, 0, correction.yaw_rad});

  result.pose = {
      grid_.Unproject(position_m, measured_height_m.value_or(result.pose.position.height_m)),
      (q_grid_enu.conjugate() * turn_in_grid * q_grid_enu * result.pose.q_enu_body).normalized()};
  result.has_height = measured_height_m.has_value();
  result.has_tilt = alignment.fit_altitude;
  result.has_heading = alignment.refine || alignment.heading != AlignmentOptions::Heading::kOff;
}

}  // namespace wayfix
