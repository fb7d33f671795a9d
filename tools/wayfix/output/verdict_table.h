#pragma once

#include <deque>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "core/base/file.h"
#include "core/fusion/outcome.h"

namespace wayfix::cli {

/// Writes a table of one sensor's measurements, whose first columns are the time and the outcome.
/// A row waits for the filter's verdict.
class VerdictTable {
 public:
  VerdictTable(const std::filesystem::path& path, std::string_view further_columns);

  /// `outcome` is given if it is known at once.
  void Add(Time time, std::string further_cells, std::optional<Outcome> outcome);
  void Settle(const Verdict& verdict);
  void Commit() { file_.Commit(); }

 private:
  struct Row {
    Time time;
    std::string cells;
    std::optional<Outcome> outcome;
  };

  void WriteSettledRows();

  OutputFile file_;
  std::deque<Row> waiting_;
};

}  // namespace wayfix::cli
