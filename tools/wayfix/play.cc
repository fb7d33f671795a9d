#include "tools/wayfix/play.h"

#include <algorithm>
#include <chrono>
#include <thread>

#include "core/geo/convert.h"
#include "core/log/log_writer.h"
#include "core/runtime/zmq/address.h"
#include "core/runtime/zmq/client.h"
#include "tools/wayfix/open_log.h"
#include "tools/wayfix/output/progress.h"

namespace wayfix::cli {
namespace {

/// Turns the arrival times of a log, which may be wild, into a time that only runs forward.
class LogClock {
 public:
  /// How long after the first frame this one is due.
  Duration Advance(int64_t arrival_ns) {
    // A longer step, either way, is a jump of the clock and no wait.
    constexpr Duration kLongestPause = std::chrono::seconds(5);
    if (!IsValidTime(arrival_ns)) return elapsed_;
    const Duration step(arrival_ns - newest_ns_.value_or(arrival_ns));
    const bool jumps = std::chrono::abs(step) > kLongestPause;
    if (!jumps) elapsed_ += std::max(step, Duration::zero());
    if (jumps || step >= Duration::zero()) newest_ns_ = arrival_ns;
    return elapsed_;
  }

  Duration elapsed() const { return elapsed_; }

 private:
  std::optional<int64_t> newest_ns_;
  Duration elapsed_{};
};

}  // namespace

void Play(const PlayArguments& arguments) {
  using Clock = std::chrono::steady_clock;
  constexpr Duration kLongestNap = std::chrono::milliseconds(100);
  const std::string address =
      arguments.frames.empty() ? live::WithDefaults({}).frames : arguments.frames;
  live::RequireProtection(address, !arguments.key.empty() || arguments.insecure);
  std::optional<live::ClientKeys> keys;
  if (!arguments.key.empty()) {
    keys = {live::ReadSecretKey(arguments.key), live::ReadPublicKey(arguments.server_key)};
  }
  LogReader log = OpenLog(arguments.log);
  live::Sender sweeps(address, keys);
  live::Sender others(address, keys);

  Progress progress("playing");
  LogClock log_clock;
  std::optional<Clock::time_point> start;  // Once the service has taken the first frame.
  uint64_t frames = 0;
  for (v1::Frame frame; log.Next(frame); ++frames) {
    const std::string message = frame.SerializeAsString();
    const Duration due =
        FromSeconds(ToSeconds(log_clock.Advance(ArrivalTimeNs(frame))) / arguments.speed);
    do {
      progress.Update(log.share_read());
      if (start) std::this_thread::sleep_until(std::min(*start + due, Clock::now() + kLongestNap));
    } while (start && Clock::now() < *start + due);
    (frame.has_sweep() ? sweeps : others).Send(message);
    if (!start) start = Clock::now();
  }
  if (!start) throw Error("{}: the log has no frames", arguments.log);
  fmt::print("{}: sent {} frames of {:.1f} s in {:.1f} s\n", arguments.log, frames,
             ToSeconds(log_clock.elapsed()), ToSeconds(Clock::now() - *start));
}

}  // namespace wayfix::cli
