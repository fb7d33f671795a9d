#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

// Tables in text files, as programs and spreadsheets write them.

namespace wayfix {

/// Calls `take` with each line that holds more than separators. An Error that it throws gains the
/// file's name and the line's number. The file may have 2 GiB.
void ForEachTableLine(const std::filesystem::path& path,
                      const std::function<void(std::string_view line)>& take);

/// With ASCII letters in lower case.
std::string Lowered(std::string_view text);

/// A tab or a semicolon if the line has one, else a comma if it has one, else a space.
char SeparatorOf(std::string_view line);

/// In lower case, without quotes and without the white space around them. A run of spaces is one
/// separator.
std::vector<std::string> SplitCells(std::string_view line, char separator);

/// The cells of a row of numbers, with points as decimal marks. Semicolons, tabs, spaces or commas
/// separate them. A comma is a decimal mark beside semicolons, and in a row with no point
/// whose cells are apart by white space.
std::vector<std::string> SplitNumbers(std::string_view line);

/// Whether a line's first cell is a number, as that of a title, a header or a comment is not.
bool StartsWithNumber(std::string_view line);

/// For a name from a file that goes into a message: short, and without control characters.
std::string Printable(std::string_view name);

/// A cell's number. Its decimal mark may be a comma, unless commas separate the cells: "1,234"
/// could then be either kind. Throws an Error with the column's `name` if it is none, or out of
/// range. A long double holds today's date to the nanosecond.
long double CellNumber(std::string cell, char separator, std::string_view name, double min,
                       double max);

}  // namespace wayfix
