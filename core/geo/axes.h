#pragma once

#include <array>
#include <string_view>

namespace wayfix {

/// The body frame's x, y and z, and then their opposites, as users name them.
constexpr std::array<std::string_view, 6> kDirectionNames{"right", "forward",  "up",
                                                          "left",  "backward", "down"};

}  // namespace wayfix
