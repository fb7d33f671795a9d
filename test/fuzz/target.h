#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace wayfix::fuzz {

using Seeds = std::vector<std::string>;

/// One parser. It may refuse an input with an Error. Any other exception is a fault.
struct Target {
  std::string_view name;
  void (*parse)(std::string_view input);
  /// Inputs that it must accept, which shows that the fuzzer gets past the checksums.
  Seeds (*make_seeds)();
};

std::vector<Target> GnssTargets();
std::vector<Target> ImportTargets();
std::vector<Target> LiveTargets();
std::vector<Target> LogTargets();
std::vector<Target> MapTargets();
std::vector<Target> RunTargets();
std::vector<Target> TextTargets();

/// Reports a fault unless what a parser promises `holds`.
void Require(bool holds, const char* promise);

/// A path in a folder that lasts as long as the process.
std::filesystem::path Scratch(const std::filesystem::path& name);

/// Writes Scratch(name), without waiting for the disk, and returns its path.
std::filesystem::path Store(const std::filesystem::path& name, std::string_view bytes);

/// A file of the project, by its path below test/.
std::string FixtureBytes(const std::filesystem::path& relative_path);

/// Takes the first byte off `input`, as a choice among `count`.
size_t TakeChoice(std::string_view& input, size_t count);

/// Inputs of several messages: each follows its size, in two bytes.
std::string JoinPieces(const std::vector<std::string>& pieces);
std::vector<std::string_view> SplitPieces(std::string_view input);

}  // namespace wayfix::fuzz
