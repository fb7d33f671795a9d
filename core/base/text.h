#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wayfix {

/// Turns a text file's bytes into UTF-8 with "\n" line ends. It reads UTF-8 and UTF-16, with or
/// without a byte-order mark, and any line ending. Bytes of a legacy code page pass unchanged.
/// Throws an Error if the bytes are not text.
std::string DecodeText(std::string_view bytes);

/// ReadFile(), then DecodeText(). Every text format is read through one of the two.
std::string ReadTextFile(const std::filesystem::path& path, size_t max_bytes);

/// The pieces between separators, empty ones included.
std::vector<std::string_view> Split(std::string_view text, char separator);

/// Without the white space at both ends.
std::string_view Trim(std::string_view text);

/// The finite number that is the whole of `text` but for white space, whatever the locale.
std::optional<double> ParseNumber(std::string_view text);

/// As one word of a command that a user may paste.
std::string QuotedForShell(const std::string& word);

}  // namespace wayfix
