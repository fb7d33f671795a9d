#pragma once

#include <filesystem>
#include <memory>

#include "wayfix/v1/frame.pb.h"

namespace wayfix::api {

/// Reads the frames of a log. Every fault of the file is a std::runtime_error that names it. One
/// thread at a time may use it.
class Log {
 public:
  explicit Log(const std::filesystem::path& path);
  Log(const Log&) = delete;
  Log& operator=(const Log&) = delete;
  ~Log();

  const v1::Rig& rig() const;

  /// Gives the frames in the order of their arrival, and false at the end.
  bool Next(v1::Frame& frame);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace wayfix::api
