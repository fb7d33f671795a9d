#pragma once

#include <stdexcept>

namespace wayfix {

/// A back end's device has failed, or there is none. The back end is of no further use.
class DeviceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace wayfix
