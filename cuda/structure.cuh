#pragma once

#include "core/lidar/backend/structure_refinement.h"
#include "cuda/block_team.cuh"
#include "cuda/device_sweep.cuh"

namespace wayfix::gpu {

/// One block takes all steps of the refinement on structure. Each thread keeps to its own pairs.
__global__ void __launch_bounds__(kTeamThreads, 1)
    FitToStructure(Job* job, const SurfelColumn* columns, StructureSettings settings,
                   SurfacePair* pairs) {
  const Correction correction =
      RefineOnStructure(BlockTeam(), job->structure_points_m, job->structure_points, columns,
                        job->request, settings, job->registration.correction, pairs);
  __syncthreads();  // The others still read the correction that they started from.
  if (threadIdx.x == 0) job->registration.correction = correction;
}

class StructureFitter {
 public:
  explicit StructureFitter(cudaStream_t stream) : stream_(stream) {}

  void Queue(Job* job, const SurfelColumn* columns, const StructureSettings& settings) {
    Launch(FitToStructure, 1, kTeamThreads, stream_, job, columns, settings, pairs_.get());
  }

 private:
  cudaStream_t stream_;
  DeviceArray<SurfacePair> pairs_ = AllocateOnDevice<SurfacePair>(StructureSettings::kMaxPoints);
};

}  // namespace wayfix::gpu
