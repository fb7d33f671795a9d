// Replays a log through the library, and prints each estimate that has a pose.

#include <wayfix/api/localizer.h>
#include <wayfix/api/log.h>

#include <exception>
#include <iomanip>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 2 && argc != 3) {
    std::cerr << "usage: localize_log LOG [MAP]\n";
    return 2;
  }
  wayfix::api::Log log(argv[1]);
  wayfix::api::Options options;
  if (argc == 3) options.map = argv[2];
  wayfix::api::Localizer localizer(log.rig(), options);

  std::cout << std::fixed << std::setprecision(10);
  for (wayfix::v1::Frame frame; log.Next(frame);) {
    const std::optional<wayfix::v1::Estimate> estimate = localizer.Push(frame);
    if (!estimate || estimate->status() == wayfix::v1::Estimate::STARTING) continue;
    std::cout << estimate->time_ns() << ' ' << estimate->position().latitude_deg() << ' '
              << estimate->position().longitude_deg() << ' '
              << wayfix::v1::Estimate::Status_Name(estimate->status()) << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
