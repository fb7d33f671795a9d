#pragma once

#include <cstdint>
#include <string_view>

namespace wayfix {

constexpr uint32_t kLogFormatVersion = 1;

// Each member of v1::Frame has the topic "/" and its name, beside these two.
constexpr std::string_view kHeaderTopic = "/header";
constexpr std::string_view kReferenceTopic = "/reference";

/// Topics that start so hold the notes of the live service, in their order among the frames.
constexpr std::string_view kNoteTopicPrefix = "/live/";

}  // namespace wayfix
