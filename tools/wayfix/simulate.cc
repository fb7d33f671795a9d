#include "tools/wayfix/simulate.h"

#include "core/base/error.h"

#ifdef WAYFIX_HAVE_SIMULATOR
#include "core/log/log_writer.h"
#include "tools/sim/drive.h"
#include "tools/sim/rinex_writer.h"
#include "tools/wayfix/output/progress.h"
#endif

namespace wayfix::cli {

#ifdef WAYFIX_HAVE_SIMULATOR

void Simulate(const SimulateArguments& arguments) {
  constexpr int64_t kReferencePeriodNs = 10'000'000;
  sim::Drive drive({.scene = sim::MakeScene(arguments.scene, arguments.length_m),
                    .seed = arguments.seed,
                    .mapping = arguments.mapping,
                    .beams = arguments.beams,
                    .consumer_imu = arguments.imu_grade == "consumer",
                    .latitude_deg = arguments.latitude_deg,
                    .longitude_deg = arguments.longitude_deg,
                    .unposed = !arguments.truth.empty()});
  LogWriter log(arguments.log, drive.Header());
  std::optional<LogWriter> truth;
  if (!arguments.truth.empty()) truth.emplace(arguments.truth, drive.Header());
  sim::RinexWriter rinex;
  size_t sweeps = 0;
  {
    Progress progress("simulating");
    for (v1::Frame frame; drive.Next(frame);) {
      log.Write(frame);
      if (frame.has_sweep()) ++sweeps;
      if (frame.has_gnss_raw() && !arguments.rinex_prefix.empty()) rinex.Add(frame.gnss_raw());
      progress.Update(drive.share_done());
    }
  }
  for (int64_t time_ns = drive.start_ns(); time_ns <= drive.end_ns();
       time_ns += kReferencePeriodNs) {
    (truth ? *truth : log).Write(drive.Reference(time_ns));
  }
  if (!arguments.rinex_prefix.empty()) rinex.Write(arguments.rinex_prefix);
  if (truth) truth->Commit();
  log.Commit();
  fmt::print("{}: {:.1f} s and {} sweeps, {}\n", arguments.log,
             1e-9 * (drive.end_ns() - drive.start_ns()), sweeps, drive.Header().source());
}

#else

void Simulate(const SimulateArguments& /*arguments*/) {
  throw Error("this wayfix was built without the simulator; install libembree-dev and build again");
}

#endif

}  // namespace wayfix::cli
