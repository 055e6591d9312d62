#include "midrow/edit/search.hpp"

#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow {

Query::Query(std::string_view kind, std::string_view form) {
    for (const Field field : all_fields) {
        if (field_name(field) == kind || (kind == "effect" && field >= Field::effect1)) {
            fields_.push_back(field);
        }
    }
    if (fields_.empty()) {
        throw std::runtime_error(fmt::format(
            "\"{}\" is not a field; use note, instrument, velocity, pan, delay, length or effect",
            kind));
    }
    form_ = checked(form);
}

std::string Query::checked(std::string_view form) const {
    Cell cell;
    if (form.find('?') == std::string_view::npos) {
        parse_field(form, fields_.front(), cell);
        return field_text(cell, fields_.front());
    }
    if (const auto size = field_text(cell, fields_.front()).size(); form.size() != size) {
        throw std::runtime_error(
            fmt::format("\"{}\" needs {} characters, as on screen", form, size));
    }
    return upper_case(form);
}

bool Query::matches(const Cell& cell, Field field) const {
    return has_field(cell, field) &&
           std::ranges::equal(form_, field_text(cell, field), [](char wanted, char found) {
               return wanted == '?' || wanted == found;
           });
}

std::optional<Cursor> Query::find_next(const Song& song, const Cursor& from) const {
    Cursor at = from;
    at.digit = 0;
    // The cursor's order is searched twice: after the cursor first, and from its top last.
    for (int step = 0; step <= song.order_count(); ++step) {
        at.order = (from.order + step) % song.order_count();
        const Pattern& pattern = song.pattern_at(at.order);
        for (at.row = step == 0 ? from.row : 0; at.row < pattern.rows(); ++at.row) {
            const auto cells = pattern.row(at.row);
            for (at.track = step == 0 && at.row == from.row ? from.track + 1 : 0;
                 at.track < std::ssize(cells); ++at.track) {
                const auto found = std::ranges::find_if(
                    fields_, [&](Field field) { return matches(cells[at.track], field); });
                if (found != fields_.end()) {
                    at.field = *found;
                    return at;
                }
            }
        }
    }
    return std::nullopt;
}

int Query::replace(Song& song, Blocks blocks, std::string_view form) const {
    const std::string wanted = checked(form);
    int count = 0;
    edit_cells(song, blocks, [&](Cell& cell) {
        for (const Field field : fields_) {
            if (blocks.front().fields.has(field) && matches(cell, field)) {
                const std::string old = field_text(cell, field);
                std::string text = wanted;
                for (std::size_t index = 0; index < std::min(text.size(), old.size()); ++index) {
                    text[index] = text[index] == '?' ? old[index] : text[index];
                }
                parse_field(text, field, cell);
                ++count;
            }
        }
    });
    return count;
}

} // namespace midrow
