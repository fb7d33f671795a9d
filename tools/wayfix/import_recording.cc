#include "tools/wayfix/import_recording.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/formats/import/import.h"
#include "tools/wayfix/output/import_remarks.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {
namespace {

void PrintBagTopics(const std::vector<std::string>& paths) {
  Remarks remarks;
  std::vector<ros::Topic> topics;
  {
    Progress progress("reading");
    topics = importer::ListTopics(
        paths, [&](double share_done) { progress.Update(share_done); }, remarks);
  }
  size_t width = 0;
  for (const ros::Topic& topic : topics) width = std::max(width, topic.name.size());
  for (const ros::Topic& topic : topics) {
    fmt::print("{:{}} {:>9}  {}\n", topic.name, width, topic.messages, topic.type);
  }
  PrintRemarks(remarks);
}

template <typename Arguments, typename Import>
void ImportAndTell(const Arguments& arguments, Import import) {
  Remarks remarks;
  importer::Counts counts;
  {
    Progress progress("importing");
    counts = import(
        arguments.source, arguments.log, [&](double share_done) { progress.Update(share_done); },
        remarks);
  }
  PrintRemarks(remarks);
  fmt::print("{}: {} sweeps of {} points, {} IMU samples, {} GNSS fixes, {} reference poses{}\n",
             arguments.log, counts.sweeps, counts.points, counts.imu_samples, counts.fixes,
             counts.reference_poses,
             counts.wheel_speeds > 0 ? fmt::format(", {} wheel speeds", counts.wheel_speeds) : "");
}

}  // namespace

void ImportBag(const ImportBagArguments& arguments) {
  if (arguments.list) {
    PrintBagTopics(arguments.source.paths);
  } else {
    ImportAndTell(arguments, importer::ImportBag);
  }
}

void ImportPcd(const ImportPcdArguments& arguments) {
  ImportAndTell(arguments, importer::ImportPcd);
}

}  // namespace wayfix::cli
