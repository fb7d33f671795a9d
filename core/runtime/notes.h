#pragma once

#include <cstdint>
#include <string_view>

// What a recording holds beside its frames. Each topic starts with kNoteTopicPrefix.

namespace wayfix::live {

constexpr uint32_t kNotesFormatVersion = 2;

constexpr std::string_view kSetupTopic = "/live/setup";
constexpr std::string_view kStepTopic = "/live/step";
constexpr std::string_view kEstimateTopic = "/live/estimate";

}  // namespace wayfix::live
