#pragma once

#include <cstdint>
#include <string_view>

namespace wayfix {

/// The newest. Only a log with several LiDARs or with clock offsets needs it: programs that know
/// version 1 alone would misread those.
constexpr uint32_t kLogFormatVersion = 2;

// Each member of v1::Frame has the topic "/" and its name, beside these two.
constexpr std::string_view kHeaderTopic = "/header";
constexpr std::string_view kReferenceTopic = "/reference";

/// Topics that start so hold the notes of the live service, in their order among the frames.
constexpr std::string_view kNoteTopicPrefix = "/live/";

}  // namespace wayfix
