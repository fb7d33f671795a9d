#include "tools/eval/timings.h"

#include <nlohmann/json.hpp>

#include "core/base/error.h"
#include "tools/eval/json_file.h"

namespace wayfix::eval {
namespace {

constexpr uint64_t kTimingsVersion = 1;
constexpr size_t kMaxTimingsBytes = size_t{256} << 20;

std::optional<double> NumberAt(const nlohmann::json& object, const std::string& key) {
  if (!object.contains(key)) return std::nullopt;
  return object.at(key).get<double>();
}

}  // namespace

std::string FormatTimings(const Timings& timings) {
  // A line for each sweep, which the JSON library's layouts do not offer.
  std::string sweeps;
  for (const auto& [sweep, match_ms, search_ms] : timings.sweeps) {
    sweeps += fmt::format("{}\n    {{\"sweep\": {}", sweeps.empty() ? "" : ",", sweep);
    if (match_ms) sweeps += fmt::format(", \"match_ms\": {:.3f}", *match_ms);
    if (search_ms) sweeps += fmt::format(", \"search_ms\": {:.3f}", *search_ms);
    sweeps += '}';
  }
  return fmt::format(
      "{{\n  \"format_version\": {},\n  \"log_s\": {:.6f},\n  \"replay_s\": {:.6f},\n"
      "  \"peak_memory_bytes\": {},\n  \"sweeps\": [{}\n  ]\n}}\n",
      kTimingsVersion, timings.log_s, timings.replay_s, timings.peak_memory_bytes, sweeps);
}

Timings ReadTimings(const std::filesystem::path& path) {
  try {
    const auto json = ReadJson(path, kMaxTimingsBytes);
    const auto version = ToCount(json.at("format_version"));
    if (version > kTimingsVersion) {
      throw Error("{}: has format version {}, and this wayfix reads up to {}; upgrade it",
                  path.string(), version, kTimingsVersion);
    }
    Timings timings{.log_s = json.at("log_s").get<double>(),
                    .replay_s = json.at("replay_s").get<double>(),
                    .peak_memory_bytes = ToCount(json.at("peak_memory_bytes"))};
    for (const nlohmann::json& sweep : json.at("sweeps")) {
      timings.sweeps.push_back(
          {ToCount(sweep.at("sweep")), NumberAt(sweep, "match_ms"), NumberAt(sweep, "search_ms")});
    }
    return timings;
  } catch (const nlohmann::json::exception&) {
    throw Error("{}: is cut short, or is not the timings of a run", path.string());
  }
}

}  // namespace wayfix::eval
