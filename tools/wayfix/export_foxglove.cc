#include "tools/wayfix/export_foxglove.h"

#include <spdlog/spdlog.h>

#include "core/base/output_path.h"
#include "core/base/wire.h"
#include "core/fusion/health.h"
#include "core/fusion/lidar_input.h"
#include "core/geo/convert.h"
#include "core/geo/rig.h"
#include "core/geo/rotation.h"
#include "core/log/log_format.h"
#include "core/runtime/notes.h"
#include "tools/eval/measurement_reader.h"
#include "tools/eval/run.h"
#include "tools/eval/run_format.h"
#include "tools/wayfix/open_log.h"
#include "tools/wayfix/output/progress.h"
#include "tools/wayfix/output/view_writer.h"
#include "wayfix/v1/estimate.pb.h"

namespace wayfix::cli {
namespace {

void ViewRunFixes(const std::filesystem::path& table, const char* topic, ViewWriter& view) {
  if (!std::filesystem::exists(table)) return;
  for (const eval::MeasurementRow& row : eval::ReadMeasurements(table)) {
    if (row.position) view.AddFix(topic, row.time, *row.position);
  }
}

void ViewRun(const std::filesystem::path& folder, bool with_fixes, ViewWriter& view) {
  const eval::Run run = eval::ReadRun(folder);
  if (run.summary && run.summary->is_local) view.UseLocalFrame();
  for (const eval::TrajectoryRow& row : run.rows) {
    if (row.status == eval::kStatusNames.front()) continue;
    const Pose pose{row.position, FromAttitude({row.roll_rad, row.pitch_rad, row.heading_rad})};
    view.AddPose("/estimate", {row.time, pose}, true);
  }
  if (with_fixes) ViewRunFixes(folder / eval::kFixesFile, "/gnss/fix", view);
  ViewRunFixes(folder / eval::kRtkFile, "/rtk/fix", view);
}

void ViewRecordedEstimate(std::string_view bytes, ViewWriter& view) {
  v1::Estimate estimate;
  const bool has_pose = wire::TryParse(bytes, estimate) && IsValidTime(estimate.time_ns()) &&
                        IsValid(estimate.q_enu_body()) &&
                        IsValid(ToProto(PoseOf(estimate).position));
  if (!has_pose) return;
  if (!estimate.has_position()) view.UseLocalFrame();
  view.AddPose("/estimate", {FromUnixNanoseconds(estimate.time_ns()), PoseOf(estimate)}, true);
}

void ViewFrame(const v1::Frame& frame, const std::vector<v1::Lidar>& lidars, ViewWriter& view) {
  if (const v1::GnssFix& fix = frame.gnss_fix();
      fix.has_position() && IsValid(fix.position()) && IsValidTime(fix.time_ns())) {
    view.AddFix(
        "/gnss/fix", FromUnixNanoseconds(fix.time_ns()), FromProto(fix.position()),
        {fix.covariance_enu_m2().data(), static_cast<size_t>(fix.covariance_enu_m2_size())});
  }
  const uint32_t lidar = frame.sweep().lidar();
  if (!frame.has_sweep() || lidar >= lidars.size()) return;
  if (const std::optional<SweepView> sweep = ViewOf(frame.sweep())) {
    view.AddCloud(lidar == 0 ? "/cloud" : fmt::format("/cloud{}", lidar),
                  FromUnixNanoseconds(frame.sweep().time_ns()), *sweep,
                  FromProto(lidars[lidar].t_body_lidar()));
  }
}

void ViewLog(const std::filesystem::path& path, bool has_run, ViewWriter& view) {
  LogReader log = OpenLog(path);
  if (log.header().reference_is_local()) view.UseLocalFrame();
  FrameSelection selection{.kinds = {v1::Frame::kSweep, v1::Frame::kGnssFix}, .on_one_clock = true};
  if (!has_run) {
    selection.take_note = [&view](std::string_view topic, std::string_view bytes) {
      if (topic == live::kEstimateTopic) ViewRecordedEstimate(bytes, view);
    };
  }
  log.Select(selection);
  const std::vector<v1::Lidar> lidars = LidarsOf(log.rig());
  Progress progress("exporting");
  for (v1::Frame frame; log.Next(frame);) {
    progress.Update(log.share_read());
    ViewFrame(frame, lidars, view);
  }
  if (v1::ReferencePose first; log.ReadFirst(kReferenceTopic, first)) {
    const bool carries_body = !view.has_body();
    for (const v1::ReferencePose& pose : log.ReadReferencePoses()) {
      view.AddPose("/reference", FromProto(pose), carries_body);
    }
  }
}

}  // namespace

void ExportFoxglove(const ExportFoxgloveArguments& arguments) {
  std::string log;
  std::string run;
  for (const std::string& input : arguments.inputs) {
    std::error_code ignored;
    std::string& slot = std::filesystem::is_directory(input, ignored) ? run : log;
    if (!slot.empty()) throw Error("{}: name one log, one run's folder, or one of each", input);
    RefuseToOverwrite({input}, arguments.view);
    slot = input;
  }
  ViewWriter view(arguments.view);
  if (!run.empty()) ViewRun(run, log.empty(), view);
  if (!log.empty()) ViewLog(log, !run.empty(), view);
  if (view.counts().empty()) throw Error("{}: has no sweeps, poses or fixes to show", log);
  view.Commit();
  if (!view.has_body()) spdlog::warn("there are no poses; name a run too, to place the clouds");
  for (const auto& [topic, count] : view.counts()) fmt::print("{}: {}\n", topic, count);
}

}  // namespace wayfix::cli
