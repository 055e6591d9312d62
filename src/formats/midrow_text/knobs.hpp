#pragma once

#include "midrow/formats/toml_table.hpp"
#include "midrow/song/knob.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

/// Tables of knobs, in and out of the song file.
namespace midrow {

template <typename Owner>
void read_knobs(TomlTable& table, Knobs<Owner> knobs, Owner& owner) {
    for (const Knob<Owner>& knob : knobs) {
        const KnobScale& scale = knob.scale;
        if (scale.kind == KnobScale::Kind::real) {
            knob.set(owner, table.real(knob.key, scale.low, scale.high).value_or(knob.get(owner)));
        } else if (scale.kind == KnobScale::Kind::whole ||
                   (scale.kind == KnobScale::Kind::note && table.has_number(knob.key))) {
            knob.set(
                owner,
                table.integer(knob.key, static_cast<int>(scale.low), static_cast<int>(scale.high))
                    .value_or(knob.get(owner)));
        } else {
            table.each_line(knob.key, [&](std::string_view word) {
                knob.set(owner, scale.parse(word, knob.key));
            });
        }
    }
}

template <typename Owner>
Owner read_table(TomlTable& parent, std::string_view key, Knobs<Owner> knobs) {
    Owner owner;
    if (auto table = parent.table(key)) {
        read_knobs(*table, knobs, owner);
        table->refuse_other_keys();
    }
    return owner;
}

template <typename Owner>
std::string knobs_text(Knobs<Owner> knobs, const Owner& owner) {
    const Owner usual;
    std::string text;
    for (const Knob<Owner>& knob : knobs) {
        if (knob.get(owner) != knob.get(usual)) {
            const std::string value = knob.scale.text(knob.get(owner));
            text +=
                fmt::format("{} = {}\n", knob.key, knob.scale.is_number() ? value : quote(value));
        }
    }
    return text;
}

inline std::string table_text(std::string_view name, const std::string& keys) {
    return keys.empty() ? "" : fmt::format("\n[{}]\n{}", name, keys);
}

} // namespace midrow
