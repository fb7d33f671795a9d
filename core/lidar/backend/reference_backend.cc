#include "core/lidar/backend/reference_backend.h"

#include <algorithm>
#include <unordered_map>

#include "core/lidar/backend/alignment.h"
#include "core/lidar/backend/host_backend.h"

namespace wayfix {
namespace {

struct PointSums {
  double count = 0;
  double east_m = 0;
  double north_m = 0;
  double up_m = 0;
  double intensity = 0;
  double intensity_squared = 0;

  void Add(const LocalPoint& point) {
    count += 1;
    east_m += point.position_m.x;
    north_m += point.position_m.y;
    up_m += point.position_m.z;
    intensity += point.intensity;
    intensity_squared += Square<double>(point.intensity);
  }

  SweepCell Means(uint32_t rank) const {
    const auto mean = [&](double sum) { return static_cast<float>(sum / count); };
    return {{mean(east_m), mean(north_m), mean(up_m)},
            mean(intensity),
            std::max(0.0F, mean(intensity_squared - Square(intensity) / count)),
            rank};
  }
};

class ReferenceBackend : public HostBackend {
 public:
  using HostBackend::HostBackend;

  const char* name() const override { return "reference"; }
  std::string Hardware() const override { return "scalar code"; }

 private:
  void Rasterize() override {
    std::unordered_map<int, PointSums> raster;
    for (size_t index = 0; index < sweep().size; ++index) {
      const LocalPoint point = DeskewPoint(sweep(), index, request().deskew);
      if (point.kind == LocalPoint::kInvalid) ++registration().invalid_points;
      if (point.kind != LocalPoint::kKept) continue;
      const int column = FloorToInt(ColumnOf(point.position_m.x, request()));
      const int row = FloorToInt(RowOf(point.position_m.y, request()));
      if (CellRank(column, row) > request().max_rank) continue;
      raster[row * window::kSide + column].Add(point);
    }
    cells_.clear();
    for (const auto& [place, sums] : raster) {
      cells_.push_back(sums.Means(CellRank(place % window::kSide, place / window::kSide)));
    }
    registration().cells = static_cast<uint32_t>(cells_.size());
  }

  void Align(const AlignmentStep& step) override {
    AlignmentSums sums = {};
    for (const SweepCell& cell : cells_) {
      AddCell(cell, map(), request(), registration().correction, step, sums);
    }
    ApplyStep(sums, step, registration().correction);
  }

  void ScoreOffsets() override {
    const SearchSettings search = plan().search;
    const Correction correction = registration().correction;
    std::vector<SearchCell> cells;
    for (const SweepCell& sweep_cell : cells_) {
      const SearchCell cell = ToSearchCell(sweep_cell, map(), request(), correction, search);
      if (cell.texel.weight != 0) cells.push_back(cell);
    }
    for (int row = 0; row < search.side; ++row) {
      for (int column = 0; column < search.side; ++column) {
        OffsetCosts sums = {};
        for (const SearchCell& cell : cells) {
          Compare(cell.texel, map().TexelAt(cell.first_slot + row * window::kPitch + column),
                  search, sums);
        }
        costs()[row * search.side + column] = sums;
      }
    }
  }

  /// One term each of equations 6 and 7. Both are cut off, so that a car parked since the map was
  /// made cannot outvote the street.
  static void Compare(Texel seen, Texel mapped, const SearchSettings& search, OffsetCosts& sums) {
    const int rise = mapped.relief - seen.relief;
    sums.altitude_m2 += Square(search.relief_step_m * rise);
    if (mapped.weight == 0 || Square(rise) > search.same_surface_steps2) return;
    const float inverse_variances = IntensityUnit(search) * (mapped.weight + seen.weight);
    const auto intensity = static_cast<float>(mapped.intensity - seen.intensity);

    sums.intensity += std::min(Square(intensity) * inverse_variances, search.max_intensity_cost);

    sums.overlap_cells += 1;
  }

  std::vector<SweepCell> cells_;
};

}  // namespace

std::unique_ptr<Backend> MakeReferenceBackend(const Plan& plan) {
  return std::make_unique<ReferenceBackend>(plan);
}

}  // namespace wayfix
