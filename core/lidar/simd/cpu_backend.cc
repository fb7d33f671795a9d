#include "core/lidar/simd/cpu_backend.h"

#include <algorithm>
#include <numeric>
#include <string_view>

#include "core/lidar/backend/host_backend.h"
#include "core/lidar/simd/kernels.h"

namespace wayfix {
namespace {

using simd::CellColumns;
using simd::CellRange;
using simd::ScoreSums;

size_t CountRanges(const CellColumns& cells) {
  return (cells.size + CellRange::kMaxSize - 1) / CellRange::kMaxSize;
}

/// Work is cut into ranges of cells that do not depend on the number of threads, and their float
/// sums are added in order. So any number of threads gives the same result.
class CpuBackend : public HostBackend {
 public:
  CpuBackend(const Plan& plan, int threads)
      : HostBackend(plan),
        threads_(threads),
        range_sums_(Square(window::kSide) / CellRange::kMaxSize + 1),
        thread_scores_(threads, ScoreSums(plan.search.side, simd::OffsetLanes())) {}

  const char* name() const override { return "cpu"; }

  std::string Hardware() const override {
    const std::string_view target = simd::InstructionSet();
    return std::string(target == "AVX3" ? "AVX-512" : target) + ", " + std::to_string(threads_) +
           (threads_ == 1 ? " thread" : " threads");
  }

 private:
  void Rasterize() override {
    simd::Rasterize(sweep(), request(), raster_);
    registration().invalid_points = raster_.invalid_points;
    registration().cells = static_cast<uint32_t>(raster_.cells.size);
  }

  void Align(const AlignmentStep& step) override {
    const CellColumns& cells = step.coarse ? raster_.coarse_cells : raster_.cells;
    const size_t ranges = CountRanges(cells);
    ShareOut(0, ranges, [&](int /*thread*/, size_t range) {
      range_sums_[range] = simd::SumAlignment(Range(cells, range), step);
    });
    ApplyStep(std::accumulate(range_sums_.data(), range_sums_.data() + ranges, AlignmentSums{}),
              step, registration().correction);
  }

  void ScoreOffsets() override {
    constexpr size_t kRangesAtOnce = ScoreSums::kMaxCells / CellRange::kMaxSize;
    std::fill(costs().begin(), costs().end(), OffsetCosts{});
    const size_t ranges = CountRanges(raster_.cells);
    for (size_t first = 0; first < ranges; first += kRangesAtOnce) {
      for (ScoreSums& sums : thread_scores_) sums.Clear();
      ShareOut(first, std::min(first + kRangesAtOnce, ranges), [&](int thread, size_t range) {
        simd::AddScores(Range(raster_.cells, range), plan().search, thread_scores_[thread]);
      });
      for (int thread = 1; thread < threads_; ++thread)
        thread_scores_[0].Merge(thread_scores_[thread]);
      thread_scores_[0].AddTo(costs(), plan().search);
    }
  }

  CellRange Range(const CellColumns& cells, size_t range) {
    const size_t first = range * CellRange::kMaxSize;
    return {cells,
            first,
            std::min(CellRange::kMaxSize, cells.size - first),
            request(),
            registration().correction,
            map()};
  }

  /// Calls `work(thread, range)` for each range from `first` up to `last`.
  template <typename Work>
  void ShareOut(size_t first, size_t last, const Work& work) const {
    const auto run_share = [&](int thread) {
      for (size_t range = first + thread; range < last; range += threads_) work(thread, range);
    };
    if (threads_ == 1) return run_share(0);  // OpenMP would allocate even for one thread.
#pragma omp parallel for num_threads(threads_)
    for (int thread = 0; thread < threads_; ++thread) run_share(thread);
  }

  int threads_;
  simd::Raster raster_;
  std::vector<AlignmentSums> range_sums_;
  std::vector<ScoreSums> thread_scores_;
};

}  // namespace

std::unique_ptr<Backend> MakeCpuBackend(const Plan& plan, int threads) {
  return std::make_unique<CpuBackend>(plan, std::max(threads, 1));
}

}  // namespace wayfix
