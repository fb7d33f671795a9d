// What the live service reads: messages off the socket, keys, addresses and its own files.

#include <array>

#include "core/base/file.h"
#include "core/fusion/frame_input.h"
#include "core/log/log_format.h"
#include "core/log/mcap_writer.h"
#include "core/runtime/last_pose.h"
#include "core/runtime/notes.h"
#include "core/runtime/packet.h"
#include "core/runtime/replay.h"
#include "core/runtime/zmq/address.h"
#include "core/runtime/zmq/keys.h"
#include "test/fuzz/target.h"

namespace wayfix::fuzz {
namespace {

v1::Imu RestingImu(int step) {
  v1::Imu imu;
  imu.set_time_ns(1'700'000'000'000'000'000 + step * 10'000'000);
  imu.mutable_specific_force_mps2()->set_z(9.8);
  imu.mutable_angular_rate_radps();
  return imu;
}

void ParsePacket(std::string_view input) {
  const std::optional<v1::Frame::ContentCase> kind = live::KindOf(input);
  if (!kind) throw Error("it is no frame");
  const v1::Frame frame = live::Parse({.kind = *kind, .bytes = {input}});
  Require(frame.content_case() == *kind || frame.content_case() == v1::Frame::CONTENT_NOT_SET,
          "its first bytes tell its kind");
}

Seeds PacketSeeds() {
  v1::Frame imu;
  *imu.mutable_imu() = RestingImu(0);
  v1::Frame sweep;
  sweep.mutable_sweep()->mutable_x_m()->Resize(4, 1);
  return {imu.SerializeAsString(), sweep.SerializeAsString()};
}

void ParseKey(std::string_view input) {
  const bool is_secret = TakeChoice(input, 2) == 1;
  const std::filesystem::path path = Store("key", input);
  std::filesystem::permissions(path, std::filesystem::perms::owner_read);
  const std::string key =
      is_secret ? live::ReadSecretKey(path).public_key : live::ReadPublicKey(path);
  Require(key.size() == 32, "a key has 32 bytes");
}

Seeds KeySeeds() {
  live::WriteNewKeyPair(Scratch("pair"));
  return {'\0' + ReadFile(Scratch("pair.public"), 4096),
          '\1' + ReadFile(Scratch("pair.secret"), 4096)};
}

/// It only judges the text, and opens no socket.
void ParseAddress(std::string_view input) {
  input = input.substr(0, input.find('\0'));  // As on a command line.
  live::RequireProtection(std::string(input), false);
  Require(input.starts_with("ipc://") || input.starts_with("tcp://127.") ||
              input.starts_with("tcp://[::1]"),
          "only a local address needs no key");
}

Seeds AddressSeeds() { return {"ipc://frames", "tcp://127.0.0.1:5555", "tcp://[::1]:5555"}; }

void ParseLastPose(std::string_view input) {
  Require(ToHint(live::ReadLastPose(Store("last_pose", input))).has_value(), "it is a usable hint");
}

Seeds LastPoseSeeds() { return {FixtureBytes("core/runtime/data/last_pose_v1.txtpb")}; }

/// The first byte of each piece chooses its topic, and the rest is the message.
void ParseRecording(std::string_view input) {
  const std::array<std::pair<std::string_view, std::string>, 6> topics{
      {{kHeaderTopic, "LogHeader"},
       {live::kSetupTopic, "LiveSetup"},
       {live::kStepTopic, "LiveStep"},
       {live::kEstimateTopic, "Estimate"},
       {"/imu", "Imu"},
       {"/sweep", "Sweep"}}};
  mcap::Writer writer(Scratch("recording"));
  for (const auto& [topic, type] : topics) {
    writer.AddChannel({.topic = std::string(topic), .schema_name = "wayfix.v1." + type}, 0);
  }
  for (std::string_view piece : SplitPieces(input)) {
    const size_t topic = TakeChoice(piece, topics.size());
    writer.Write(topic + 1, 0, 0, piece);
  }
  writer.Commit();

  LogReader log(Scratch("recording"));
  live::ReadSetup(log);
  Localizer localizer({}, log.rig());
  uint64_t frames = 0;
  live::Replay(log, localizer,
               {[](const v1::Estimate&) {},
                [&](const v1::Frame&, uint64_t, const LocalizerOutput&) { ++frames; }});
  Require(frames >= log.Count(v1::Frame::kImu) + log.sweep_count(), "each frame has its turn");
}

Seeds RecordingSeeds() {
  v1::LogHeader header;
  header.set_format_version(kLogFormatVersion);
  v1::LiveSetup setup;
  setup.set_format_version(live::kNotesFormatVersion);
  v1::LiveStep step;
  step.add_skipped_frames(2);
  step.set_handover_after_frame(2);
  return {JoinPieces({'\0' + header.SerializeAsString(), '\1' + setup.SerializeAsString(),
                      '\4' + RestingImu(0).SerializeAsString(), "\3", "\5",
                      '\4' + RestingImu(1).SerializeAsString(), '\2' + step.SerializeAsString()})};
}

}  // namespace

std::vector<Target> LiveTargets() {
  return {{"packet", ParsePacket, PacketSeeds},
          {"key", ParseKey, KeySeeds},
          {"address", ParseAddress, AddressSeeds},
          {"last_pose", ParseLastPose, LastPoseSeeds},
          {"recording", ParseRecording, RecordingSeeds}};
}

}  // namespace wayfix::fuzz
