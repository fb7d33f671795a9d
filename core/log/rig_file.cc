#include "core/log/rig_file.h"

#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/text.h"
#include "core/geo/rig.h"
#include "core/log/config.h"
#include "core/log/log_reader.h"

namespace wayfix {

v1::Rig ReadRig(const std::filesystem::path& path) {
  constexpr size_t kMaxRigBytes = size_t{1} << 16;
  std::string start(mcap::kMagic.size(), '\0');
  OpenInput(path).read(start.data(), static_cast<std::streamsize>(start.size()));
  if (start == mcap::kMagic) return LogReader(path).rig();

  const std::string text = ReadTextFile(path, kMaxRigBytes);
  try {
    v1::Rig rig;
    if (const std::optional<std::string> complaint = ParseTextFormat(text, rig)) {
      throw Error("{}", *complaint);
    }
    CheckRig(rig);
    return rig;
  } catch (const Error& error) {
    throw Error("{}: {}", path.string(), error.what());
  }
}

}  // namespace wayfix
