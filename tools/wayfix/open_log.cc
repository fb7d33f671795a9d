#include "tools/wayfix/open_log.h"

#include <spdlog/spdlog.h>

namespace wayfix::cli {

LogReader OpenLog(const std::filesystem::path& path) {
  LogReader log(path);
  if (const std::optional<uint64_t> bytes = log.unfinished_bytes()) {
    spdlog::warn("{}: the recording was never finished; reading all but its last {} bytes",
                 path.string(), *bytes);
  }
  return log;
}

}  // namespace wayfix::cli
