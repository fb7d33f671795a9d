#include "benchmarks/core/runtime/service_process.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <iostream>

#include "core/runtime/zmq/service.h"

namespace wayfix {

ServiceProcess::ServiceProcess(const v1::Rig& rig, int priority,
                               const std::function<std::unique_ptr<SweepMatcher>()>& make_matcher) {
  std::string folder = std::filesystem::temp_directory_path() / "wayfix-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) throw Error("{}: cannot make it", folder);
  folder_ = folder;
  addresses_ = {"ipc://" + folder + "/frames", "ipc://" + folder + "/output"};
  child_ = fork();
  if (child_ < 0) throw Error("cannot start a process");
  if (child_ > 0) return;

  try {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    const std::unique_ptr<SweepMatcher> matcher = make_matcher();
    Localizer localizer({}, rig, matcher.get());
    const live::MapFaults faults;
    live::Pipeline pipeline(localizer, faults, nullptr);
    live::Service service({.addresses = addresses_, .priority = priority});
    service.Start(pipeline);
    pause();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
  }
  _exit(1);
}

ServiceProcess::~ServiceProcess() {
  kill(child_, SIGKILL);
  waitpid(child_, nullptr, 0);
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

double ServiceProcess::CpuSeconds() const {
  clockid_t clock{};
  timespec used{};
  if (clock_getcpuclockid(child_, &clock) != 0 || clock_gettime(clock, &used) != 0) {
    throw Error("cannot read the service's CPU time");
  }
  return used.tv_sec + 1e-9 * used.tv_nsec;
}

double ServiceProcess::ResidentMegabytes() const {
  double all_pages = 0;
  double resident_pages = 0;
  if (!(std::ifstream(fmt::format("/proc/{}/statm", child_)) >> all_pages >> resident_pages)) {
    throw Error("cannot read the service's memory");
  }
  return resident_pages * getpagesize() / 1e6;
}

}  // namespace wayfix
