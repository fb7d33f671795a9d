#include "tools/wayfix/output/rig_output.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/fusion/rig_findings.h"

namespace wayfix::cli {

void PrintRigTable(const std::vector<v1::RigFinding>& findings) {
  for (const v1::RigFinding& finding : findings) {
    fmt::print("  {:<32}{:<13}{}\n", PartInWords(finding), wayfix::Name(finding.verdict()),
               EstimateInWords(finding));
  }
}

void PrintRigFindings(const std::vector<v1::RigFinding>& findings) {
  if (findings.empty()) return;
  fmt::print("the rig, by this drive:\n");
  PrintRigTable(findings);
  if (const std::string faults = DescribeRigFaults(findings); !faults.empty()) {
    fmt::print("{}\n", faults);
  }
}

nlohmann::ordered_json FindingsAsJson(const std::vector<v1::RigFinding>& findings) {
  const auto values = [](const auto& field) {
    return std::vector<double>(field.begin(), field.end());
  };
  nlohmann::ordered_json list = nlohmann::ordered_json::array();
  for (const v1::RigFinding& finding : findings) {
    nlohmann::ordered_json& entry = list.emplace_back();
    entry["part"] = finding.part();
    entry["lidar"] = finding.lidar();
    entry["name"] = PartInWords(finding);
    entry["verdict"] = wayfix::Name(finding.verdict());
    entry["unit"] = finding.unit();
    entry["stated"] = values(finding.stated());
    entry["estimate"] = values(finding.estimate());
    entry["sigma"] = values(finding.sigma());
    entry["in_words"] = EstimateInWords(finding);
  }
  return list;
}

}  // namespace wayfix::cli
