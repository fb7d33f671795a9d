// Small files that ask for far more memory than the limits allow. The program gets too little to
// give in to them.

#include <gmock/gmock.h>
#include <sys/resource.h>
#include <unistd.h>
#include <zlib.h>

#include <fstream>

#include "core/base/bytes.h"
#include "core/base/file.h"
#include "core/log/mcap_writer.h"
#include "core/map/envelope.h"
#include "test/support/files.h"
#include "test/support/program/program.h"
#include "wayfix/v1/frame.pb.h"

namespace wayfix::test {
namespace {

class Limits : public ::testing::Test {
 protected:
  static constexpr size_t kMiB = size_t{1} << 20;

  /// The cap counts from this process's own size, since a sanitizer reserves terabytes.
  static ProgramResult RunCapped(std::vector<std::string> arguments) {
    size_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    rlimit before{};
    getrlimit(RLIMIT_AS, &before);
    const rlimit capped{pages * getpagesize() + 768 * kMiB, before.rlim_max};
    EXPECT_EQ(setrlimit(RLIMIT_AS, &capped), 0);
    ProgramResult result = RunWayfix(std::move(arguments));
    setrlimit(RLIMIT_AS, &before);
    return result;
  }

  static std::string Repeated(std::string_view piece, size_t bytes) {
    std::string all(piece);
    while (all.size() < bytes) all += all;
    return all;
  }

  /// A field of Protobuf's that has a length.
  static std::string Nested(int number, const std::string& content) {
    v1::LogHeader carrier;
    carrier.GetReflection()->MutableUnknownFields(&carrier)->AddLengthDelimited(number, content);
    return carrier.SerializeAsString();
  }

  /// Localizes a log of a header, an IMU sample and a message of raw GNSS data.
  ProgramResult LocalizeWith(std::string_view message) const {
    mcap::Writer writer(input);
    const auto write = [&](const std::string& on, const std::string& name, std::string_view bytes) {
      writer.Write(writer.AddChannel({.topic = on, .schema_name = "wayfix.v1." + name}, 0), 0, 0,
                   bytes);
    };
    v1::LogHeader header;
    header.set_format_version(1);
    write("/header", "LogHeader", header.SerializeAsString());
    write("/imu", "Imu", "");
    write("/gnss_raw", "GnssRaw", message);
    writer.Commit();
    return RunCapped({"localize", input, "-o", output});
  }

  /// Localizes an MCAP file of these records, with no summary.
  ProgramResult LocalizeRecords(const std::string& records) const {
    const std::string magic(mcap::kMagic);
    WriteFile(input,
              magic + records +
                  McapRecord(mcap::Opcode::kFooter, std::string(mcap::kFooterContentBytes, '\0')) +
                  magic);
    return RunCapped({"localize", input, "-o", output});
  }

  static std::string McapRecord(mcap::Opcode opcode, const std::string& content) {
    std::string record(1, static_cast<char>(opcode));
    AppendBytes<uint64_t>(record, content.size());
    return record + content;
  }

  ScratchFolder folder;
  std::string input = folder / "input";
  std::string output = folder / "output";
};

TEST_F(Limits, FrameSize) {
  EXPECT_TRUE(FailsWith(LocalizeWith(std::string(97 * kMiB, '\0')), "over the limit of 100663296"));
}

TEST_F(Limits, FieldsInAFrame) {
  // Each of these signals would take 80 bytes.
  const std::string epoch = Nested(3, Repeated(Nested(2, ""), 32 * kMiB));
  EXPECT_TRUE(FailsWith(LocalizeWith(epoch), "more fields than the limit"));
}

TEST_F(Limits, PointCount) {
  std::filesystem::copy(Fixture("core/formats/import/data/kitti"), input,
                        std::filesystem::copy_options::recursive);
  std::filesystem::resize_file(input + "/drive/velodyne_points/data/0000000001.bin", 4096 * kMiB);
  EXPECT_TRUE(FailsWith(RunCapped({"import", "kitti", input + "/drive", "-o", output}),
                        "over the limit of 67108864"));
}

TEST_F(Limits, SearchWindow) {
  for (const std::string setting :
       {"lidar.search.window_cells=100001", "lidar.wide_search.max_radius_m=100001"}) {
    EXPECT_TRUE(FailsWith(RunCapped({"localize", Fixture("drives/data/drive.mcap"), "--map",
                                     Fixture("drives/data/map"), "-o", output, "--set", setting}),
                          "is 100001, but must be between"));
  }
}

TEST_F(Limits, UnpackedChunk) {
  for (const std::string compression : {"zstd", "lz4"}) {
    for (const uint64_t size : {4096 * kMiB, 200 * kMiB}) {
      std::string chunk(16, '\0');
      AppendBytes(chunk, size);
      AppendBytes<uint32_t>(chunk, 0);
      AppendBytes<uint32_t>(chunk, compression.size());
      chunk += compression + std::string(8, '\0');
      EXPECT_TRUE(FailsWith(LocalizeRecords(McapRecord(mcap::Opcode::kChunk, chunk)),
                            size > 256 * kMiB ? "over the limit" : "cannot unpack to the stated"));
    }
  }
}

TEST_F(Limits, ChannelsThatShareALargeSchema) {
  std::string schema;
  AppendBytes<uint16_t>(schema, 1);
  AppendBytes<uint64_t>(schema, 0);  // No name and no encoding.
  AppendBytes<uint32_t>(schema, kMiB);
  std::string records = McapRecord(mcap::Opcode::kSchema, schema + std::string(kMiB, 's'));
  for (uint16_t id = 0; id < 4096; ++id) {
    std::string channel;
    AppendBytes(channel, id);
    AppendBytes<uint16_t>(channel, 1);
    records += McapRecord(mcap::Opcode::kChannel, channel + std::string(12, '\0'));
  }
  EXPECT_TRUE(FailsWith(LocalizeRecords(records), "their schemas are over the limit"));
}

TEST_F(Limits, UnpackedMapIndex) {
  std::string file = Seal(kIndexFile, {Repeated(Nested(5, ""), 64 * kMiB)});
  WriteFile(folder / "map.index", file);
  EXPECT_TRUE(FailsWith(RunCapped({"map", "info", folder.path()}), "more fields than the limit"));
  WriteFile(folder / "map.index", file.replace(kIndexFile.magic.size() + 4, 4, 4, '\xFF'));
  EXPECT_TRUE(FailsWith(RunCapped({"map", "info", folder.path()}), "over the limit"));
}

TEST_F(Limits, UnpackedRinexInUtf16) {
  std::string wide;
  for (const char letter : fmt::format("{:60}RINEX VERSION / TYPE\n", "     3.04           O")) {
    wide += {letter, '\0'};
  }
  wide = Repeated(wide, kMiB);
  gzFile packed = gzopen(input.c_str(), "wb9");
  gzwrite(packed, wide.data(), wide.size());
  gzclose(packed);
  // Gzip files may be joined end to end.
  const std::string member = ContentOf(input);
  WriteFile(input, Repeated(member, 1024 * member.size()));
  EXPECT_TRUE(FailsWith(RunCapped({"rtk", "--rover", input, "--base", input, "-o", output}),
                        "over the limit of 128 MiB"));
}

TEST_F(Limits, LinesAndCellsInATable) {
  std::ofstream(input) << std::string(32 * kMiB, ',') << 1 << std::string(64 * kMiB, '\n');
  EXPECT_TRUE(FailsWith(RunCapped({"import", "csv", "--imu", input, "-o", output}),
                        "line 1: it is over the limit"));
}

}  // namespace
}  // namespace wayfix::test
