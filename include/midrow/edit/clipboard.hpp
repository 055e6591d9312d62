#pragma once

#include "midrow/edit/document.hpp"

namespace midrow {

/// What was copied: one block, or a whole song's patterns in playing order.
struct Clip {
    std::vector<PatternPtr> patterns;
    Fields fields = Fields::all();
    bool whole_song = false;
    /// Those of the song that it came from; none if it came as text.
    std::vector<Instrument> instruments;
    /// Narrows `fields` for each track. OpenMPT's blocks can start and end inside a cell.
    std::vector<Fields> track_fields;
};

enum class PasteMode : std::uint8_t { overwrite, insert, mix, flood };

[[nodiscard]] Clip copy_selection(const Document& document);
/// Renumbers a clip for another song, which gains the instruments that it lacks.
[[nodiscard]] Clip adopt_clip(Song& song, const Clip& clip);
/// A block lands with its corner at the cursor and widens the pattern if it must. A song goes in
/// after the cursor's order.
void paste(Song& song, const Clip& clip, const Cursor& cursor, PasteMode mode);

/// Rows as the song file writes them, under a line that gives the size.
[[nodiscard]] std::string clip_text(const Clip& clip);

struct ParsedClip {
    Clip clip;
    int left_out = 0; ///< OpenMPT's commands that have no match here.
};

/// Reads what `clip_text` writes, rows out of a song file, and OpenMPT's clipboard text.
[[nodiscard]] ParsedClip parse_clip(std::string_view text);

} // namespace midrow
