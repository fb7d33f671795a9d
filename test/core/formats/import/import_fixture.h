#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "core/geo/convert.h"
#include "core/log/log_reader.h"
#include "test/core/formats/import/encoders.h"
#include "test/support/files.h"
#include "test/support/program/program.h"

namespace wayfix::test {

using Words = std::vector<std::string>;
using ::testing::HasSubstr;

inline ::testing::AssertionResult IsAt(const v1::Vector3& vector, const Eigen::Vector3d& expected,
                                       double tolerance = 1e-6) {
  if ((FromProto(vector) - expected).norm() <= tolerance) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << vector.ShortDebugString();
}

inline std::string AsUtf16(const std::string& ascii) {
  std::string wide = "\xFF\xFE";
  for (const char letter : ascii) wide += {letter, '\0'};
  return wide;
}

/// Runs `wayfix import` into a scratch folder, and reads the log back.
class ImportFixture : public ::testing::Test {
 protected:
  ProgramResult Import(const std::string& kind, const std::string& input,
                       Words options = {}) const {
    options.insert(options.begin(), {"import", kind, input, "-o", log});
    return RunWayfix(options);
  }

  /// Fails the test unless it succeeds. Returns all that it printed.
  std::string Imported(const std::string& kind, const std::string& input,
                       const Words& options = {}) const {
    const ProgramResult result = Import(kind, input, options);
    EXPECT_EQ(result.status, 0) << result.err;
    return result.err + result.out;
  }

  std::vector<v1::Frame> Frames(const std::set<v1::Frame::ContentCase>& kinds = {}) const {
    LogReader reader(log, {.kinds = kinds});
    std::vector<v1::Frame> frames;
    for (v1::Frame frame; reader.Next(frame);) frames.push_back(frame);
    return frames;
  }

  v1::Sweep FirstSweep() const { return Frames({v1::Frame::kSweep}).at(0).sweep(); }
  v1::Rig Rig() const { return LogReader(log).rig(); }
  std::vector<v1::ReferencePose> Poses() const { return LogReader(log).ReadReferencePoses(); }

  ScratchFolder folder;
  std::string log = folder / "log.mcap";
};

}  // namespace wayfix::test
