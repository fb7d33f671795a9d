#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "core/base/file.h"

// beliefs.bin: the histogram filter's posterior for each sweep. docs/reference/formats.md has the
// layout.

namespace wayfix::eval {

/// Level 255 is the peak, and level 0 is this many powers of ten under it, or more.
constexpr double kBeliefDecades = 16;

/// A square of offsets around the search's centre, in the map's axes.
struct Belief {
  int side = 0;
  float peak_probability = 0;
  /// A byte for each offset, in rows that run northward: the logarithm of its probability.
  std::string levels;
};

class BeliefWriter {
 public:
  BeliefWriter(const std::filesystem::path& path, float cell_size_m);

  /// `probabilities` is a square, in rows that run northward.
  void Add(uint64_t sweep, std::span<const float> probabilities);
  void Commit() { file_.Commit(); }

 private:
  OutputFile file_;
};

/// Holds the file packed, and unpacks the beliefs that are asked for.
class BeliefReader {
 public:
  /// Throws an Error if the file is damaged or too new.
  explicit BeliefReader(const std::filesystem::path& path);

  std::optional<Belief> Find(uint64_t sweep) const;
  float cell_size_m() const { return cell_size_m_; }
  int largest_side() const { return largest_side_; }

 private:
  struct Record {
    int side = 0;
    float peak_probability = 0;
    std::string packed_levels;
  };

  void Parse(std::string_view bytes);

  std::filesystem::path path_;
  float cell_size_m_ = 0;
  int largest_side_ = 1;
  std::map<uint64_t, Record> records_;
};

}  // namespace wayfix::eval
