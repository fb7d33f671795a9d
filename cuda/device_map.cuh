#pragma once

#include <algorithm>

#include "core/lidar/backend/map_window.h"
#include "cuda/resources.cuh"

namespace wayfix::gpu {

/// On the device a texel is a word of four bytes, which a dot product picks from. From the lowest,
/// they are 1 if it is occupied, its weight, its intensity and its relief.
struct PackedTexels {
  /// After the window come enough words of 0 for a whole search.
  static constexpr uint32_t kZerosStart = window::kStorageSize;
  static constexpr uint32_t kSize = kZerosStart + window::kRepeatedSlots;

  const uint32_t* words;

  __device__ static uint32_t Pack(Texel texel) {
    return (texel.weight != 0 ? 1U : 0U) | uint32_t{texel.weight} << 8 |
           uint32_t{texel.intensity} << 16 | uint32_t{texel.relief} << 24;
  }

  __device__ Texel TexelAt(uint32_t index) const {
    const uint32_t word = __ldg(words + index);
    return {static_cast<uint8_t>(word >> 8), static_cast<uint8_t>(word >> 16),
            static_cast<uint8_t>(word >> 24)};
  }

  __device__ uint16_t GroundAt(uint32_t index) const {
    return static_cast<uint16_t>(__ldg(words + index));
  }
};

struct StagedBlock {
  window::BlockIndex index;
  uint16_t slots[TexelBlock::kSize];
  SurfelColumn columns[Square(window::kBlockColumns)];
};

/// One CUDA block writes one block of the map into the window.
__global__ void PlaceBlocks(const StagedBlock* blocks, uint32_t* window_words,
                            SurfelColumn* columns) {
  const StagedBlock& block = blocks[blockIdx.x];
  if (const int column = threadIdx.x; column < Square(window::kBlockColumns)) {
    columns[window::ColumnSlot(block.index, column % window::kBlockColumns,
                               column / window::kBlockColumns)] = block.columns[column];
  }
  for (int layer = 0; layer < window::kLayers; ++layer) {
    const int level = window::LevelOf(layer);
    const int side = window::kBlockSide >> level;
    const uint16_t* const source =
        block.slots + window::PyramidStart(TexelBlock::kFirstLevelSize, layer);
    uint32_t* const target = window_words + window::LayerStart(layer);
    for (int cell = threadIdx.x; cell < side * side; cell += blockDim.x) {
      const uint32_t slot = window::Slot(block.index, level, cell % side, cell / side);
      const uint32_t word = layer == window::kGroundLayer
                                ? source[cell]
                                : PackedTexels::Pack(Texel::Unpacked(source[cell]));
      target[slot] = word;
      if (slot < window::RepeatedSlots(level)) target[window::Slots(level) + slot] = word;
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
    Launch(PlaceBlocks, count, 256, stream_.get(), device_blocks_.get(), words_.get(),
           columns_.get());
    Check(cudaEventRecord(updated_.get(), stream_.get()), "record an event");
    Check(cudaStreamWaitEvent(reader, updated_.get(), 0), "wait for the map window");
  }

  PackedTexels texels() const { return {words_.get()}; }
  const SurfelColumn* columns() const { return columns_.get(); }

 private:
  static constexpr size_t kBlocks = size_t{window::kSideBlocks} * window::kSideBlocks;

  static void Gather(const window::View& map, window::BlockIndex index, StagedBlock& block) {
    block.index = index;
    for (int row = 0; row < window::kBlockColumns; ++row) {
      std::copy_n(map.columns + window::ColumnSlot(index, 0, row), window::kBlockColumns,
                  block.columns + row * window::kBlockColumns);
    }
    uint16_t* next = block.slots;
    for (int layer = 0; layer < window::kLayers; ++layer) {
      const int level = window::LevelOf(layer);
      const int side = window::kBlockSide >> level;
      for (int row = 0; row < side; ++row) {
        const uint32_t first = window::LayerStart(layer) + window::Slot(index, level, 0, row);
        next = std::copy_n(map.slots + first, side, next);
      }
    }
  }

  Stream stream_ = MakeStream();
  Event updated_ = MakeEvent();
  DeviceArray<uint32_t> words_ = AllocateZeros<uint32_t>(PackedTexels::kSize, stream_.get());
  DeviceArray<SurfelColumn> columns_ =
      AllocateZeros<SurfelColumn>(window::kColumnSlots, stream_.get());
  PinnedArray<StagedBlock> host_blocks_ = AllocatePinned<StagedBlock>(kBlocks);
  DeviceArray<StagedBlock> device_blocks_ = AllocateOnDevice<StagedBlock>(kBlocks);
};

}  // namespace wayfix::gpu
