#pragma once

#include <optional>

#include "core/formats/pcd/timing.h"
#include "wayfix/v1/frame.pb.h"

namespace wayfix::importer {

/// Turns one LiDAR's clouds into frames, and keeps count of what does not fit.
class SweepMaker {
 public:
  explicit SweepMaker(const cloud::Dialect& dialect) : dialect_(dialect) {}

  /// The sweep arrives at its end. Nothing if the cloud is empty or its times are senseless.
  std::optional<v1::Frame> Make(const cloud::Points& points, std::optional<Time> stamp);

  /// Throws an Error with the LiDAR's `name` if no cloud gave a sweep.
  void Finish(const std::string& name, Remarks& remarks) const;

 private:
  cloud::Dialect dialect_;
  size_t clouds_ = 0;
  size_t empty_ = 0;
  size_t mistimed_ = 0;
  size_t points_ = 0;
  size_t off_scale_ = 0;
  size_t without_return_ = 0;
};

}  // namespace wayfix::importer
