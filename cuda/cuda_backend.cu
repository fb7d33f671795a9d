// A sweep costs the host one upload, one graph launch and one small download. Every stage between,
// the Gauss-Newton iterations too, stays on the device.

#include "cuda/cuda_backend.h"

#include <utility>

#include "cuda/align.cuh"
#include "cuda/histogram.cuh"
#include "cuda/rasterize.cuh"
#include "cuda/score.cuh"
#include "cuda/structure.cuh"

namespace wayfix {
namespace gpu {
namespace {

std::string DescribeDevice() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    throw DeviceError("there is no NVIDIA driver, or it is too old for CUDA " +
                      std::to_string(CUDART_VERSION / 1000));
  }
  Check(status, "find a GPU");
  int device = 0;
  cudaDeviceProp properties = {};
  Check(cudaGetDevice(&device), "choose a GPU");
  Check(cudaGetDeviceProperties(&properties, device), "describe the GPU");
  return std::string(properties.name) + ", sm_" + std::to_string(properties.major) +
         std::to_string(properties.minor);
}

class CudaBackend : public Backend {
 public:
  CudaBackend(const Plan& plan, bool use_graph, std::string device)
      : Backend(plan),
        device_(std::move(device)),
        rasterizer_(stream_.get()),
        aligner_(stream_.get()),
        scorer_(plan.search, stream_.get()),
        histogram_(plan, stream_.get()),
        fitter_(stream_.get()) {
    // Plain launches first: they load the kernels, and show a GPU that cannot run them.
    RunEmptySweep();
    use_graph_ = use_graph;
    if (use_graph_) RunEmptySweep();
  }

  const char* name() const override { return "cuda"; }
  std::string Hardware() const override { return device_; }
  SearchGrids LatestSearch() override { return histogram_.Download(); }

 private:
  void RunEmptySweep() {
    const std::vector<window::BlockIndex> no_blocks;
    Register({}, {}, {nullptr, &no_blocks});
  }

  void Load(const SweepView& sweep, const Request& request, const window::View& map) final {
    const ProfilerRange range("wayfix: upload the sweep");
    if (sweep_.Reserve(sweep.size)) graph_.reset();  // The graph holds the buffer's address.
    sweep_.Upload(sweep, structure_points(), request, stream_.get());
    map_.Update(map, stream_.get());
  }

  void RunAllStages() final {
    const ProfilerRange range("wayfix: queue the kernels");
    if (!use_graph_) return Backend::RunAllStages();
    if (!graph_) graph_ = Capture(stream_.get(), [this] { Backend::RunAllStages(); });
    Check(cudaGraphLaunch(graph_.get(), stream_.get()), "launch the graph");
  }

  void Rasterize() final { rasterizer_.Queue(sweep_.job()); }

  void Align(const AlignmentStep& step) final {
    aligner_.Queue(sweep_.job(), rasterizer_.cells(), map_.texels(), step);
  }

  void ScoreOffsets() final { scorer_.Queue(sweep_.job(), rasterizer_.cells(), map_.texels()); }
  void UpdateHistogram() final { histogram_.Queue(sweep_.job(), scorer_.sums()); }
  void FitStructure() final { fitter_.Queue(sweep_.job(), map_.columns(), plan().structure); }
  void Wait() final { Check(cudaStreamSynchronize(stream_.get()), "run the kernels"); }

  Registration Result() final {
    const ProfilerRange range("wayfix: wait for the result");
    Copy(result_.get(), &sweep_.job()->registration, 1, cudaMemcpyDeviceToHost, stream_.get());
    Wait();
    return *result_;
  }

  std::string device_;
  Stream stream_ = MakeStream();
  DeviceSweep sweep_;
  DeviceMap map_;
  Rasterizer rasterizer_;
  Aligner aligner_;
  Scorer scorer_;
  DeviceHistogram histogram_;
  StructureFitter fitter_;
  PinnedArray<Registration> result_ = AllocatePinned<Registration>(1);
  bool use_graph_ = false;
  RunnableGraph graph_;
};

}  // namespace
}  // namespace gpu

std::unique_ptr<Backend> MakeCudaBackend(const Plan& plan, bool use_graph) {
  return std::make_unique<gpu::CudaBackend>(plan, use_graph, gpu::DescribeDevice());
}

}  // namespace wayfix
