#pragma once

#include <deque>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "wayfix/base/file.h"
#include "wayfix/fusion/health.h"
#include "wayfix/fusion/localizer.h"

namespace wayfix::cli {

// Overloads here would hide those of the library.
using wayfix::Name;

/// Lower-case names for reports, such as "float" and "base_too_old".
std::string_view Name(gnss::Quality quality);
inline std::string_view Name(gnss::NoFixReason reason) { return gnss::NameOf(reason); }

/// Writes a run's table of RTK epochs. A row waits for the filter's verdict on its solution.
class RtkTable {
 public:
  explicit RtkTable(const std::filesystem::path& path);

  /// `output` has the report on the epoch that is stamped `stamp`.
  void Add(Time stamp, const LocalizerOutput& output);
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
