#include "core/api/log.h"

#include "core/log/log_reader.h"

namespace wayfix::api {

struct Log::State : LogReader {
  using LogReader::LogReader;
};

Log::Log(const std::filesystem::path& path) : state_(std::make_unique<State>(path)) {}
Log::~Log() = default;

const v1::Rig& Log::rig() const { return state_->rig(); }

bool Log::Next(v1::Frame& frame) { return state_->Next(frame); }

}  // namespace wayfix::api
