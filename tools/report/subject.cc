#include "tools/report/subject.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "tools/eval/run_format.h"

namespace wayfix::report {
namespace {

constexpr int kMaxPictureSide = 2048;

bool Exists(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

template <typename Row>
void SortByTime(std::vector<Row>& rows) {
  std::stable_sort(rows.begin(), rows.end(),
                   [](const Row& first, const Row& second) { return first.time < second.time; });
}

/// Empty if the run has no such table. It has a row for each frame in `tally`.
std::vector<eval::MeasurementRow> ReadTable(const std::filesystem::path& path,
                                            const eval::Tally& tally) {
  if (!Exists(path)) return {};
  std::vector<eval::MeasurementRow> rows = eval::ReadMeasurements(path);
  uint64_t expected = 0;
  for (const auto& [name, count] : tally) expected += count;
  if (rows.size() < expected) {
    throw Error("{}: is cut short: it has {} of the run's {} rows", path.string(), rows.size(),
                expected);
  }
  SortByTime(rows);
  return rows;
}

bool IsOnMap(const eval::TrajectoryRow& row, const Map& map) {
  if (row.status == "starting") return false;
  constexpr double kGridReachM = 2e7;
  const Eigen::Vector2d place_m = map.grid().Project(row.position).position_m;
  const bool on_grid = std::abs(place_m.x()) < kGridReachM && std::abs(place_m.y()) < kGridReachM;
  return on_grid && map.tiles().contains(Tile::Holding(CellAt(place_m.x(), place_m.y())));
}

}  // namespace

Subject ReadSubject(const std::filesystem::path& folder, std::optional<double> at_s) {
  if (!Exists(folder)) throw Error("{}: there is no such folder", folder.string());
  if (!Exists(folder / eval::kSummaryFile)) {
    throw Error("{}: is no run: it has no {}; name a folder that localize wrote", folder.string(),
                eval::kSummaryFile);
  }
  Subject subject{.folder = folder, .run = eval::ReadRun(folder)};
  std::vector<eval::TrajectoryRow>& rows = subject.run.rows;
  SortByTime(rows);
  const auto first = std::ranges::find_if(
      rows, [](const eval::TrajectoryRow& row) { return row.status != "starting"; });
  if (first == rows.end()) throw Error("{}: has no pose", subject.run.trajectory_path.string());
  subject.origin = first->position;
  subject.grid =
      subject.run.summary.value().is_local ? Grid::Local() : Grid::Around(subject.origin);

  const double duration_s = ToSeconds(subject.end() - subject.start());
  constexpr double kRoundingS = 0.001;
  if (at_s.value_or(0) > duration_s + kRoundingS) {
    throw Error("{}: lasts {:.3f} s, so it has no moment at {} s; --at counts from its first row",
                folder.string(), duration_s, *at_s);
  }
  subject.moment =
      subject.start() + FromSeconds(std::min(at_s.value_or(duration_s / 2), duration_s));

  eval::RunSummary summary = subject.run.summary.value();
  subject.sweeps = ReadTable(folder / eval::kSweepsFile, summary.frames["lidar"]);
  subject.fixes = ReadTable(folder / eval::kFixesFile, summary.frames["gnss"]);
  subject.rtk = ReadTable(folder / eval::kRtkFile, summary.rtk_qualities);
  if (Exists(folder / eval::kBeliefsFile)) subject.beliefs.emplace(folder / eval::kBeliefsFile);
  if (Exists(folder / eval::kTimingsFile))
    subject.timings = eval::ReadTimings(folder / eval::kTimingsFile);
  return subject;
}

void AddMap(const Map& map, const std::string& name, Subject& subject,
            const std::function<void(double)>& on_progress) {
  if (std::ranges::none_of(subject.run.rows, [&](const auto& row) { return IsOnMap(row, map); })) {
    throw Error("{}: covers none of the track; is it a map of the run's place?", name);
  }
  subject.grid = map.grid();
  subject.picture = RenderMap(map, MapLayer::kIntensity, kMaxPictureSide, on_progress);
}

}  // namespace wayfix::report
