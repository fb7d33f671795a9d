#include "tools/wayfix/rtk.h"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <map>
#include <optional>

#include "core/base/file.h"
#include "core/formats/gnss/position_file.h"
#include "core/formats/gnss/recording.h"
#include "core/log/configuration.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {
namespace {

/// What became of the epochs.
class RtkTally {
 public:
  void Add(const gnss::RtkSolution& solution) {
    ++epochs_;
    ++qualities_[solution.quality];
    if (solution.reason != gnss::NoFixReason::kNone) ++reasons_[solution.reason];
  }

  /// Throws an Error if the run was of no use.
  void Check(const gnss::RecordingFiles& files) {
    using gnss::NoFixReason;
    if (qualities_[gnss::Quality::kNone] == epochs_) {
      const bool uncovered = reasons_.contains(NoFixReason::kNoEphemerides);
      throw Error("{}: no epoch has a position ({}){}", files.rover, Reasons(),
                  uncovered ? "; give --nav for the day of the recording" : "");
    }
    if (qualities_[gnss::Quality::kNone] + qualities_[gnss::Quality::kSingle] < epochs_) return;
    throw Error("{}: no epoch of the rover could use this base ({}); {}", files.base, Reasons(),
                reasons_.contains(NoFixReason::kBasePositionWrong)
                    ? "its own observations contradict its position, so check --base-position"
                    : "check that both cover the same time and signals");
  }

  std::string Summary() {
    using gnss::Quality;
    std::string summary = fmt::format(
        "{} epochs: {} fixed ({:.1f} %), {} float, {} code differential, {} single, {} without a "
        "position\n",
        epochs_, qualities_[Quality::kFixed], 100.0 * qualities_[Quality::kFixed] / epochs_,
        qualities_[Quality::kFloat], qualities_[Quality::kCodeDifferential],
        qualities_[Quality::kSingle], qualities_[Quality::kNone]);
    if (!reasons_.empty()) summary += fmt::format("not fixed: {}\n", Reasons());
    return summary;
  }

 private:
  std::string Reasons() const {
    std::string list;
    for (const auto& [reason, count] : reasons_) {
      list += fmt::format("{}{} {}", list.empty() ? "" : ", ", count, gnss::NameOf(reason));
    }
    return list;
  }

  int epochs_ = 0;
  std::map<gnss::Quality, int> qualities_;
  std::map<gnss::NoFixReason, int> reasons_;
};

}  // namespace

void RunRtk(const RtkArguments& arguments) {
  gnss::RtkEngine engine(LoadConfiguration(arguments.config).rtk);
  gnss::RefuseToOverwrite(arguments.files, arguments.positions);
  gnss::RefuseToOverwrite(arguments.files, arguments.status);
  if (arguments.status == arguments.positions) {
    throw Error("{}: is named for both the positions and the status", arguments.positions);
  }
  gnss::Recording recording(arguments.files);
  const auto coordinates = arguments.ecef ? gnss::Coordinates::kEcef : gnss::Coordinates::kGeodetic;
  OutputFile positions(arguments.positions);
  positions.Write(gnss::PositionHeader(coordinates, recording.base_position()));
  std::optional<OutputFile> status;
  if (!arguments.status.empty()) status.emplace(arguments.status).Write(gnss::kStatusHeader);

  RtkTally tally;
  {
    Progress progress("positioning");
    while (const std::optional<gnss::Input> input = recording.Next()) {
      const std::optional<gnss::RtkSolution> solution = gnss::Feed(engine, *input);
      if (!solution) continue;
      tally.Add(*solution);
      if (solution->quality != gnss::Quality::kNone) {
        positions.Write(gnss::PositionRow(coordinates, *solution));
      }
      if (status) status->Write(gnss::StatusRow(*solution));
      progress.Update(recording.share_read());
    }
  }
  tally.Check(arguments.files);
  positions.Commit();
  if (status) status->Commit();
  for (const std::string& warning : recording.Warnings()) spdlog::warn("{}", warning);
  fmt::print("{}: {}", arguments.positions, tally.Summary());
}

}  // namespace wayfix::cli
