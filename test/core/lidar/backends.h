#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "core/lidar/matcher.h"

namespace wayfix::test {

/// Runs a test on one back end, named by the parameter:
///   Reference, Cpu   as shipped
///   CpuAvx2, CpuSse4, CpuScalar   the cpu back end held to older instructions
///   Harness   the CUDA source on the CPU
///   Device    the CUDA back end on a real GPU; skipped without one, unless $WAYFIX_REQUIRE_GPU
class OnBackend : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override;
  void TearDown() override;

  static BackendFactory Factory();
};

inline std::string ParameterName(const ::testing::TestParamInfo<std::string>& info) {
  return info.param;
}

}  // namespace wayfix::test
