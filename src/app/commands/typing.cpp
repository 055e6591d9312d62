#include "commands.hpp"
#include "midrow/edit/cells.hpp"
#include "midrow/edit/entry.hpp"
#include "midrow/edit/timing.hpp"
#include "midrow/edit/values.hpp"
#include "midrow/song/notation.hpp"

namespace midrow {
namespace {

void require_editing(const Session& session) {
    if (!session.editing) {
        throw std::runtime_error("edit mode is off");
    }
}

void put_cell(Session& session, const std::string& name, const Cell& cell) {
    const Cursor cursor = session.cursor();
    const int number = session.document().pattern_number();
    session.document().change(name, [&](Song& song) {
        edit_pattern(song, number,
                     [&](Pattern& pattern) { pattern.set_cell(cursor.row, cursor.track, cell); });
    });
    session.document().select(std::nullopt);
}

void type_note(Session& session, const std::string& word) {
    Cell named;
    if (word.find_first_not_of("0123456789") != std::string::npos) {
        parse_field(word, Field::note, named);
    }
    const int key = named.note
                        ? *named.note
                        : session.input.octave * 12 + parse_integer(word, 0, 127, "the note");
    if (!named.note && key >= midi::keys) {
        throw std::runtime_error("the highest note is G-A");
    }
    session.input.type(key);
}

void type_digit(Session& session, const std::string& word) {
    require_editing(session);
    const Cursor at = session.cursor();
    const auto cell = word.size() == 1
                          ? with_digit(session.document().cell(), at.field, at.digit, word[0])
                          : std::nullopt;
    if (!cell) {
        throw std::runtime_error(
            fmt::format("\"{}\" cannot go here in the {} field", word, field_name(at.field)));
    }
    put_cell(session, std::string(field_name(at.field)), *cell);
    move_cursor(session, [](Cursor& cursor) {
        cursor.digit = (cursor.digit + 1) % digits_in(cursor.field);
    });
    if (session.cursor().digit == 0) {
        session.input.advance();
    }
}

void clear_here(Session& session) {
    Document& document = session.document();
    if (const auto block = document.selection();
        block && block->holds(document.cursor().row, document.cursor().track)) {
        const auto blocks = document.blocks();
        session.reshape("clear", [&](Song& song) { clear(song, blocks); });
        document.select(std::nullopt);
        return;
    }
    require_editing(session);
    Cell cell = document.cursor().field == Field::note ? Cell{} : document.cell();
    copy_field({}, cell, document.cursor().field);
    put_cell(session, "clear", cell);
    session.input.advance();
}

void shift(Session& session, const std::string& name, const Arguments& words, int rows) {
    require_editing(session);
    const Cursor& cursor = session.cursor();
    Block block = whole_pattern(session.song(), session.document().pattern_number());
    block.first_row = cursor.row;
    if (words.empty()) {
        block.first_track = block.last_track = cursor.track;
    }
    session.reshape(name, [&](Song& song) { shift_rows(song, block, rows); });
}

void hear_cell(Session& session) {
    if (session.input.end_chord()) {
        return;
    }
    const Cell& cell = session.document().cell();
    if (cell.instrument) {
        move_cursor(session, [&](Cursor& cursor) { cursor.instrument = *cell.instrument; });
    }
    if (cell.has_key()) {
        session.input.audition(*cell.note, session.cursor().instrument,
                               cell.velocity.is_level() ? cell.velocity.value
                                                        : session.document().instrument().volume);
    }
}

void add_modes(Session& session) {
    CommandTable& table = session.commands;
    table.add_flag(
        "edit", "Let keys change the pattern, or only sound",
        [&session] { return session.editing; }, [&session](bool on) { session.editing = on; });
    table.add("edit-or-stop", "Stop if playing; else turn edit mode on or off",
              [&session] { session.run(session.transport.playing() ? "stop" : "edit"); });
    table.add_number(
        "octave", "Set the octave of the lower row of keys", 0, 10,
        [&session] { return session.input.octave; },
        [&session](int octave) { session.input.octave = octave; });
    table.add_number(
        "step", "Set the rows to move after each note", 0, 64,
        [&session] { return session.input.step; },
        [&session](int step) { session.input.step = step; });
    std::vector<std::string> chords{"off", "free"};
    for (const ChordShape& shape : chord_shapes) {
        chords.emplace_back(shape.name);
    }
    table.add_word(
        "chord", "Type a chord with each key; free puts notes side by side", chords,
        [&session] { return session.input.chord; },
        [&session](const std::string& chord) { session.input.chord = chord; });
}

void add_row_commands(Session& session) {
    CommandTable& table = session.commands;
    table.add("row-insert", "[all]", "Push this track down a row, or all tracks",
              [&session](const Arguments& words) { shift(session, "row-insert", words, 1); });
    table.add("row-delete", "[all]", "Pull this track up over this row, or all tracks",
              [&session](const Arguments& words) { shift(session, "row-delete", words, -1); });
    table.add("row-delete-above", "Pull this track up over the row above", [&session] {
        require_editing(session);
        if (session.cursor().row > 0) {
            move_cursor(session, [](Cursor& cursor) { --cursor.row; });
            shift(session, "row-delete", {}, -1);
        }
    });
}

} // namespace

void add_typing_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Edit");
    table.add("clear", "Clear the block that the cursor is in, or the field; on a note, its cell",
              [&session] { clear_here(session); });
    add_row_commands(session);
    table.begin_group("Typing");
    add_modes(session);
    table.add("note", "NOTE", "Play a note such as C-5, or so many semitones above the octave",
              [&session](const Arguments& words) { type_note(session, words[0]); });
    table.add("note-off", "End the track's note", [&session] { session.input.type(off_note); });
    table.add("note-cut", "Silence the track's note at once",
              [&session] { session.input.type(cut_note); });
    table.add("note-fade", "Start the fade-out of the track's note",
              [&session] { session.input.type(fade_note); });
    table.add("digit", "CHARACTER", "Type one character of a field",
              [&session](const Arguments& words) { type_digit(session, words[0]); });
    table.add_text(
        "cell", "Type the whole cell, such as C-5 01 64 A04",
        [&session] { return cell_text(session.document().cell()); },
        [&session](const std::string& text) { put_cell(session, "cell", parse_cell(text)); });
    table.add("hear", "Hear this cell and take its instrument; or end a free chord",
              [&session] { hear_cell(session); });
}

} // namespace midrow
