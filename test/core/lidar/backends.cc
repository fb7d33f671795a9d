#include "test/core/lidar/backends.h"

#include <hwy/targets.h>

#include <cstdlib>
#include <map>

#include "core/lidar/backend/reference_backend.h"
#include "core/lidar/make_plan.h"
#include "core/lidar/simd/cpu_backend.h"
#include "cuda/cuda_backend.h"
#include "test/cuda/harness/harness.h"

namespace wayfix::test {

void OnBackend::SetUp() {
  const std::map<std::string, int64_t> targets = {
      {"CpuAvx2", HWY_AVX2}, {"CpuSse4", HWY_SSE4}, {"CpuScalar", HWY_SCALAR | HWY_EMU128}};
  if (const auto target = targets.find(GetParam()); target != targets.end()) {
    const int64_t usable = hwy::SupportedTargets() & target->second;
    if (usable == 0) GTEST_SKIP() << "this CPU lacks those instructions";
    hwy::SetSupportedTargetsForTest(usable);
  }
  if (GetParam() != "Device") return;
  try {
    MakeCudaBackend(MakePlan({}));
  } catch (const DeviceError& error) {
    if (std::getenv("WAYFIX_REQUIRE_GPU") != nullptr) FAIL() << error.what();
    GTEST_SKIP() << "no GPU: " << error.what();
  }
}

void OnBackend::TearDown() { hwy::SetSupportedTargetsForTest(0); }

BackendFactory OnBackend::Factory() {
  return [name = GetParam()](const Plan& plan) {
    if (name == "Reference") return MakeReferenceBackend(plan);
    if (name == "Harness") return harness::MakeHarnessBackend(plan);
    return name == "Device" ? MakeCudaBackend(plan) : MakeCpuBackend(plan);
  };
}

}  // namespace wayfix::test
