// Prints what examples/localize_log.cc prints, by way of Matcher and wayfix::Localizer.

#include <fmt/format.h>

#include "wayfix/fusion/lidar_input.h"
#include "wayfix/fusion/localizer.h"
#include "wayfix/io/log_reader.h"
#include "wayfix/lidar/matcher.h"
#include "wayfix/simd/cpu_backend.h"

bool RtkMakesNothingUp();

int main(int argc, char** argv) {
  if (argc != 3 || !RtkMakesNothingUp()) return 1;
  wayfix::LogReader log(argv[1]);
  wayfix::Matcher matcher(wayfix::MatcherOptions{.threads = 1}, *wayfix::ToLidarRig(log.rig()),
                          std::make_shared<wayfix::Map>(argv[2]),
                          [](const wayfix::Plan& plan) { return wayfix::MakeCpuBackend(plan); });
  wayfix::Localizer localizer(wayfix::FusionOptions{.delay = {.buffer_s = 2}}, log.rig(), &matcher);
  for (wayfix::v1::Frame frame; log.Next(frame);) {
    const auto estimate = localizer.Push(frame).estimate;
    if (!estimate || estimate->status() == wayfix::v1::Estimate::STARTING) continue;
    fmt::print("{} {:.10f} {:.10f} {}\n", estimate->time_ns(), estimate->position().latitude_deg(),
               estimate->position().longitude_deg(),
               wayfix::v1::Estimate::Status_Name(estimate->status()));
  }
}
