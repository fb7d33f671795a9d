#pragma once

#include "core/lidar/backend/histogram_filter.h"
#include "cuda/block_team.cuh"
#include "cuda/score.cuh"

namespace wayfix::gpu {

/// One block runs the histogram filter, so that the refinement can follow with no word from the
/// host.
__global__ void __launch_bounds__(kTeamThreads, 1)
    UpdateHistogram(const OffsetSums* sums, SearchSettings search, HistogramSettings settings,
                    OffsetCosts* costs, float* memory, Job* job) {
  for (int index = threadIdx.x; index < Square(search.side); index += kTeamThreads) {
    costs[index] = {IntensityUnit(search) * static_cast<float>(sums[index].intensity),
                    Square(search.relief_step_m) * static_cast<float>(sums[index].relief),
                    static_cast<float>(sums[index].overlap)};
  }
  __syncthreads();
  HistogramFilter<BlockTeam> filter(BlockTeam(), search.side, settings, memory);
  const SearchResult result = filter.Update(costs, job->request.belief);
  if (threadIdx.x == 0) AdoptSearch(result, job->registration);
}

class DeviceHistogram {
 public:
  DeviceHistogram(const Plan& plan, cudaStream_t stream)
      : search_(plan.search),
        settings_(plan.histogram),
        stream_(stream),
        offsets_(Square<size_t>(search_.side)),
        costs_(AllocateOnDevice<OffsetCosts>(offsets_)),
        memory_(AllocateZeros<float>(HistogramFilter<BlockTeam>::kGrids * offsets_, stream)) {}

  void Queue(Job* job, const OffsetSums* sums) {
    Launch(UpdateHistogram, 1, kTeamThreads, stream_, sums, search_, settings_, costs_.get(),
           memory_.get(), job);
  }

  SearchGrids Download() const {
    SearchGrids grids{std::vector<OffsetCosts>(offsets_), std::vector<float>(offsets_)};
    // A copy into pageable memory has finished when the call returns.
    Copy(grids.costs.data(), costs_.get(), offsets_, cudaMemcpyDeviceToHost, stream_);
    Copy(grids.belief.data(), memory_.get(), offsets_, cudaMemcpyDeviceToHost, stream_);
    Check(cudaStreamSynchronize(stream_), "download the search");
    return grids;
  }

 private:
  SearchSettings search_;
  HistogramSettings settings_;
  cudaStream_t stream_;
  size_t offsets_;
  DeviceArray<OffsetCosts> costs_;
  DeviceArray<float> memory_;
};

}  // namespace wayfix::gpu
