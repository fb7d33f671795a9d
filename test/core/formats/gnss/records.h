#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "core/formats/gnss/gnss_file.h"

namespace wayfix::gnss {

template <typename Kind>
std::vector<Kind> Only(const std::vector<Record>& records) {
  std::vector<Kind> found;
  for (const Record& record : records) {
    if (const auto* wanted = std::get_if<Kind>(&record)) found.push_back(*wanted);
  }
  return found;
}

inline std::vector<Record> DecodeInPieces(Decoder&& decoder, std::string_view bytes,
                                          size_t piece_size = 1 << 20) {
  std::vector<Record> records;
  for (size_t first = 0; first < bytes.size(); first += piece_size) {
    decoder.Feed(bytes.substr(first, piece_size), records);
  }
  decoder.Finish(records);
  return records;
}

inline std::vector<Record> ReadRecords(const std::filesystem::path& path,
                                       std::optional<GpsTime> near = std::nullopt) {
  GnssFile file(path);
  if (near) file.SetApproximateTime(*near);
  std::vector<Record> records;
  while (std::optional<Record> record = file.Next()) records.push_back(std::move(*record));
  return records;
}

}  // namespace wayfix::gnss
