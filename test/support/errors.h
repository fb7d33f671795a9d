#pragma once

#include <string>

#include "core/base/error.h"

namespace wayfix::test {

/// The message of the Error that `work` throws, or "no error".
template <typename Work>
std::string ErrorOf(const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace wayfix::test
