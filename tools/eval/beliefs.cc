#include "tools/eval/beliefs.h"

#include <algorithm>
#include <cmath>

#include "core/base/bytes.h"
#include "core/base/compression.h"

namespace wayfix::eval {
namespace {

constexpr std::string_view kBeliefsMagic = "WFXBELIF";
constexpr uint32_t kBeliefsVersion = 1;
constexpr size_t kMaxBeliefsBytes = size_t{2} << 30;
constexpr int kBeliefsZstdLevel = 3;

char LevelOf(float probability, float peak) {
  const double share = 1 + std::log10(probability / peak) / kBeliefDecades;
  return static_cast<char>(share > 0 ? std::lround(255 * share) : 0);  // NaN gives 0 too.
}

}  // namespace

BeliefWriter::BeliefWriter(const std::filesystem::path& path, float cell_size_m) : file_(path) {
  std::string header(kBeliefsMagic);
  AppendBytes(header, kBeliefsVersion);
  AppendBytes(header, cell_size_m);
  file_.Write(header);
}

void BeliefWriter::Add(uint64_t sweep, std::span<const float> probabilities) {
  const float peak = std::ranges::max(probabilities);
  std::string levels;
  for (const float probability : probabilities) levels += LevelOf(probability, peak);

  std::string record;
  AppendBytes(record, sweep);
  AppendBytes(record, static_cast<uint8_t>(std::lround(std::sqrt(probabilities.size()))));
  AppendBytes(record, peak);
  record += ZstdCompress(levels, kBeliefsZstdLevel);
  std::string prefix;
  AppendBytes(prefix, static_cast<uint32_t>(record.size()));
  AppendBytes(prefix, Crc32(record));
  file_.Write(prefix + record);
}

BeliefReader::BeliefReader(const std::filesystem::path& path) : path_(path) {
  const std::string bytes = ReadFile(path, kMaxBeliefsBytes);
  try {
    Parse(bytes);
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

void BeliefReader::Parse(std::string_view bytes) {
  if (!bytes.starts_with(kBeliefsMagic)) throw Error("is not the beliefs of a run");
  ByteReader file(bytes.substr(kBeliefsMagic.size()));
  if (const auto version = file.Read<uint32_t>(); version > kBeliefsVersion) {
    throw Error("has format version {}, and this wayfix reads up to {}; upgrade it", version,
                kBeliefsVersion);
  }
  cell_size_m_ = file.Read<float>();
  if (!std::isfinite(cell_size_m_) || cell_size_m_ <= 0) throw Error("its header is damaged");
  while (!file.rest().empty()) {
    const auto size = file.Read<uint32_t>();
    const auto crc = file.Read<uint32_t>();
    ByteReader fields(file.Take(size));
    if (Crc32(fields.rest()) != crc) throw Error("record {} is damaged", records_.size() + 1);
    Record& record = records_[fields.Read<uint64_t>()];
    record.side = fields.Read<uint8_t>();
    record.peak_probability = fields.Read<float>();
    record.packed_levels = fields.rest();
    largest_side_ = std::max(largest_side_, record.side);
  }
}

std::optional<Belief> BeliefReader::Find(uint64_t sweep) const {
  const auto found = records_.find(sweep);
  if (found == records_.end()) return std::nullopt;
  const auto& [side, peak_probability, packed_levels] = found->second;
  try {
    return Belief{side, peak_probability, ZstdDecompress(packed_levels, side * side)};
  } catch (const Error& error) {
    throw Error("{}: sweep {}: {}", path_.string(), sweep, error.what());
  }
}

}  // namespace wayfix::eval
