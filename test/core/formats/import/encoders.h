#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "core/formats/pcd/points.h"

// Small bags, clouds and sentences for the tests and the fuzzers' seeds. test/interop checks the
// readers against a writer that shares nothing with them.

namespace wayfix::test {

/// 2023-11-14 22:13:20 in UTC.
constexpr int64_t kStartNs = 1'700'000'000'000'000'000;
constexpr int64_t kMillisecondNs = 1'000'000;

/// A field, with its value in each point.
struct CloudColumn {
  cloud::Field field;
  std::vector<double> values;
};

std::string PackPoints(const std::vector<CloudColumn>& columns, size_t point_step,
                       bool big_endian = false);

/// The columns must follow each other without padding.
std::string EncodePcd(const std::vector<CloudColumn>& columns, const std::string& encoding);

/// Three points, with intensities up to 200 and times from 0 to 0.1 s, in 20 bytes each.
std::vector<CloudColumn> SmallCloud();

struct BagMessage {
  std::string topic;
  std::string type;
  int64_t recorded_ns = 0;
  std::string bytes;
};

/// Position, then a quaternion with w last.
using PoseValues = std::array<double, 7>;

/// Makes messages in ROS 1's serialization or in CDR. Each is recorded at its stamp.
struct MessageEncoder {
  bool is_cdr = false;

  BagMessage Cloud(int64_t stamp_ns, const std::vector<CloudColumn>& columns, size_t point_step,
                   const std::string& frame = "lidar") const;
  BagMessage Imu(int64_t stamp_ns, const std::array<double, 3>& force_mps2) const;
  BagMessage Fix(int64_t stamp_ns, double latitude_deg, double longitude_deg, double height_m,
                 double sigma_m, int status = 2) const;
  BagMessage Odometry(int64_t stamp_ns, const std::string& child, const PoseValues& pose) const;
  /// Of any type that has a speed.
  BagMessage Speed(int64_t stamp_ns, const std::string& type, double forward_mps,
                   double left_mps = 0) const;
  BagMessage Transform(int64_t stamp_ns, const std::string& parent, const std::string& child,
                       const PoseValues& pose) const;

  /// A third of a second of every kind of message.
  std::vector<BagMessage> SmallRecording() const;
};

/// As a recorder leaves it when it is killed in its first chunk.
std::string EncodeUnfinishedRos1Bag(const std::vector<BagMessage>& messages);
/// With one chunk, and an index.
std::string EncodeRos1Bag(const std::vector<BagMessage>& messages);
void WriteMcapBag(const std::filesystem::path& path, const std::vector<BagMessage>& messages);
void WriteSqliteBag(const std::filesystem::path& path, const std::vector<BagMessage>& messages);

/// Adds the dollar sign, the checksum and the line's end.
std::string NmeaLine(const std::string& body);

}  // namespace wayfix::test
