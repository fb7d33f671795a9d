// Where the tracks are: on the map, and at the same place and height as each other.

#include <fmt/format.h>

#include <cmath>

#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "tools/check/checks.h"

namespace wayfix::check {
namespace {

/// A position that states more may be tens of metres off among buildings, whatever it states.
constexpr double kPrecisePlaceM = 0.5;

/// Heights of the body's origin less those that something else gives.
struct HeightMisfit {
  std::vector<double> differences_m;
  std::vector<double> sigmas_m;
  /// What the rig leaves open.
  double slack_m = 0;

  /// The most that is no fault.
  double Limit() const {
    // An antenna whose lever arm is not stated is up to this far over the IMU.
    constexpr double kLeverArmM = 2.5;
    // Three sigmas of a height that is half as good as the position. It does not average out.
    constexpr double kSigmas = 6;
    return kLeverArmM + slack_m + kSigmas * Median(sigmas_m);
  }

  bool IsFault() const { return std::abs(Median(differences_m)) > Limit(); }
};

double BodyHeightOf(const Survey& survey, Channel channel, const TrackPoint& point) {
  const double arm_m = channel == kReference ? 0 : survey.rig.antenna_position_m().z();
  return point.pose.position.height_m - arm_m;
}

/// Of RTK on raw data, only fixed solutions are set against other positions.
bool IsComparable(Channel channel, const TrackPoint& point) {
  return channel != kRaw || point.is_fixed;
}

void ReportHeight(Inquiry& inquiry, Channel channel, const HeightMisfit& misfit,
                  const std::string& against) {
  // Sea level is nowhere further from the ellipsoid.
  constexpr double kMaxGeoidM = 107;
  const double step_m = Median(misfit.differences_m);
  Finding finding{"height_offset", Severity::kError, channel,
                  fmt::format("its heights are {:.1f} m {} those of {}", std::abs(step_m),
                              step_m > 0 ? "over" : "under", against),
                  "Heights must be over the WGS 84 ellipsoid. If it is the other side that is not, "
                  "change that one instead, and build its map again."};
  if (std::abs(step_m) < kMaxGeoidM + misfit.Limit()) {
    finding.code = "height_datum";
    finding.evidence += ", as when one of the two is over sea level";
  }
  const double spread_m = Quantile(misfit.differences_m, 0.9) - Quantile(misfit.differences_m, 0.1);
  if (Median(misfit.sigmas_m) > 2 * kPrecisePlaceM || spread_m > std::abs(step_m) / 2) {
    finding.severity = Severity::kWarning;
    finding.evidence += "; but the heights are rough, and reflections can do as much";
  }
  if (channel == kRaw) {
    finding.remedy =
        "Import the raw data with the base's true position over the ellipsoid, or build the map "
        "again from such heights.";
  } else {
    finding.repair = {{"--raise", fmt::format("{}={:.2f}", Name(channel), -step_m)}};
  }
  inquiry.Add(finding);
}

/// Returns whether the matter is settled, which it is not if there was nothing to compare.
bool JudgeHeight(Inquiry& inquiry, Channel channel, const HeightMisfit& misfit,
                 const std::string& against) {
  // In most of the world, sea level is further than this from the ellipsoid.
  constexpr double kUsefulLimitM = 10;
  const std::string check = fmt::format("height.{}", Name(channel));
  if (misfit.differences_m.empty()) return false;
  if (misfit.IsFault()) {
    ReportHeight(inquiry, channel, misfit, against);
  } else if (misfit.Limit() < kUsefulLimitM) {
    inquiry.Pass(check);
  } else {
    inquiry.Omit(check, fmt::format("such rough heights rule out only a step of over {:.0f} m",
                                    misfit.Limit()));
  }
  return true;
}

void ReportOffMap(Inquiry& inquiry, Channel channel, const MapProbe& map, double mapped_share) {
  const Geodetic& start = inquiry.survey.routes[channel].items().front().pose.position;
  const Geodetic nearest = map.nearest_tile(start);
  const bool is_whole = inquiry.survey.channels[channel].complete;
  if (mapped_share > 0) {
    inquiry.Add({"partly_off_map", Severity::kWarning, channel,
                 fmt::format("only {:.0f} % of its positions are on the map", 100 * mapped_share),
                 "Elsewhere the pose rests on GNSS and the IMU. Map the rest of the route."});
    return;
  }
  inquiry.Add(
      {"off_map", is_whole ? Severity::kError : Severity::kWarning, channel,
       fmt::format("none of its {}positions is on the map: it starts at {:.5f}, {:.5f}, and "
                   "the nearest tile is {:.2f} km away, at {:.5f}, {:.5f}",
                   is_whole ? "" : "first ", Degrees(start.latitude_rad),
                   Degrees(start.longitude_rad), EnuOffset(start, nearest).norm() / 1000,
                   Degrees(nearest.latitude_rad), Degrees(nearest.longitude_rad)),
       "Name the map of this place, or make one with `wayfix map build`. If it is the same "
       "place, see that latitude and longitude are neither swapped nor of the wrong sign."});
}

/// Returns whether that settles its height.
bool CheckAgainstMap(Inquiry& inquiry, Channel channel, const MapProbe& map, size_t max_places) {
  constexpr double kMostOfTheDrive = 0.8;
  constexpr double kReflectionM = 100;
  // An IMU whose height is not known is between the road and a lorry's roof.
  constexpr double kUsualBodyHeightM = 1;
  constexpr double kBodyHeightDoubtM = 2;
  const std::vector<TrackPoint>& route = inquiry.survey.routes[channel].items();
  HeightMisfit misfit{.slack_m = inquiry.body_height_m ? 0 : kBodyHeightDoubtM};
  double places = 0;
  double mapped = 0;
  for (size_t i = 0; i < route.size(); i += 1 + route.size() / max_places) {
    const MapSighting sighting = map.look_around(route[i].pose.position);
    ++places;
    const Geodetic& place = route[i].pose.position;
    const bool is_rough = route[i].sigma_m > kPrecisePlaceM || !IsComparable(channel, route[i]);
    if (sighting.is_mapped ||
        (is_rough && EnuOffset(place, map.nearest_tile(place)).norm() < kReflectionM)) {
      ++mapped;
    }
    if (!sighting.ground_m || !IsComparable(channel, route[i])) continue;
    misfit.differences_m.push_back(BodyHeightOf(inquiry.survey, channel, route[i]) -
                                   *sighting.ground_m -
                                   inquiry.body_height_m.value_or(kUsualBodyHeightM));
    misfit.sigmas_m.push_back(route[i].sigma_m);
  }
  if (mapped >= kMostOfTheDrive * places) {
    inquiry.Pass(fmt::format("on_map.{}", Name(channel)));
  } else {
    ReportOffMap(inquiry, channel, map, mapped / places);
  }
  return JudgeHeight(inquiry, channel, misfit, "the map");
}

/// Returns whether that settles the height of `channel`.
bool CheckAgainstTrack(Inquiry& inquiry, Channel channel, Channel other, bool compare_heights) {
  constexpr double kSameTimeS = 0.3;
  // The distance driven in that time, and a lever arm.
  constexpr double kSamePlaceM = 20;
  constexpr double kSigmas = 4;
  const Survey& survey = inquiry.survey;
  const std::vector<TrackPoint>& others = survey.tracks[other];
  HeightMisfit misfit;
  std::vector<double> distances_m;
  for (const TrackPoint& point : survey.routes[channel].items()) {
    const double time_s = point.time_s - inquiry.offsets_s[channel] + inquiry.offsets_s[other];
    auto twin = std::ranges::lower_bound(others, time_s, {}, &TrackPoint::time_s);
    if (twin == others.end()) continue;
    if (twin != others.begin() && time_s - (twin - 1)->time_s < twin->time_s - time_s) --twin;
    if (std::abs(twin->time_s - time_s) > kSameTimeS || !IsComparable(other, *twin)) continue;
    distances_m.push_back(EnuOffset(twin->pose.position, point.pose.position).head<2>().norm());
    misfit.differences_m.push_back(BodyHeightOf(survey, channel, point) -
                                   BodyHeightOf(survey, other, *twin));
    misfit.sigmas_m.push_back(std::hypot(point.sigma_m, twin->sigma_m));
  }
  const double distance_m = Median(distances_m);
  if (distance_m > kSamePlaceM + kSigmas * Median(misfit.sigmas_m)) {
    inquiry.Add({"tracks_apart", Severity::kWarning, channel,
                 fmt::format("its positions are {:.0f} m from those of the {} channel at the same "
                             "times",
                             distance_m, Name(other)),
                 "Import both on WGS 84, with the right origin, UTM zone and base position, and on "
                 "one clock. Among tall buildings, reflections alone can do this."});
    return false;
  }
  // Fixes and a reference that agree may both be over sea level.
  if (!compare_heights || (other != kRaw && !misfit.IsFault())) return false;
  return JudgeHeight(inquiry, channel, misfit, fmt::format("the {} channel", Name(other)));
}

}  // namespace

void CheckPlaces(Inquiry& inquiry, const MapProbe* map) {
  // Each place may cost the reading of a tile.
  const size_t max_places = inquiry.survey.is_quick ? 5 : 256;
  std::vector<Channel> tracks;
  // From the most to the least trusted: raw data gives heights over the ellipsoid by its nature.
  for (const Channel channel : {kRaw, kReference, kFixes}) {
    if (inquiry.witnesses[channel]) tracks.push_back(channel);
  }
  if (map == nullptr || tracks.empty()) {
    inquiry.Omit("on_map", map == nullptr ? "no --map was given" : "the log has no positions");
  }
  PerChannel<bool> compared{};
  std::optional<Channel> trusted;
  for (const Channel channel : tracks) {
    if (map != nullptr) compared[channel] = CheckAgainstMap(inquiry, channel, *map, max_places);
    if (trusted && CheckAgainstTrack(inquiry, channel, *trusted, !compared[channel])) {
      compared[channel] = true;
    }
    const auto is_comparable = [channel](const TrackPoint& point) {
      return IsComparable(channel, point);
    };
    // A few fixed solutions among many that are not may be wrong ones.
    const std::vector<TrackPoint>& track = inquiry.survey.tracks[channel];
    if (!trusted && 4 * std::ranges::count_if(track, is_comparable) > std::ssize(track))
      trusted = channel;
  }
  for (const Channel channel : tracks) {
    if (compared[channel] || channel == kRaw) continue;
    inquiry.Omit(fmt::format("height.{}", Name(channel)),
                 "heights over sea level are ruled out only by a map, or by RTK on raw data");
  }
}

}  // namespace wayfix::check
