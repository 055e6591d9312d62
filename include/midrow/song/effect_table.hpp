#pragma once

#include "midrow/song/cell.hpp"

#include <span>
#include <string_view>

namespace midrow {

struct EffectInfo {
    std::string_view form; ///< As typed, with x and y for the digits: "4xy", "EDx".
    std::string_view name;
    std::string_view help;
};

[[nodiscard]] std::span<const EffectInfo> effect_table() noexcept;
[[nodiscard]] std::span<const EffectInfo> volume_effect_table() noexcept;

/// Null for an effect that does nothing.
[[nodiscard]] const EffectInfo* find_effect(Effect effect) noexcept;
[[nodiscard]] const EffectInfo* find_volume_effect(char command) noexcept;

} // namespace midrow
