#pragma once

#include "midrow/edit/cells.hpp"

namespace midrow {

/// A field as it is written on screen, with ? for any character.
class Query {
public:
    /// `kind` is a field's name, or "effect" for either column. Throws on a mistake.
    Query(std::string_view kind, std::string_view form);

    /// The next match after the cursor, round the end of the song.
    [[nodiscard]] std::optional<Cursor> find_next(const Song& song, const Cursor& from) const;
    /// A ? in `form` keeps the character that is there. Returns the number of matches.
    int replace(Song& song, Blocks blocks, std::string_view form) const;

private:
    [[nodiscard]] bool matches(const Cell& cell, Field field) const;
    [[nodiscard]] std::string checked(std::string_view form) const;

    std::vector<Field> fields_;
    std::string form_;
};

} // namespace midrow
