#pragma once

#include <map>
#include <string>

#include "wayfix/v1/estimate.pb.h"

namespace wayfix::cli {

/// Follows how a run's bound on the earth differs from its bound in the map.
class TwoBounds {
 public:
  void Add(const v1::Estimate& estimate);

  /// Why they differ, in a sentence. Empty if they hardly do.
  std::string Explain() const;

  const std::map<v1::Estimate::Status, uint64_t>& rows_by_map_status() const {
    return rows_by_map_status_;
  }

 private:
  std::map<v1::Estimate::Status, uint64_t> rows_by_map_status_;
  uint64_t differing_ = 0;
  /// Over the rows where they differ.
  double earth_sum_m_ = 0;
  double map_sum_m_ = 0;
  double offset_sum_m_ = 0;
};

}  // namespace wayfix::cli
