// The files of a run.

#include <cmath>

#include "core/base/bytes.h"
#include "core/base/compression.h"
#include "test/fuzz/target.h"
#include "tools/eval/beliefs.h"
#include "tools/eval/measurement_reader.h"
#include "tools/eval/run.h"
#include "tools/eval/timings.h"

namespace wayfix::fuzz {
namespace {

void ParseTrajectory(std::string_view input) {
  Require(!eval::ReadTrajectory(Store("trajectory.csv", input)).empty(), "it has a row");
}

Seeds TrajectorySeeds() {
  return {FixtureBytes("tools/eval/data/run_v1/trajectory.csv"),
          FixtureBytes("tools/eval/data/run_v3/trajectory.csv")};
}

void ParseMeasurements(std::string_view input) {
  for (const eval::MeasurementRow& row : eval::ReadMeasurements(Store("sweeps.csv", input))) {
    Require(row.time >= Time(), "no time is before 1970");
  }
}

Seeds MeasurementSeeds() {
  return {FixtureBytes("tools/eval/data/run_v2/sweeps.csv"),
          FixtureBytes("tools/eval/data/fixes_v2.csv"), FixtureBytes("tools/eval/data/rtk_v2.csv")};
}

void ParseSummary(std::string_view input) {
  static const std::filesystem::path trajectory =
      Store("trajectory.csv", FixtureBytes("tools/eval/data/run_v2/trajectory.csv"));
  Store("summary.json", input);
  Require(eval::ReadRun(trajectory.parent_path()).summary.has_value(), "the summary is read");
}

Seeds SummarySeeds() {
  return {FixtureBytes("tools/eval/data/run_v1/summary.json"),
          FixtureBytes("tools/eval/data/run_v2/summary.json"),
          FixtureBytes("tools/eval/data/run_v3/summary.json")};
}

void ParseTimings(std::string_view input) {
  Require(std::isfinite(eval::ReadTimings(Store("timings.json", input)).log_s), "it is finite");
}

Seeds TimingsSeeds() { return {FixtureBytes("tools/eval/data/run_v2/timings.json")}; }

/// Gives each record the checksum of its content.
void ParseBeliefs(std::string_view input) {
  constexpr size_t kHeaderBytes = 16;
  ByteReader records(input);
  std::string file(records.Take(kHeaderBytes));
  while (records.rest().size() >= 2 * sizeof(uint32_t)) {
    const auto size = records.Read<uint32_t>();
    records.Read<uint32_t>();
    const std::string_view record = records.Take(std::min<size_t>(size, records.rest().size()));
    AppendBytes(file, size);
    AppendBytes(file, Crc32(record));
    file += record;
  }
  const eval::BeliefReader reader(Store("beliefs.bin", file.append(records.rest())));
  for (uint64_t sweep = 0; sweep < 4; ++sweep) {
    const std::optional<eval::Belief> belief = reader.Find(sweep);
    if (!belief) continue;
    Require(std::ssize(belief->levels) == belief->side * belief->side, "a belief is a square");
  }
}

Seeds BeliefSeeds() { return {FixtureBytes("tools/eval/data/run_v2/beliefs.bin")}; }

}  // namespace

std::vector<Target> RunTargets() {
  return {{"trajectory", ParseTrajectory, TrajectorySeeds},
          {"measurements", ParseMeasurements, MeasurementSeeds},
          {"summary", ParseSummary, SummarySeeds},
          {"timings", ParseTimings, TimingsSeeds},
          {"beliefs", ParseBeliefs, BeliefSeeds}};
}

}  // namespace wayfix::fuzz
