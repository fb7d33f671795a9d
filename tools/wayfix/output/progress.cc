#include "tools/wayfix/output/progress.h"

#include <unistd.h>

#include <spdlog/spdlog.h>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <memory>
#include <optional>
#include <utility>

#include "core/base/error.h"

namespace wayfix::cli {
namespace {

// The handler may run on any thread.
std::atomic<bool> interrupted = false;

}  // namespace

Progress::Progress(std::string label)
    : label_(std::move(label)), on_terminal_(isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() {
  if (drawn_) static_cast<void>(std::fputs("\r\033[K", stderr));
}

void Progress::Update(double share_done) {
  if (interrupted) throw Error("interrupted while {}", label_);
  Show(share_done);
}

void Progress::Show(double share_done) {
  using namespace std::chrono_literals;
  const Clock::time_point now = Clock::now();
  if (now - last_shown_ < (on_terminal_ ? 200ms : 5000ms) || share_done <= 0) return;
  last_shown_ = now;
  const double elapsed_s = std::chrono::duration<double>(now - start_).count();
  const std::string line = fmt::format("{}: {:.0f} %, about {:.0f} s left", label_,
                                       100 * share_done, elapsed_s * (1 / share_done - 1));
  // The cursor goes back to the line's start, so that a message overwrites the line.
  fmt::print(stderr, "{}{}", line, on_terminal_ ? "\033[K\r" : "\n");
  drawn_ = on_terminal_;
}

bool WasInterrupted() { return interrupted; }

ShowProgress ProgressByStage() {
  struct Shown {
    std::string stage;
    std::optional<Progress> progress;
  };
  return [shown = std::make_shared<Shown>()](std::string_view stage, double share_done) {
    if (!shown->progress || shown->stage != stage) shown->progress.emplace(shown->stage = stage);
    shown->progress->Update(share_done);
  };
}

void PrintNote(const std::string& line) { spdlog::info("{}", line); }
void PrintWarning(const std::string& line) { spdlog::warn("{}", line); }

void StopAtNextUpdateOnInterrupt() {
  struct sigaction action = {};
  action.sa_handler = [](int /*signal*/) { interrupted = true; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

}  // namespace wayfix::cli
