// A match must not allocate once it has seen a sweep of that size.

#include <gtest/gtest.h>

#include <cstdlib>

#include "core/lidar/matcher.h"
#include "core/lidar/simd/cpu_backend.h"
#include "test/support/street/street.h"

// ASan has an allocator of its own, which checks more than this one counts.
#ifndef __SANITIZE_ADDRESS__

namespace {
thread_local size_t allocations = 0;
}  // namespace

void* operator new(size_t bytes) {
  ++allocations;
  if (void* memory = std::malloc(bytes)) return memory;
  throw std::bad_alloc();
}

void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*bytes*/) noexcept { std::free(memory); }

namespace wayfix::test {
namespace {

TEST(Allocation, NoneInAMatchEvenWhenTheWindowMoves) {
  const Street street;
  const StreetMap map(street, 0, 6);
  const Cloud first = street.Scan(0, 1);
  const Cloud second = street.Scan(5, 2);
  Matcher matcher({}, Street::Rig(), map.map(),
                  [](const Plan& plan) { return MakeCpuBackend(plan); });
  const size_t at_start = allocations;
  matcher.Match(first.view(), {}, street.MotionAt(0));
  matcher.LoadTilesAround(street.MotionAt(5).pose.position);
  const size_t before = allocations;
  const MatchStatus status = matcher.Match(second.view(), {}, street.MotionAt(5)).status;
  EXPECT_EQ(allocations, before);
  EXPECT_GT(before, at_start);
  EXPECT_EQ(status, MatchStatus::kMatched);
}

}  // namespace
}  // namespace wayfix::test

#endif
