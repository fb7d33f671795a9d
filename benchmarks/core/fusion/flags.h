#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "core/base/error.h"
#include "core/base/text.h"

namespace wayfix::benchmarks {

/// A command line, from which each flag is taken as it is asked for. CLI11 would double the time
/// that a benchmark takes to compile.
class Flags {
 public:
  Flags(int argc, char** argv) : words_(argv + 1, argv + argc) {}

  bool Switch(const std::string& name) { return std::erase(words_, name) > 0; }

  double Number(const std::string& name, double otherwise) {
    const auto word = std::ranges::find(words_, name);
    if (word == words_.end()) return otherwise;
    const auto value = word + 1 == words_.end() ? std::nullopt : ParseNumber(*(word + 1));
    if (!value || *value < 0 || *value > 1e9) throw Error("{} needs a number", name);
    words_.erase(word, word + 2);
    return *value;
  }

  const std::vector<std::string>& Rest() const { return words_; }

 private:
  std::vector<std::string> words_;
};

}  // namespace wayfix::benchmarks
