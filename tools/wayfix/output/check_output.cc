#include "tools/wayfix/output/check_output.h"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "core/base/table.h"
#include "core/base/text.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"
#include "core/log/rig_clocks.h"
#include "tools/check/diagnose.h"

namespace wayfix::cli {
namespace {

std::vector<std::string> WordsOfChanges(const std::vector<check::Change>& changes) {
  std::vector<std::string> words;
  words.reserve(changes.size());
  for (const auto& [option, value] : changes) {
    words.push_back(value.empty() ? option : fmt::format("{}={}", option, value));
  }
  return words;
}

std::string_view SeverityWord(check::Severity severity) {
  return severity == check::Severity::kWarning ? "warning" : "error";
}

std::string_view GradeWord(const v1::Rig& rig) {
  if (rig.imu().grade() == v1::ImuModel::ABSENT) return "none";
  return rig.imu().grade() == v1::ImuModel::TACTICAL ? "tactical" : "consumer";
}

std::array<double, 3> PartsOf(const v1::Vector3& vector) {
  return {vector.x(), vector.y(), vector.z()};
}

std::array<double, 4> PartsOf(const v1::Quaternion& rotation) {
  return {rotation.w(), rotation.x(), rotation.y(), rotation.z()};
}

std::string RigAsText(const v1::Rig& rig) {
  std::string text =
      fmt::format("rig (metres right, forward and up of the IMU)\n  imu      {}", GradeWord(rig));
  if (rig.body_height_case() == v1::Rig::kBodyHeightM) {
    text += fmt::format(", {:.2f} m over the road", rig.body_height_m());
  }
  const std::vector<v1::Lidar> lidars = LidarsOf(rig);
  for (size_t index = 0; index < lidars.size(); ++index) {
    const v1::Lidar& lidar = lidars[index];
    text += fmt::format(
        "\n  {:<9}at {:.2f}; rotation w, x, y, z {:.4f}; intensity up to {:g}",
        check::NameOfLidar(index), fmt::join(PartsOf(lidar.t_body_lidar().translation_m()), ", "),
        fmt::join(PartsOf(lidar.t_body_lidar().rotation()), ", "), lidar.intensity_full_scale());
    if (!lidar.name().empty()) text += "; " + Printable(lidar.name());
  }
  if (HasClockOffsets(rig)) text += "\n  clocks   it states offsets, which are added below";
  return text + fmt::format("\n  antenna  at {:.2f}\n  axle     at {:.2f}\n",
                            fmt::join(PartsOf(rig.antenna_position_m()), ", "),
                            fmt::join(PartsOf(rig.wheel_position_m()), ", "));
}

using NamedChannels = std::vector<std::pair<std::string, check::ChannelSummary>>;

NamedChannels WithEachLidar(const check::PerChannel<check::ChannelSummary>& channels,
                            const check::Report& report) {
  NamedChannels named;
  for (const check::Channel channel : check::kChannels) {
    named.emplace_back(Name(channel), channels[channel]);
    for (size_t i = 0; channel == check::kLidar && i < report.more_lidars.size(); ++i) {
      named.emplace_back(check::NameOfLidar(i + 1), report.more_lidars[i]);
    }
  }
  return named;
}

std::string ChannelsAsText(const NamedChannels& channels) {
  constexpr std::string_view kRow = "{:<10}{:>9}{:>10}  {:<24}{:>10}{:>11}  {}\n";
  std::string text =
      fmt::format(kRow, "channel", "frames", "rate", "first (UTC)", "span", "latency", "gaps");
  for (const auto& [name, summary] : channels) {
    if (!summary.has_times()) {
      text += fmt::format("{:<10}{:>9}\n", name, summary.count);
      continue;
    }
    const auto first_ms = static_cast<int64_t>(std::llround(1000 * summary.first_s));
    text += fmt::format(
        kRow, name, summary.count,
        summary.period_s > 0 ? fmt::format("{:.1f} Hz", 1 / summary.period_s) : "",
        fmt::format("{:%F %T}.{:03}", fmt::gmtime(static_cast<std::time_t>(first_ms / 1000)),
                    first_ms % 1000),
        fmt::format("{:.1f} s", summary.last_s - summary.first_s),
        name == Name(check::kReference) ? "" : fmt::format("{:.3f} s", summary.latency_s),
        summary.gaps == 0 ? "none"
                          : fmt::format("{}, up to {:.2f} s", summary.gaps, summary.longest_gap_s));
  }
  return text;
}

nlohmann::ordered_json RigAsJson(const v1::Rig& rig) {
  nlohmann::ordered_json json;
  json["imu_grade"] = GradeWord(rig);
  if (rig.body_height_case() == v1::Rig::kBodyHeightM) json["body_height_m"] = rig.body_height_m();
  if (rig.has_t_body_lidar()) {
    json["lidar_position_m"] = PartsOf(rig.t_body_lidar().translation_m());
    json["lidar_rotation_wxyz"] = PartsOf(rig.t_body_lidar().rotation());
    json["intensity_full_scale"] = rig.intensity_full_scale();
  }
  for (const v1::Lidar& lidar : rig.more_lidars()) {
    nlohmann::ordered_json& entry = json["more_lidars"].emplace_back();
    entry["name"] = lidar.name();
    entry["position_m"] = PartsOf(lidar.t_body_lidar().translation_m());
    entry["rotation_wxyz"] = PartsOf(lidar.t_body_lidar().rotation());
    entry["intensity_full_scale"] = lidar.intensity_full_scale();
  }
  json["antenna_position_m"] = PartsOf(rig.antenna_position_m());
  json["wheel_position_m"] = PartsOf(rig.wheel_position_m());
  return json;
}

/// What is not known is null.
nlohmann::ordered_json ChannelAsJson(const check::ChannelSummary& summary) {
  nlohmann::ordered_json json;
  json["count"] = summary.count;
  json["malformed"] = summary.malformed;
  json["rate_hz"] = 1 / summary.period_s;
  json["first_time"] = summary.first_s;
  json["span_s"] = summary.last_s - summary.first_s;
  json["latency_s"] = summary.latency_s;
  json["gaps"] = summary.gaps;
  json["longest_gap_s"] = summary.longest_gap_s;
  return json;
}

}  // namespace

std::string RepairCommand(const std::string& log, const std::vector<check::Change>& changes) {
  const std::filesystem::path input = log.starts_with('-') ? "./" + log : log;
  std::filesystem::path output = input;
  output.replace_filename(input.stem().string() + "-repaired.mcap");
  std::string command =
      fmt::format("wayfix repair {} -o {}", QuotedForShell(input), QuotedForShell(output));
  for (const std::string& word : WordsOfChanges(changes)) command += " " + QuotedForShell(word);
  return command;
}

std::string FormatCheckAsText(const std::string& log, const v1::LogHeader& header,
                              const check::PerChannel<check::ChannelSummary>& channels,
                              const check::Report& report) {
  std::string text =
      fmt::format("{}{}{}\n\n{}\n{}", log, header.source().empty() ? "" : ": ", header.source(),
                  RigAsText(header.rig()), ChannelsAsText(WithEachLidar(channels, report)));
  if (!report.clocks.empty()) {
    text += fmt::format("\nclocks, ahead of that of the {} channel\n", Name(report.clocks[0].base));
  }
  for (const check::ClockOffset& clock : report.clocks) {
    text += fmt::format("  {:<10}{:+.3f} s +-{:.3f}, by {}\n", Name(clock.channel), clock.offset_s,
                        clock.sigma_s, clock.basis);
  }
  if (!report.passed.empty()) text += fmt::format("\npassed: {}\n", fmt::join(report.passed, ", "));
  if (!report.omitted.empty()) text += "\nnot checked\n";
  for (const auto& [name, reason] : report.omitted) text += fmt::format("  {}: {}\n", name, reason);

  for (const check::Finding& finding : report.findings) {
    text +=
        fmt::format("\n{} {} ({})\n  Found:  {}\n  Remedy: {}\n", SeverityWord(finding.severity),
                    finding.code, SubjectOf(finding), finding.evidence, finding.remedy);
    if (!finding.repair.empty())
      text += fmt::format("    {}\n", RepairCommand(log, finding.repair));
  }
  const auto repairs = std::ranges::count_if(
      report.findings, [](const check::Finding& finding) { return !finding.repair.empty(); });
  if (repairs > 1) {
    text += fmt::format("\nAll those repairs at once:\n    {}\n",
                        RepairCommand(log, AllRepairs(report)));
  }
  if (report.findings.empty()) text += "\nNothing wrong was found in what could be checked.\n";
  return text;
}

std::string FormatCheckAsJson(const std::string& log, const v1::LogHeader& header,
                              const check::PerChannel<check::ChannelSummary>& channels,
                              const check::Report& report) {
  using Json = nlohmann::ordered_json;
  Json json;
  json["format_version"] = 1;
  json["source"] = header.source();
  json["rig"] = RigAsJson(header.rig());
  for (const auto& [name, summary] : WithEachLidar(channels, report)) {
    json["channels"][name] = ChannelAsJson(summary);
  }
  json["clocks"] = Json::array();
  for (const check::ClockOffset& clock : report.clocks) {
    Json& entry = json["clocks"].emplace_back();
    entry["channel"] = Name(clock.channel);
    entry["against"] = Name(clock.base);
    entry["offset_s"] = clock.offset_s;
    entry["sigma_s"] = clock.sigma_s;
    entry["basis"] = clock.basis;
  }
  json["findings"] = Json::array();
  for (const check::Finding& finding : report.findings) {
    Json& entry = json["findings"].emplace_back();
    entry["code"] = finding.code;
    entry["severity"] = SeverityWord(finding.severity);
    entry["fatal"] = finding.severity == check::Severity::kFatal;
    entry["channel"] = SubjectOf(finding);
    entry["evidence"] = finding.evidence;
    entry["remedy"] = finding.remedy;
    entry["repair_options"] = WordsOfChanges(finding.repair);
  }
  const std::vector<check::Change> changes = AllRepairs(report);
  json["repair_command"] = changes.empty() ? Json() : Json(RepairCommand(log, changes));
  json["passed"] = report.passed;
  json["not_checked"] = Json::array();
  for (const auto& [name, reason] : report.omitted) {
    Json& entry = json["not_checked"].emplace_back();
    entry["check"] = name;
    entry["reason"] = reason;
  }
  // A file's name need not be UTF-8.
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace wayfix::cli
