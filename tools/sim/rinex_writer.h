#pragma once

#include <filesystem>
#include <string>

#include "wayfix/v1/gnss.pb.h"

namespace wayfix::sim {

/// Collects a simulated drive's raw GNSS frames as RINEX 3.04, for other programs to read.
class RinexWriter {
 public:
  void Add(const v1::GnssRaw& frame);

  /// Writes `PREFIX.rover.obs`, `PREFIX.base.obs` and `PREFIX.nav`.
  void Write(const std::filesystem::path& prefix) const;

 private:
  std::string rover_;
  std::string base_;
  std::string navigation_;
  v1::Vector3 base_position_m_;
};

}  // namespace wayfix::sim
