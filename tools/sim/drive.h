#pragma once

#include <cstdint>
#include <memory>

#include "tools/sim/scene.h"
#include "wayfix/v1/frame.pb.h"
#include "wayfix/v1/reference.pb.h"

namespace wayfix::sim {

struct DriveOptions {
  Scene scene;
  uint64_t seed = 1;
  /// The mapping pass of the same scene and seed: an earlier day, another lane, and sweeps alone.
  bool mapping = false;
  int beams = 64;  ///< 0 for no LiDAR.
  bool consumer_imu = false;
  double latitude_deg = 47.4;
  double longitude_deg = 10.9;
  /// The mapping pass as most users have it: every sweep, the IMU, and fixes that are good to 2 m.
  bool unposed = false;
  /// One in so many of the pass's sweeps is made.
  int sweep_stride = 1;
};

/// One pass through a scene, as the frames that the vehicle's computer would get. Frames are made
/// as they are asked for, so a drive of any length needs no log and little memory.
class Drive {
 public:
  /// Throws an Error if an option is senseless.
  explicit Drive(const DriveOptions& options);
  ~Drive();

  v1::LogHeader Header() const;
  int64_t start_ns() const;
  int64_t end_ns() const;

  /// Gives the frames in the order of their arrival, which is not that of their times.
  bool Next(v1::Frame& frame);
  double share_done() const;

  /// The truth; on a mapping pass that is not `unposed`, a survey's poses, about 2 cm off it.
  v1::ReferencePose Reference(int64_t time_ns) const;
  /// How far along the scene's road the vehicle is.
  double Along(int64_t time_ns) const;

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace wayfix::sim
