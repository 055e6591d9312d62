#include "midrow/song/text.hpp"
#include "module.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow::bscm {
namespace {

void put(std::string& out, std::size_t value, int size = 1) {
    for (; size > 0; --size, value >>= 8) {
        out += static_cast<char>(value & 0xFF);
    }
}

void put_name(std::string& out, std::string_view name, Losses& losses) {
    std::u32string text = to_characters(name);
    if (text.size() > name_characters) {
        losses.add("character", "past the 30th of the title or composer",
                   std::ssize(text) - name_characters);
    }
    text.resize(name_characters, U'_');
    out += to_utf8(text);
}

/// Every field is either given or repeated, as in Basic Tracker's own files. Returns the mask.
int put_fields(std::string& out, const Slot& slot, Slot& last) {
    int bits = 0;
    const auto changes = [&bits](int bit, const auto& value, auto& old) {
        const bool changed = std::exchange(old, value) != value;
        bits |= changed ? bit : mask::repeat(bit);
        return changed;
    };
    if (changes(mask::note, slot.note, last.note)) {
        put(out, slot.note);
    }
    if (changes(mask::instrument, slot.instrument.value_or(*last.instrument), *last.instrument)) {
        put(out, *last.instrument);
    }
    if (changes(mask::volume, slot.volume, last.volume)) {
        put(out, slot.volume ? volume_type_set : 0);
        put(out, slot.volume.value_or(0));
    }
    if (changes(mask::command, slot.command, last.command)) {
        put(out, slot.command.empty() ? 0 : slot.command.letter - 'A' + 1);
        put(out, slot.command.value);
    }
    return bits;
}

} // namespace

std::string pack_rows(const Rows& rows) {
    std::string out;
    std::array<int, track_count> masks{};
    Row last;
    last.fill({.instrument = 0});
    for (const Row& row : rows) {
        for (int track = 0; track < track_count; ++track) {
            if (row[track] == Slot{}) {
                continue;
            }
            std::string fields;
            const int bits = put_fields(fields, row[track], last[track]);
            if (std::exchange(masks[track], bits) == bits) {
                put(out, (track + 1) | same_mask);
            } else {
                put(out, track + 1);
                put(out, bits);
            }
            out += fields;
        }
        put(out, 0);
    }
    return out;
}

std::string write_module(const Module& module, Losses& losses) {
    if (module.patterns.size() > max_stored_patterns || module.orders.size() > max_orders) {
        throw std::runtime_error(fmt::format(
            "the song is too long for Basic Tracker: it needs more than {} patterns or {} orders",
            max_stored_patterns, max_orders));
    }
    std::string body;
    put(body, newest_version, 2);
    put(body, first_version_b, 2);
    put_name(body, module.title, losses);
    put_name(body, module.author, losses);
    put(body, module.orders.size(), 2);
    put(body, module.patterns.size(), 2);
    put(body, 0, reserved_bytes);
    put(body, module.pace.speed);
    put(body, module.pace.tempo);
    for (const int pattern : module.orders) {
        put(body, pattern + 1, 2);
    }
    const std::size_t start = magic.size() + hash_bytes + body.size() + 4 * module.patterns.size();
    std::string patterns;
    for (const Rows& rows : module.patterns) {
        put(body, start + patterns.size(), 4);
        const std::string packed = pack_rows(rows);
        put(patterns, packed.size(), 2);
        put(patterns, rows.size(), 2);
        patterns += packed;
    }
    body += patterns;
    const auto hash = sha256(body);
    if (!hash) {
        throw std::runtime_error("this Midrow was built without libmd, which it needs to write "
                                 "Basic Tracker songs; install libmd-dev and build it again");
    }
    return std::string(magic) + *hash + body;
}

} // namespace midrow::bscm
