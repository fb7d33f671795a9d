#pragma once

#include <optional>
#include <vector>

#include "core/map/map.h"
#include "core/mapping/survey/pose_graph.h"
#include "core/mapping/survey/track.h"

namespace wayfix::survey {

/// The frame of a survey's graph.
struct Frame {
  Grid grid = Grid::Local();
  Eigen::Vector2d origin_m = Eigen::Vector2d::Zero();

  Eigen::Vector3d PlaceOf(const Geodetic& place) const;
  Eigen::Isometry3d Enter(const Pose& pose) const;
  Pose Leave(const Eigen::Isometry3d& pose) const;
};

/// A track as part of the graph, and what its evidence is taken to be worth.
struct Strand {
  const Track* track = nullptr;
  size_t first_node = 0;
  /// Along the track, at each key frame.
  std::vector<double> travel_m;

  bool uses_fixes = false;
  bool uses_given = false;
  /// Nothing places it in the survey's frame yet.
  bool is_floating = false;
  /// It defines a local frame, or is floating: its first pose stays where it is.
  bool is_held = false;
  /// How many times worse than they state the fixes have proved to be, and the given poses.
  double fix_factor = 1;
  /// With none, the given poses only say roughly where the track is.
  std::optional<double> given_factor;
  /// They behave as a SLAM's: right where they start, and ever further off.
  bool given_drifts = false;

  size_t nodes() const { return travel_m.size(); }
  /// The last key frame that is not after a time, or the first.
  size_t KeyBefore(Time time) const;
};

/// The tracks and their graph.
struct Network {
  Frame frame;
  /// Of an existing map that the survey is to fit; null with none.
  const Map* map = nullptr;
  /// That map is the survey's truth, and the earth lies off it by this.
  MapDoubt map_doubt;
  std::vector<Strand> strands;
  std::vector<Constraint> closures;
  PoseGraph graph;

  size_t StrandOf(size_t node) const;
};

/// The map's frame, or else the UTM zone of the first georeferenced pose or fix, or else a local
/// one. Each track is laid down by its odometry, as well as its own evidence places it. The tracks
/// and the map must outlive the result.
Network LayOut(const std::vector<Track>& tracks, const Map* map, const std::function<void()>& poll);

/// Makes the constraints anew from the strands and the closures, and solves.
void Adjust(Network& network, Outliers outliers, const std::function<void()>& poll);

}  // namespace wayfix::survey
