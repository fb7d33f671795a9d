// MCAP and the log in it, and frames on their way into the localizer.

#include <cmath>

#include "core/base/bytes.h"
#include "core/base/file.h"
#include "core/base/wire.h"
#include "core/fusion/localizer.h"
#include "core/geo/convert.h"
#include "core/gnss/frames.h"
#include "core/log/log_reader.h"
#include "core/log/mcap_writer.h"
#include "test/core/gnss/simulated_sky.h"
#include "test/fuzz/target.h"
#include "test/support/files.h"

namespace wayfix::fuzz {
namespace {

/// Calls `take` with the opcode and the content of each whole record of an MCAP file.
template <typename Take>
void ForEachMcapRecord(std::string_view file, const Take& take) {
  ByteReader records(file);
  records.Take(mcap::kMagic.size());
  while (records.rest().size() >= mcap::kRecordPrefixBytes) {
    const auto opcode = static_cast<mcap::Opcode>(records.Read<uint8_t>());
    const auto size = records.Read<uint64_t>();
    if (size > records.rest().size()) return;
    take(opcode, records.Take(size));
  }
}

/// In MCAP, a checksum of 0 is not checked.
std::string WithoutChecksums(std::string_view file) {
  std::string unchecked(file);
  ForEachMcapRecord(file, [&](mcap::Opcode opcode, std::string_view content) {
    if (opcode != mcap::Opcode::kChunk && opcode != mcap::Opcode::kFooter) return;
    const size_t offset = opcode == mcap::Opcode::kChunk ? 24 : 16;
    if (content.size() < offset + 4) return;
    unchecked.replace(content.data() - file.data() + offset, 4, 4, '\0');
  });
  return unchecked;
}

void ParseLog(std::string_view input) {
  LogReader log(Store("log", WithoutChecksums(input)));
  v1::Frame frame;
  while (log.Next(frame)) Require(log.share_read() <= 1, "it stays within the file");
  log.Select({.kinds = {v1::Frame::kSweep}, .sweeps = Slice::Parse("-2:")});
  while (log.Next(frame)) Require(frame.has_sweep(), "it gives only the selected kinds");
  log.ReadReferenceTrajectory();
}

/// The stored log's first messages, without the schemas that make up most of it.
std::string SmallLog() {
  mcap::Reader reader(test::Fixture("core/log/data/log_v1.mcap"));
  mcap::Writer writer(Scratch("small"));
  std::map<std::string, uint16_t> ids;
  while (const std::optional<mcap::Message> message = reader.Next()) {
    mcap::Channel channel = *message->channel;
    if (ids.contains(channel.topic)) continue;
    channel.schema.clear();
    ids[channel.topic] = writer.AddChannel(channel, 0);
    writer.Write(ids[channel.topic], message->log_time_ns, message->log_time_ns, message->data);
  }
  writer.Commit();
  return ReadFile(Scratch("small"), mcap::kMaxRecordBytes);
}

/// The same records with no chunks and no summary, so that a mutation reaches each message.
std::string Unchunked(std::string_view file) {
  std::string plain(mcap::kMagic);
  ForEachMcapRecord(file, [&](mcap::Opcode opcode, std::string_view content) {
    if (opcode == mcap::Opcode::kChunk) {
      plain += mcap::UnpackChunk(content);
    } else if (opcode != mcap::Opcode::kMessageIndex && opcode != mcap::Opcode::kChunkIndex) {
      plain += static_cast<char>(opcode);
      AppendBytes<uint64_t>(plain, content.size());
      plain += opcode == mcap::Opcode::kFooter ? std::string(content.size(), '\0') : content;
    }
  });
  return plain.append(mcap::kMagic);
}

/// A recording whose writer was killed.
std::string UnfinishedLog() {
  std::string file(mcap::kMagic);
  file += static_cast<char>(mcap::Opcode::kHeader);
  AppendBytes<uint64_t>(file, 2 * sizeof(uint32_t) + mcap::kGrowingLibrary.size());
  AppendBytes<uint32_t>(file, 0);
  AppendBytes<uint32_t>(file, mcap::kGrowingLibrary.size());
  const std::string whole = SmallLog();
  return file.append(mcap::kGrowingLibrary).append(whole, mcap::kMagic.size(), whole.size() - 60);
}

Seeds LogSeeds() {
  return {SmallLog(), Unchunked(SmallLog()), UnfinishedLog(),
          FixtureBytes("core/log/data/log_v1_lz4.mcap"),
          FixtureBytes("core/log/data/log_v1_plain.mcap")};
}

Time FirstFrameTime() { return gnss::ToUtc(gnss::simulated::kStart); }

/// The limit on fields is small enough for the fuzzer to reach.
void ParseFrames(std::string_view input) {
  const InitialState start{.time = FirstFrameTime(),
                           .pose = {FromEcef(gnss::simulated::RoverPosition(0))}};
  Localizer localizer({}, {}, nullptr, start);
  for (const std::string_view piece : SplitPieces(input)) {
    v1::Frame frame;
    if (!wire::Parse(piece, frame, {.bytes = 1 << 14, .fields = 600})) continue;
    const std::optional<v1::Estimate> estimate = localizer.Push(frame).estimate;
    if (!estimate || estimate->status() == v1::Estimate::STARTING) continue;
    Require(IsValid(estimate->position()), "an estimate is on the earth");
    Require(std::isfinite(estimate->horizontal_bound_m()), "its bound is finite");
  }
  localizer.Finish();
}

Seeds FrameSeeds() {
  const int64_t start_ns = ToUnixNanoseconds(FirstFrameTime());
  const auto stamped = [start_ns](auto* message, int64_t step) {
    message->set_time_ns(start_ns + step * 100'000'000);
    message->set_arrival_time_ns(message->time_ns());
    return message;
  };
  std::vector<std::string> driving;
  v1::Frame frame;
  for (int step = 0; step < 3; ++step) {
    v1::GnssFix& fix = *stamped(frame.mutable_gnss_fix(), step);
    *fix.mutable_position() = ToProto(FromEcef(gnss::simulated::RoverPosition(0)));
    for (int index = 0; index < 9; ++index) fix.add_covariance_enu_m2(index % 4 == 0 ? 0.01 : 0);
    *fix.mutable_velocity_enu_mps() = ToProto(Eigen::Vector3d(0.1, 0.1, 0.1));
    fix.set_velocity_sigma_mps(0.1);
    driving.push_back(frame.SerializeAsString());
    stamped(frame.mutable_wheel_speed(), step)->set_speed_mps(0.1);
    driving.push_back(frame.SerializeAsString());
    v1::Imu& imu = *stamped(frame.mutable_imu(), step);
    *imu.mutable_specific_force_mps2() = ToProto(Eigen::Vector3d(0.1, 0.1, 9.8));
    *imu.mutable_angular_rate_radps() = ToProto(Eigen::Vector3d(0.01, 0.01, 0.01));
    driving.push_back(frame.SerializeAsString());
  }

  std::vector<std::string> raw;
  const auto add_raw = [&](const gnss::Record& record, bool from_rover = false) {
    *frame.mutable_gnss_raw() = gnss::ToFrame({record, from_rover, gnss::simulated::kStart});
    raw.push_back(frame.SerializeAsString());
  };
  const Eigen::Vector3d base_m = gnss::simulated::BasePosition();
  add_raw(gnss::StationPosition{{base_m.x(), base_m.y(), base_m.z()}});
  add_raw(gnss::Klobuchar{{1e-9, 2e-9, 3e-9, 4e-9}, {5, 6, 7, 8}});
  const gnss::Epoch base = gnss::simulated::Base().Observe(0);
  for (const gnss::Ephemeris& orbit : gnss::simulated::Constellations()) {
    if (std::ranges::count(base.signals, SatelliteOf(orbit), &gnss::Signal::satellite) > 0) {
      add_raw(orbit);
    }
  }
  add_raw(base);
  add_raw(gnss::simulated::Rover().Observe(0), true);
  raw.push_back(driving.back());
  return {JoinPieces(driving), JoinPieces(raw)};
}

}  // namespace

std::vector<Target> LogTargets() {
  return {{"log", ParseLog, LogSeeds}, {"frames", ParseFrames, FrameSeeds}};
}

}  // namespace wayfix::fuzz
