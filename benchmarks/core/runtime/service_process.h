#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <memory>

#include "core/lidar/sweep_matcher.h"
#include "core/runtime/zmq/address.h"
#include "wayfix/v1/rig.pb.h"

namespace wayfix {

/// The live service at its default settings, in a child process whose time and memory are its own.
/// Make it before any thread starts.
class ServiceProcess {
 public:
  /// `make_matcher` runs in the child.
  ServiceProcess(const v1::Rig& rig, int priority,
                 const std::function<std::unique_ptr<SweepMatcher>()>& make_matcher);
  ServiceProcess(const ServiceProcess&) = delete;
  ServiceProcess& operator=(const ServiceProcess&) = delete;
  ~ServiceProcess();

  const live::Addresses& addresses() const { return addresses_; }
  double CpuSeconds() const;
  double ResidentMegabytes() const;

 private:
  std::filesystem::path folder_;
  live::Addresses addresses_;
  pid_t child_;
};

}  // namespace wayfix
