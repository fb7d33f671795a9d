#include "tools/wayfix/output/verdict_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/geo/pose_text.h"

namespace wayfix::cli {

VerdictTable::VerdictTable(const std::filesystem::path& path, std::string_view further_columns)
    : file_(path) {
  file_.Write(fmt::format("time,outcome,{}\n", further_columns));
}

void VerdictTable::Add(Time time, std::string further_cells, std::optional<Outcome> outcome) {
  waiting_.push_back({time, std::move(further_cells), outcome});
  WriteSettledRows();
}

void VerdictTable::Settle(const Verdict& verdict) {
  const auto row = std::ranges::find_if(waiting_, [&](const Row& waiting) {
    return !waiting.outcome && waiting.time == verdict.time;
  });
  if (row != waiting_.end()) row->outcome = verdict.outcome;
  WriteSettledRows();
}

void VerdictTable::WriteSettledRows() {
  for (; !waiting_.empty() && waiting_.front().outcome; waiting_.pop_front()) {
    const Row& row = waiting_.front();
    file_.Write(
        fmt::format("{},{},{}\n", FormatUnixSeconds(row.time), Name(*row.outcome), row.cells));
  }
}

}  // namespace wayfix::cli
