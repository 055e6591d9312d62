#pragma once

#include "midrow/formats/toml_table.hpp"
#include "midrow/song/patch.hpp"

/// Patches and chains of effects in the song file.
namespace midrow {

[[nodiscard]] Patch read_patch(TomlTable& table);
/// Nothing for a patch that was never changed.
[[nodiscard]] std::string patch_text(const Patch& patch);

/// The [[effect]] tables of an instrument or of the mix.
[[nodiscard]] std::vector<Insert> read_effects(TomlTable& owner, bool is_master);
[[nodiscard]] std::string effects_text(std::span<const Insert> effects, std::string_view owner);

} // namespace midrow
