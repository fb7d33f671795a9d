#pragma once

#include "wayfix/backend/map_window.h"
#include "wayfix/cuda/resources.cuh"

namespace wayfix::gpu {

/// On the device a texel is one word, so that it takes one load: the weight in the lowest byte, the
/// intensity in the next, and the altitude in the high half. An empty texel is 0.
struct PackedTexels {
  /// After the window come enough empty texels for a whole search.
  static constexpr uint32_t kEmptyStart = window::kStorageSize;
  static constexpr uint32_t kSize = kEmptyStart + window::kRepeatedSlots;

  const uint32_t* words;

  static uint32_t Pack(Texel texel) {
    if (texel.weight == 0) return 0;
    return texel.weight | uint32_t{texel.intensity} << 8 | uint32_t{texel.altitude_cm} << 16;
  }

  __device__ Texel operator[](uint32_t index) const {
    const uint32_t word = __ldg(words + index);
    return {static_cast<uint8_t>(word), static_cast<uint8_t>(word >> 8),
            static_cast<uint16_t>(word >> 16)};
  }
};

struct StagedBlock {
  window::BlockIndex index;
  uint32_t words[TexelBlock::kSize];
};

/// One CUDA block writes one block of the map into the window.
__global__ void PlaceBlocks(const StagedBlock* blocks, uint32_t* window_words) {
  const StagedBlock& block = blocks[blockIdx.x];
  for (int level = 0; level < window::kLevels; ++level) {
    const int side = window::kBlockSide >> level;
    const uint32_t* const source =
        block.words + window::PyramidStart(TexelBlock::kFirstLevelSize, level);
    uint32_t* const target = window_words + window::LevelStart(level);
    for (int cell = threadIdx.x; cell < side * side; cell += blockDim.x) {
      const uint32_t slot = window::Slot(block.index, level, cell % side, cell / side);
      target[slot] = source[cell];
      if (slot < window::RepeatedSlots(level)) target[window::Slots(level) + slot] = source[cell];
    }
  }
}

/// The device's copy of the map window. Blocks that enter arrive on a stream of their own, beside
/// the sweep's upload.
class DeviceMap {
 public:
  /// Makes `reader` wait for the changed blocks. No kernel that reads the window may be pending.
  void Update(const window::View& map, cudaStream_t reader) {
    const auto count = static_cast<unsigned>(map.changed->size());
    if (count == 0) return;
    const ProfilerRange range("wayfix: update the map window");
    for (unsigned block = 0; block < count; ++block) {
      Gather(map, (*map.changed)[block], host_blocks_.get()[block]);
    }
    Copy(device_blocks_.get(), host_blocks_.get(), count, cudaMemcpyHostToDevice, stream_.get());
    Launch(PlaceBlocks, count, 256, stream_.get(), device_blocks_.get(), words_.get());
    Check(cudaEventRecord(updated_.get(), stream_.get()), "record an event");
    Check(cudaStreamWaitEvent(reader, updated_.get(), 0), "wait for the map window");
  }

  PackedTexels texels() const { return {words_.get()}; }

 private:
  static constexpr size_t kBlocks = size_t{window::kSideBlocks} * window::kSideBlocks;

  static void Gather(const window::View& map, window::BlockIndex index, StagedBlock& block) {
    block.index = index;
    uint32_t* word = block.words;
    for (int level = 0; level < window::kLevels; ++level) {
      const int side = window::kBlockSide >> level;
      for (int row = 0; row < side; ++row) {
        const uint32_t first = window::LevelStart(level) + window::Slot(index, level, 0, row);
        for (int column = 0; column < side; ++column) {
          *word++ = PackedTexels::Pack(map[first + column]);
        }
      }
    }
  }

  Stream stream_ = MakeStream();
  Event updated_ = MakeEvent();
  DeviceArray<uint32_t> words_ = AllocateZeros<uint32_t>(PackedTexels::kSize, stream_.get());
  PinnedArray<StagedBlock> host_blocks_ = AllocatePinned<StagedBlock>(kBlocks);
  DeviceArray<StagedBlock> device_blocks_ = AllocateOnDevice<StagedBlock>(kBlocks);
};

}  // namespace wayfix::gpu
