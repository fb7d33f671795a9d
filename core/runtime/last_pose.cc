#include "core/runtime/last_pose.h"

#include <google/protobuf/text_format.h>

#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/text.h"
#include "core/fusion/frame_input.h"
#include "core/geo/angle.h"
#include "core/geo/convert.h"
#include "core/geo/rotation.h"
#include "core/log/config.h"

namespace wayfix::live {
namespace {

constexpr std::string_view kLastPoseHeading = "# wayfix last pose, version 1";

}  // namespace

void WriteLastPose(const std::filesystem::path& path, const v1::Estimate& estimate) {
  v1::PoseHint hint;
  hint.set_time_ns(estimate.time_ns());
  if (estimate.has_position()) {
    *hint.mutable_position() = estimate.position();
  } else {
    hint.add_xy_m(estimate.x_m());
    hint.add_xy_m(estimate.y_m());
  }
  hint.add_height_m(estimate.z_m());
  hint.add_heading_deg(Degrees(ToAttitude(FromProto(estimate.q_enu_body())).heading_rad));
  std::string text;
  google::protobuf::TextFormat::PrintToString(hint, &text);
  WriteFile(path, fmt::format("{}\n{}", kLastPoseHeading, text));
}

v1::PoseHint ReadLastPose(const std::filesystem::path& path) {
  constexpr size_t kMaxLastPoseBytes = 1 << 12;
  const std::string text = ReadTextFile(path, kMaxLastPoseBytes);
  v1::PoseHint hint;
  if (Trim(std::string_view(text).substr(0, text.find('\n'))) != kLastPoseHeading ||
      ParseTextFormat(text, hint) || !ToHint(hint)) {
    throw Error("{}: is damaged, or is no last pose of version 1", path.string());
  }
  return hint;
}

}  // namespace wayfix::live
