#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wayfix {

/// Reads the rows of a table by the names in its header.
class NamedColumns {
 public:
  /// Throws an Error if the header lacks one of the `needed`.
  NamedColumns(std::string_view header, const std::vector<std::string_view>& needed);

  /// Moves to a row. Throws an Error if it is shorter than the header.
  void Take(std::string_view line);

  /// Empty if there is no such column.
  std::string Text(std::string_view name) const;
  /// Throws an Error unless the cell is a number in the range.
  long double Exact(std::string_view name, double min, double max) const;
  double Number(std::string_view name, double min, double max) const {
    return static_cast<double>(Exact(name, min, max));
  }
  /// Nothing for an empty cell.
  std::optional<double> OptionalNumber(std::string_view name, double min, double max) const;

 private:
  char separator_;
  std::vector<std::string> names_;
  std::vector<std::string> cells_;
};

}  // namespace wayfix
