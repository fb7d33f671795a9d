#include "benchmarks/core/lidar/peak_rate.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "benchmarks/core/lidar/peak_rate.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace wayfix::benchmarks::HWY_NAMESPACE {

double Spin() {
  namespace hn = hwy::HWY_NAMESPACE;
  constexpr int kRounds = 100'000;
  constexpr int kOperations = 12;
  const hn::ScalableTag<uint16_t> tag;
  static volatile uint16_t unknown = 3;
  const auto start = [&]() HWY_ATTR { return hn::Iota(tag, unknown); };
  auto a = start();
  auto b = start();
  auto c = start();
  auto d = start();
  auto e = start();
  auto f = start();
  auto g = start();
  auto h = start();
  auto i = start();
  auto j = start();
  auto k = start();
  auto l = start();
  // The scoring loop's mix: one multiplication to five other operations.
  for (int round = 0; round < kRounds; ++round) {
    a = hn::Mul(a, c);
    b = hn::Mul(b, e);
    c = hn::Add(c, d);
    d = hn::Xor(d, c);
    e = hn::Add(e, f);
    f = hn::Xor(f, e);
    g = hn::Add(g, h);
    h = hn::Xor(h, g);
    i = hn::Add(i, j);
    j = hn::Xor(j, i);
    k = hn::Add(k, l);
    l = hn::Xor(l, k);
  }
  unknown =
      hn::GetLane(hn::Or(hn::Add(hn::Add(a, b), hn::Add(d, f)), hn::Add(hn::Add(h, j), l))) | 1;
  return 1.0 * kRounds * kOperations * hn::Lanes(tag);
}

}  // namespace wayfix::benchmarks::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wayfix::benchmarks {

HWY_EXPORT(Spin);

double RunPeakArithmetic() { return HWY_DYNAMIC_DISPATCH(Spin)(); }

}  // namespace wayfix::benchmarks
#endif
