#include "tools/wayfix/compare.h"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/log/log_reader.h"

namespace wayfix::cli {

eval::Comparison CompareWithReference(const eval::Run& run, const std::string& log_path) {
  const LogReader log(log_path);
  eval::Comparison comparison{.reference = log.ReadReferenceTrajectory()};
  comparison.score = eval::ScoreRun(run.rows, comparison.reference);
  if (comparison.score.scored_rows == 0) {
    throw Error("{}: its reference poses cover none of the times in {}; is it the run's own log?",
                log_path, run.trajectory_path.string());
  }
  // A run with no map, started from a local reference, does not know that it is local.
  constexpr double kAnotherPlaceM = 1e4;
  const bool is_local = log.header().reference_is_local();
  if (run.summary && run.summary->is_local != is_local &&
      comparison.score.horizontal_rms_m > kAnotherPlaceM) {
    throw Error("{}: its poses are {} and the run's are not; import both in one frame", log_path,
                is_local ? "in a local frame" : "on the earth");
  }
  const bool used_gnss = run.summary && std::ranges::count(run.summary->sensors, "gnss") > 0;
  comparison.circular = used_gnss && log.header().fixes_repeat_reference();
  if (comparison.circular) {
    spdlog::warn("the run's GNSS fixes are the reference itself: this is no measure of accuracy");
  }
  return comparison;
}

}  // namespace wayfix::cli
