#pragma once

#include <chrono>
#include <string>

#include "core/base/remarks.h"

namespace wayfix::cli {

/// Shows on standard error how far long work has come: as one line that is redrawn on a terminal,
/// and as a line every few seconds elsewhere. Short work shows nothing.
class Progress {
 public:
  explicit Progress(std::string label);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// `share_done` runs from 0 to 1. Throws an Error once the user has interrupted the program, so
  /// that unwinding removes partial output.
  void Update(double share_done);

  /// The same for a caller that asks WasInterrupted() itself. It throws nothing.
  void Show(double share_done);

 private:
  using Clock = std::chrono::steady_clock;

  std::string label_;
  bool on_terminal_;
  bool drawn_ = false;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_shown_ = start_;
};

/// Shows each stage as a Progress of its own, until the last copy of the result is gone.
ShowProgress ProgressByStage();

void PrintNote(const std::string& line);
void PrintWarning(const std::string& line);

/// Makes the first SIGINT or SIGTERM stop the work at its next Progress::Update(). A second one
/// ends the program at once.
void StopAtNextUpdateOnInterrupt();

/// Whether that first signal has come, for work that has no Progress.
bool WasInterrupted();

}  // namespace wayfix::cli
