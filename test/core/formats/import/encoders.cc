#include "test/core/formats/import/encoders.h"

#include <lzf.h>
#include <sqlite3.h>

#include <algorithm>
#include <map>

#include "core/base/bytes.h"
#include "core/log/mcap_writer.h"

namespace wayfix::test {
namespace {

constexpr int64_t kSecondNs = 1'000'000'000;

template <typename Number>
std::string BytesOf(Number value) {
  std::string bytes;
  AppendBytes(bytes, value);
  return bytes;
}

template <typename Number>
std::string BytesAs(double value) {
  return BytesOf(static_cast<Number>(value));
}

std::string ScalarBytes(cloud::Scalar type, double value) {
  constexpr std::array kEncoders{
      BytesAs<int8_t>,   BytesAs<uint8_t>, BytesAs<int16_t>, BytesAs<uint16_t>, BytesAs<int32_t>,
      BytesAs<uint32_t>, BytesAs<float>,   BytesAs<double>,  BytesAs<int64_t>,  BytesAs<uint64_t>};
  return kEncoders.at(static_cast<size_t>(type) - 1)(value);
}

std::string Sized(const std::string& bytes) { return BytesOf<uint32_t>(bytes.size()) + bytes; }

std::string Ros1Time(int64_t time_ns) {
  return BytesOf<uint32_t>(time_ns / kSecondNs) + BytesOf<uint32_t>(time_ns % kSecondNs);
}

class FieldWriter {
 public:
  explicit FieldWriter(bool is_cdr) : is_cdr_(is_cdr) {}

  template <typename Number>
  void Add(Number value) {
    while (is_cdr_ && bytes_.size() % sizeof value != 0) bytes_ += '\0';
    AppendBytes(bytes_, value);
  }

  void AddBytes(const std::string& bytes) {
    Add<uint32_t>(bytes.size());
    bytes_ += bytes;
  }

  void AddName(const std::string& name) { AddBytes(is_cdr_ ? name + '\0' : name); }

  void AddHeader(int64_t stamp_ns, const std::string& frame) {
    if (!is_cdr_) Add<uint32_t>(0);
    Add<uint32_t>(stamp_ns / kSecondNs);
    Add<uint32_t>(stamp_ns % kSecondNs);
    AddName(frame);
  }

  void AddDoubles(const std::vector<double>& values) {
    for (const double value : values) Add(value);
  }

  void AddZeros(size_t count) { AddDoubles(std::vector<double>(count)); }

  std::string Finish() const { return is_cdr_ ? std::string("\0\1\0\0", 4) + bytes_ : bytes_; }

 private:
  bool is_cdr_;
  std::string bytes_;
};

std::string Ros1RecordOf(char op, const std::vector<std::string>& fields, const std::string& data) {
  std::string header = Sized(std::string("op=") + op);
  for (const std::string& field : fields) header += Sized(field);
  return Sized(header) + Sized(data);
}

std::string Ros1Start(uint64_t index_offset, uint32_t connections, uint32_t chunks) {
  return "#ROSBAG V2.0\n" +
         Ros1RecordOf(3,
                      {"index_pos=" + BytesOf(index_offset), "conn_count=" + BytesOf(connections),
                       "chunk_count=" + BytesOf(chunks)},
                      "");
}

struct Ros1Content {
  std::string records;
  std::string connections;
  std::map<uint32_t, uint32_t> counts;
};

Ros1Content Ros1ContentOf(const std::vector<BagMessage>& messages) {
  Ros1Content content;
  std::map<std::string, uint32_t> ids;
  for (const BagMessage& message : messages) {
    const auto [id, is_new] = ids.try_emplace(message.topic, ids.size());
    const std::string conn = "conn=" + BytesOf(id->second);
    if (is_new) {
      const std::string connection =
          Ros1RecordOf(7, {conn, "topic=" + message.topic}, Sized("type=" + message.type));
      content.records += connection;
      content.connections += connection;
    }
    content.records +=
        Ros1RecordOf(2, {conn, "time=" + Ros1Time(message.recorded_ns)}, message.bytes);
    ++content.counts[id->second];
  }
  return content;
}

std::string Ros1Chunk(const std::string& records) {
  return Ros1RecordOf(5, {"compression=none", "size=" + BytesOf<uint32_t>(records.size())},
                      records);
}

}  // namespace

std::string PackPoints(const std::vector<CloudColumn>& columns, size_t point_step,
                       bool big_endian) {
  std::string bytes(columns.front().values.size() * point_step, '\x7f');
  for (const auto& [field, values] : columns) {
    for (size_t i = 0; i < values.size(); ++i) {
      std::string value = ScalarBytes(field.type, values[i]);
      if (big_endian) std::ranges::reverse(value);
      bytes.replace(i * point_step + field.offset, value.size(), value);
    }
  }
  return bytes;
}

std::string EncodePcd(const std::vector<CloudColumn>& columns, const std::string& encoding) {
  const size_t points = columns.front().values.size();
  std::array<std::string, 3> lines;
  std::vector<std::string> rows(points);
  std::string planes;
  size_t point_step = 0;
  for (const auto& [field, values] : columns) {
    const size_t size = ScalarBytes(field.type, 0).size();
    lines[0] += " " + field.name;
    lines[1] += fmt::format(" {}", size);
    lines[2] += fmt::format(" {}", "IUIUIUFFIU"[static_cast<size_t>(field.type) - 1]);
    point_step += size;
    for (size_t i = 0; i < points; ++i) {
      rows[i] += fmt::format("{} ", values[i]);
      planes += ScalarBytes(field.type, values[i]);
    }
  }
  std::string file = fmt::format(
      "# .PCD v0.7\nVERSION 0.7\nFIELDS{0}\nSIZE{1}\nTYPE{2}\nWIDTH {3}\nHEIGHT 1\nPOINTS "
      "{3}\nDATA {4}\n",
      lines[0], lines[1], lines[2], points, encoding);
  if (encoding == "binary") return file + PackPoints(columns, point_step);
  if (encoding == "ascii") {
    for (const std::string& row : rows) file += row + "\n";
    return file;
  }
  std::string packed(2 * planes.size() + 16, '\0');
  packed.resize(lzf_compress(planes.data(), planes.size(), packed.data(), packed.size()));
  return file + BytesOf<uint32_t>(packed.size()) + BytesOf<uint32_t>(planes.size()) + packed;
}

std::vector<CloudColumn> SmallCloud() {
  return {{{"x", 0}, {10, 0, -7.5}},
          {{"y", 4}, {0, 12, 1}},
          {{"z", 8}, {-1.5, -1.75, 2}},
          {{"intensity", 12}, {10, 200, 30}},
          {{"time", 16}, {0, 0.0625, 0.1}}};
}

BagMessage MessageEncoder::Cloud(int64_t stamp_ns, const std::vector<CloudColumn>& columns,
                                 size_t point_step, const std::string& frame) const {
  const size_t points = columns.front().values.size();
  FieldWriter fields(is_cdr);
  fields.AddHeader(stamp_ns, frame);
  fields.Add<uint32_t>(1);
  fields.Add<uint32_t>(points);
  fields.Add<uint32_t>(columns.size());
  for (const CloudColumn& column : columns) {
    fields.AddName(column.field.name);
    fields.Add<uint32_t>(column.field.offset);
    fields.Add(static_cast<uint8_t>(column.field.type));
    fields.Add<uint32_t>(1);
  }
  fields.Add<uint8_t>(0);
  fields.Add<uint32_t>(point_step);
  fields.Add<uint32_t>(points * point_step);
  fields.AddBytes(PackPoints(columns, point_step));
  fields.Add<uint8_t>(1);
  return {"/points", "sensor_msgs/PointCloud2", stamp_ns, fields.Finish()};
}

BagMessage MessageEncoder::Imu(int64_t stamp_ns, const std::array<double, 3>& force_mps2) const {
  FieldWriter fields(is_cdr);
  fields.AddHeader(stamp_ns, "imu");
  fields.AddZeros(4 + 9);
  fields.AddDoubles({0.01, 0.02, 0.03});
  fields.AddZeros(9);
  fields.AddDoubles({force_mps2.begin(), force_mps2.end()});
  fields.AddZeros(9);
  return {"/imu", "sensor_msgs/Imu", stamp_ns, fields.Finish()};
}

BagMessage MessageEncoder::Fix(int64_t stamp_ns, double latitude_deg, double longitude_deg,
                               double height_m, double sigma_m, int status) const {
  const double variance_m2 = sigma_m * sigma_m;
  FieldWriter fields(is_cdr);
  fields.AddHeader(stamp_ns, "antenna");
  fields.Add(static_cast<int8_t>(status));
  fields.Add<uint16_t>(1);
  fields.AddDoubles({latitude_deg, longitude_deg, height_m});
  fields.AddDoubles({variance_m2, 0, 0, 0, variance_m2, 0, 0, 0, variance_m2});
  fields.Add<uint8_t>(2);
  return {"/fix", "sensor_msgs/NavSatFix", stamp_ns, fields.Finish()};
}

BagMessage MessageEncoder::Odometry(int64_t stamp_ns, const std::string& child,
                                    const PoseValues& pose) const {
  FieldWriter fields(is_cdr);
  fields.AddHeader(stamp_ns, "map");
  fields.AddName(child);
  fields.AddDoubles({pose.begin(), pose.end()});
  fields.AddZeros(36 + 6 + 36);
  return {"/odometry", "nav_msgs/Odometry", stamp_ns, fields.Finish()};
}

BagMessage MessageEncoder::Speed(int64_t stamp_ns, const std::string& type, double forward_mps,
                                 double left_mps) const {
  FieldWriter fields(is_cdr);
  fields.AddHeader(stamp_ns, "odom");
  if (type.ends_with("VelocityReport")) {
    for (const double value : {forward_mps, left_mps, 0.0}) fields.Add(static_cast<float>(value));
  } else {
    if (type.ends_with("Odometry")) {
      fields.AddName("base_link");
      fields.AddDoubles({0, 0, 0, 0, 0, 0, 1});
      fields.AddZeros(36);
    }
    fields.AddDoubles({forward_mps, left_mps, 0, 0, 0, 0});
    if (!type.ends_with("TwistStamped")) fields.AddZeros(36);
  }
  return {"/wheels", type, stamp_ns, fields.Finish()};
}

BagMessage MessageEncoder::Transform(int64_t stamp_ns, const std::string& parent,
                                     const std::string& child, const PoseValues& pose) const {
  FieldWriter fields(is_cdr);
  fields.Add<uint32_t>(1);
  fields.AddHeader(stamp_ns, parent);
  fields.AddName(child);
  fields.AddDoubles({pose.begin(), pose.end()});
  return {"/tf_static", "tf2_msgs/TFMessage", stamp_ns, fields.Finish()};
}

std::vector<BagMessage> MessageEncoder::SmallRecording() const {
  std::vector<BagMessage> messages{
      Transform(kStartNs, "base_link", "imu", {1, 0, 0.5, 0, 0, 0, 1}),
      Transform(kStartNs, "base_link", "lidar", {1.5, 0.25, 2, 0, 0, 0, 1}),
      Transform(kStartNs, "base_link", "antenna", {0, 0, 2, 0, 0, 0, 1})};
  for (int step = 0; step < 3; ++step) {
    const int64_t time_ns = kStartNs + step * kSecondNs / 10;
    messages.push_back(Imu(time_ns, {0.5, 0.25, 9.8}));
    messages.push_back(Fix(time_ns, 48, 11, 502, 0.02));
    messages.push_back(Odometry(time_ns, "base_link", {0.5 * step, 0, 0, 0, 0, 0, 1}));
    messages.push_back(Cloud(time_ns, SmallCloud(), 20));
  }
  return messages;
}

std::string EncodeUnfinishedRos1Bag(const std::vector<BagMessage>& messages) {
  return Ros1Start(0, 0, 0) + Ros1Chunk("") + Ros1ContentOf(messages).records;
}

std::string EncodeRos1Bag(const std::vector<BagMessage>& messages) {
  const Ros1Content content = Ros1ContentOf(messages);
  const uint64_t chunk_offset = Ros1Start(0, 0, 0).size();
  const std::string chunk = Ros1Chunk(content.records);
  std::string counts;
  for (const auto& [id, count] : content.counts) counts += BytesOf(id) + BytesOf(count);
  const int64_t start_ns = std::ranges::min(messages, {}, &BagMessage::recorded_ns).recorded_ns;
  return Ros1Start(chunk_offset + chunk.size(), content.counts.size(), 1) + chunk +
         content.connections +
         Ros1RecordOf(6, {"chunk_pos=" + BytesOf(chunk_offset), "start_time=" + Ros1Time(start_ns)},
                      counts);
}

void WriteMcapBag(const std::filesystem::path& path, const std::vector<BagMessage>& messages) {
  mcap::Writer writer(path);
  std::map<std::string, uint16_t> ids;
  for (const BagMessage& message : messages) {
    if (!ids.contains(message.topic)) {
      // A lane for each topic gives chunks that overlap in time.
      const int lane = static_cast<int>(ids.size());
      ids[message.topic] =
          writer.AddChannel({message.topic, "cdr", message.type, "ros2msg", ""}, lane);
    }
    writer.Write(ids[message.topic], message.recorded_ns, message.recorded_ns, message.bytes);
  }
  writer.Commit();
}

void WriteSqliteBag(const std::filesystem::path& path, const std::vector<BagMessage>& messages) {
  std::string sql =
      "PRAGMA page_size = 512; PRAGMA synchronous = OFF; BEGIN;"
      "CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format);"
      "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data);";
  std::map<std::string, size_t> ids;
  for (const BagMessage& message : messages) {
    const auto [id, is_new] = ids.try_emplace(message.topic, ids.size() + 1);
    if (is_new) {
      sql += fmt::format("INSERT INTO topics VALUES({}, '{}', '{}', 'cdr');", id->second,
                         message.topic, message.type);
    }
    sql += fmt::format("INSERT INTO messages VALUES(NULL, {}, {}, x'", id->second,
                       message.recorded_ns);
    for (const unsigned char byte : message.bytes) sql += fmt::format("{:02x}", byte);
    sql += "');";
  }
  sqlite3* database = nullptr;
  sqlite3_open(path.c_str(), &database);
  const int result = sqlite3_exec(database, (sql + "COMMIT;").c_str(), nullptr, nullptr, nullptr);
  sqlite3_close(database);
  if (result != SQLITE_OK)
    throw Error("{}: cannot write: {}", path.string(), sqlite3_errstr(result));
}

std::string NmeaLine(const std::string& body) {
  int sum = 0;
  for (const char letter : body) sum ^= letter;
  return fmt::format("${}*{:02X}\r\n", body, sum);
}

}  // namespace wayfix::test
