#include "core/base/named_columns.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/table.h"

namespace wayfix {

NamedColumns::NamedColumns(std::string_view header, const std::vector<std::string_view>& needed)
    : separator_(SeparatorOf(header)), names_(SplitCells(header, separator_)) {
  while (!names_.empty() && names_.back().empty()) names_.pop_back();
  for (const std::string_view name : needed) {
    if (std::ranges::count(names_, name) == 0) throw Error("the header has no column '{}'", name);
  }
}

void NamedColumns::Take(std::string_view line) {
  cells_ = SplitCells(line, separator_);
  if (cells_.size() < names_.size()) {
    throw Error("it is cut short: it has {} values, not {}", cells_.size(), names_.size());
  }
}

std::string NamedColumns::Text(std::string_view name) const {
  const auto found = std::ranges::find(names_, name);
  return found == names_.end() ? "" : cells_[found - names_.begin()];
}

long double NamedColumns::Exact(std::string_view name, double min, double max) const {
  return CellNumber(Text(name), separator_, name, min, max);
}

std::optional<double> NamedColumns::OptionalNumber(std::string_view name, double min,
                                                   double max) const {
  if (Text(name).empty()) return std::nullopt;
  return Number(name, min, max);
}

}  // namespace wayfix
