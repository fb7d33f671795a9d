#include <gmock/gmock.h>

#include "core/base/bytes.h"
#include "core/base/file.h"
#include "core/log/log_reader.h"
#include "core/log/log_writer.h"
#include "core/log/rig_clocks.h"
#include "test/support/errors.h"
#include "test/support/files.h"

namespace wayfix::test {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

constexpr size_t kMaxTestLogBytes = 1 << 24;

/// Every message of a log, as bytes.
std::vector<std::string> ContentOf(const std::filesystem::path& path) {
  LogReader log(path);
  std::vector<std::string> content{log.header().SerializeAsString()};
  for (v1::Frame frame; log.Next(frame);) content.push_back(frame.SerializeAsString());
  for (const v1::ReferencePose& pose : log.ReadReferencePoses()) {
    content.push_back(pose.SerializeAsString());
  }
  return content;
}

/// Six sweeps that fill a chunk each, with a frame of each other kind and a reference pose after.
std::vector<v1::Frame> WriteLogWithLargeSweeps(const std::filesystem::path& path) {
  LogWriter writer(path, {});
  std::vector<v1::Frame> frames;
  for (int i = 0; i < 6; ++i) {
    v1::Sweep& sweep = *frames.emplace_back().mutable_sweep();
    sweep.set_time_ns(i);
    for (int point = 0; point < 70'000; ++point) sweep.add_x_m(static_cast<float>(point));
    frames.emplace_back().mutable_imu()->set_arrival_time_ns(100 - i);
    frames.emplace_back().mutable_gnss_fix()->set_satellites(i);
    frames.emplace_back().mutable_wheel_speed()->set_speed_mps(i);
    frames.emplace_back().mutable_gnss_raw()->set_time_ns(i);
    for (size_t index = frames.size() - 5; index < frames.size(); ++index)
      writer.Write(frames[index]);
    v1::ReferencePose reference;
    reference.set_time_ns(50 - i);
    reference.mutable_position();
    reference.mutable_q_enu_body()->set_w(1);
    writer.Write(reference);
  }
  writer.Commit();
  return frames;
}

TEST(Log, GivesFramesBackInTheOrderTheyWereWritten) {
  const ScratchFolder folder;
  const std::vector<v1::Frame> frames = WriteLogWithLargeSweeps(folder / "log");
  LogReader log(folder / "log");
  EXPECT_EQ(log.sweep_count(), 6);
  v1::Frame frame;
  for (const v1::Frame& written : frames) {
    ASSERT_TRUE(log.Next(frame));
    ASSERT_TRUE(frame.SerializeAsString() == written.SerializeAsString());
  }
  EXPECT_FALSE(log.Next(frame));
  EXPECT_EQ(log.share_read(), 1);
  EXPECT_EQ(log.ReadReferencePoses().front().time_ns(), 45);
}

TEST(Log, SelectsKindsAndSweeps) {
  const ScratchFolder folder;
  WriteLogWithLargeSweeps(folder / "log");
  LogReader log(folder / "log", {.kinds = {v1::Frame::kSweep}, .sweeps = Slice::Parse("-5::2")});
  std::vector<uint64_t> numbers;
  for (v1::Frame frame; log.Next(frame);) {
    EXPECT_EQ(frame.sweep().time_ns(), log.sweep_number());
    numbers.push_back(log.sweep_number());
  }
  EXPECT_THAT(numbers, ::testing::ElementsAre(1, 3, 5));
}

TEST(Log, ReadsTheReferenceAndTheImuWithoutUnpackingASweep) {
  const ScratchFolder folder;
  WriteLogWithLargeSweeps(folder / "log");
  std::string bytes = ReadFile(folder / "log", kMaxTestLogBytes);
  bytes[bytes.size() / 4] ^= 1;  // In the second sweep.
  WriteFile(folder / "log", bytes);
  LogReader log(folder / "log", {.kinds = {v1::Frame::kImu}});
  EXPECT_EQ(log.ReadReferencePoses().size(), 6);
  int samples = 0;
  for (v1::Frame frame; log.Next(frame);) ++samples;
  EXPECT_EQ(samples, 6);
  EXPECT_THAT(ErrorOf([&] { ContentOf(folder / "log"); }), HasSubstr("damaged"));
}

TEST(Log, VersionOneStaysReadableInEachLayoutOfMcap) {
  const LogReader log(Fixture("core/log/data/log_v1.mcap"));
  EXPECT_EQ(log.header().format_version(), 1);
  EXPECT_EQ(log.rig().body_height_m(), 0.93);
  EXPECT_EQ(log.ReadReferencePoses().front().position().height_m(), 100);
  const std::vector<std::string> content = ContentOf(log.path());
  EXPECT_EQ(content.size(), 12);
  for (const char* name : {"core/log/data/log_v1_lz4.mcap", "core/log/data/log_v1_plain.mcap"}) {
    EXPECT_EQ(ContentOf(Fixture(name)), content) << name;
    EXPECT_EQ(LogReader(Fixture(name)).sweep_count(), 3) << name;
  }
}

TEST(Log, DamageAnywhereIsNamedOrHarmless) {
  const ScratchFolder folder;
  const std::string path = folder / "log";
  for (const char* name : {"core/log/data/log_v1.mcap", "core/log/data/log_v1_lz4.mcap"}) {
    const std::string sound = ReadFile(Fixture(name), kMaxTestLogBytes);
    const std::vector<std::string> content = ContentOf(Fixture(name));
    for (size_t place = 0; place < sound.size(); place += 7) {
      std::string bytes = sound;
      bytes[place] ^= 0x41;
      std::ofstream(path, std::ios::binary) << bytes;
      const std::string error = ErrorOf([&] { EXPECT_EQ(ContentOf(path), content) << place; });
      ASSERT_THAT(error, ::testing::AnyOf("no error", StartsWith(path + ": "))) << place;
    }
    for (size_t size = 1; size < sound.size(); size += 97) {
      std::ofstream(path, std::ios::binary) << sound.substr(0, size);
      ASSERT_THAT(ErrorOf([&] { ContentOf(path); }), StartsWith(path + ": it is cut short"));
    }
  }
}

/// The error on opening an MCAP file with this one message.
std::string ErrorForHeader(const std::string& topic, const v1::LogHeader& header) {
  const ScratchFolder folder;
  mcap::Writer writer(folder / "log");
  const uint16_t id = writer.AddChannel({.topic = topic, .schema_name = "wayfix.v1.LogHeader"}, 0);
  writer.Write(id, 0, 0, header.SerializeAsString());
  writer.Commit();
  return ErrorOf([&] { LogReader(folder / "log").ReadReferencePoses(); });
}

TEST(Log, RefusesNewerVersionsOtherFilesAndSenselessRigs) {
  v1::LogHeader header;
  header.set_format_version(3);
  EXPECT_THAT(ErrorForHeader("/header", header), HasSubstr("is a log of format version 3"));
  EXPECT_THAT(ErrorForHeader("/points", header), HasSubstr("no wayfix log"));
  header.set_format_version(1);
  EXPECT_THAT(ErrorForHeader("/header", header), HasSubstr("has no reference poses"));
  header.mutable_rig()->mutable_t_body_lidar();
  EXPECT_THAT(ErrorForHeader("/header", header), HasSubstr("not a unit quaternion"));
  EXPECT_THAT(ErrorOf([] { ContentOf(Fixture("core/log/data/README.md")); }),
              HasSubstr("not an MCAP"));
}

TEST(Log, RefusesAChunkOverTheLimitBeforeUnpackingIt) {
  std::string chunk(16, '\0');
  AppendBytes<uint64_t>(chunk, uint64_t{1} << 40);
  chunk.append(16, '\0');
  EXPECT_THAT(ErrorOf([&] { mcap::UnpackChunk(chunk); }), HasSubstr("over the limit"));
}

TEST(Log, VersionTwoStaysReadableWithItsLidarsAndClocks) {
  LogReader log(Fixture("core/log/data/log_v2.mcap"));
  EXPECT_EQ(log.header().format_version(), 2);
  EXPECT_EQ(log.rig().more_lidars(0).name(), "rear");
  const auto times_ms = [&](FrameSelection selection) {
    selection.kinds = {v1::Frame::kImu, v1::Frame::kSweep};
    log.Select(selection);
    std::vector<int64_t> times;
    for (v1::Frame frame; log.Next(frame);) {
      times.push_back((frame.imu().time_ns() + frame.sweep().time_ns()) / 1'000'000);
    }
    return times;
  };
  using ::testing::ElementsAre;
  EXPECT_THAT(times_ms({.first_sweep = 3}), ElementsAre(1000, 2000, 3000, 3000));
  EXPECT_THAT(times_ms({.sweeps = Slice::Parse("0::2"), .on_one_clock = true}),
              ElementsAre(980, 1010, 1030, 3010, 3030));
}

TEST(Log, IsOfVersionTwoOnlyWhereVersionOneWouldBeMisread) {
  const ScratchFolder folder;
  const auto version_with = [&](const v1::Rig& rig) {
    v1::LogHeader header;
    *header.mutable_rig() = rig;
    LogWriter(folder / "log", header).Commit();
    return LogReader(folder / "log").header().format_version();
  };
  v1::Rig rig = LogReader(Fixture("core/log/data/log_v2.mcap")).rig();
  ClearClockOffsets(rig);
  EXPECT_EQ(version_with(rig), 2);
  rig.clear_more_lidars();
  EXPECT_EQ(version_with(rig), 1);
  rig.set_imu_clock_offset_s(0.01);
  EXPECT_EQ(version_with(rig), 2);
}

}  // namespace
}  // namespace wayfix::test
