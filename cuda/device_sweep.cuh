#pragma once

#include <algorithm>
#include <cstring>

#include "cuda/resources.cuh"

namespace wayfix::gpu {

/// The head of a sweep's upload. The kernels read all that changes from sweep to sweep here, so
/// that one graph serves every sweep. The point arrays follow it.
struct alignas(128) Job {
  Request request;
  Registration registration;  ///< Starts afresh with the upload; the kernels fill it in.
  uint32_t points;
  bool has_times;
  int structure_points;
  Float3 structure_points_m[StructureSettings::kMaxPoints];

  /// Arrays start at multiples of 128 bytes, so that a warp's load is one transaction.
  WAYFIX_HOST_DEVICE static size_t Stride(size_t count) { return (count + 31) / 32 * 32; }

  WAYFIX_HOST_DEVICE float* Array(int number) {
    return reinterpret_cast<float*>(this + 1) + number * Stride(points);
  }

  WAYFIX_HOST_DEVICE SweepView Points() {
    return {points, Array(0), Array(1), Array(2), Array(3), has_times ? Array(4) : nullptr};
  }
};

/// A sweep on its way to the device, in one copy.
class DeviceSweep {
 public:
  /// Enough for a 128-beam scanner with two returns.
  static constexpr size_t kFirstCapacity = size_t{1} << 19;

  DeviceSweep() { Reserve(kFirstCapacity); }

  /// Grows the buffers if need be, and tells whether job() has moved. No work may be pending.
  bool Reserve(size_t points) {
    if (points <= capacity_) return false;
    capacity_ = std::max(points, 2 * capacity_);
    host_ = AllocatePinned<char>(Bytes(capacity_, true));
    device_ = AllocateOnDevice<char>(Bytes(capacity_, true));
    return true;
  }

  /// The upload before must have finished.
  void Upload(const SweepView& sweep, const std::vector<Float3>& structure_points_m,
              const Request& request, cudaStream_t stream) {
    const bool has_times = sweep.time_offset_s != nullptr;
    Job& job = *new (host_.get()) Job{request,
                                      {},
                                      static_cast<uint32_t>(sweep.size),
                                      has_times,
                                      static_cast<int>(structure_points_m.size()),
                                      {}};
    std::copy(structure_points_m.begin(), structure_points_m.end(), job.structure_points_m);
    std::copy_n(sweep.x_m, sweep.size, job.Array(0));
    std::copy_n(sweep.y_m, sweep.size, job.Array(1));
    std::copy_n(sweep.z_m, sweep.size, job.Array(2));
    std::copy_n(sweep.intensity, sweep.size, job.Array(3));
    if (has_times) std::copy_n(sweep.time_offset_s, sweep.size, job.Array(4));
    Copy(device_.get(), host_.get(), Bytes(sweep.size, has_times), cudaMemcpyHostToDevice, stream);
  }

  /// In device memory.
  Job* job() const { return reinterpret_cast<Job*>(device_.get()); }

 private:
  static size_t Bytes(size_t points, bool has_times) {
    return sizeof(Job) + (has_times ? 5 : 4) * Job::Stride(points) * sizeof(float);
  }

  size_t capacity_ = 0;
  PinnedArray<char> host_;
  DeviceArray<char> device_;
};

}  // namespace wayfix::gpu
