#pragma once

#include <gtest/gtest.h>

#include <algorithm>

#include "core/base/text.h"
#include "test/support/program/program.h"

namespace wayfix::test {

/// The cells of one column of a CSV file whose rows must all be as long as its header.
inline std::vector<std::string> ColumnOf(const std::string& path, std::string_view name) {
  const std::string text = ContentOf(path);
  const std::vector<std::string_view> lines = Split(Trim(text), '\n');
  const std::vector<std::string_view> names = Split(lines.front(), ',');
  std::vector<std::string> column;
  for (size_t i = 1; i < lines.size(); ++i) {
    const std::vector<std::string_view> cells = Split(lines[i], ',');
    EXPECT_EQ(cells.size(), names.size()) << lines[i];
    column.emplace_back(cells.at(std::ranges::find(names, name) - names.begin()));
  }
  return column;
}

}  // namespace wayfix::test
