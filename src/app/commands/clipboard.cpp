#include "commands.hpp"
#include "midrow/edit/cells.hpp"
#include "midrow/edit/values.hpp"

namespace midrow {
namespace {

std::string size_of(const Clip& clip) {
    const Pattern& first = *clip.patterns.front();
    return clip.whole_song ? count_of(std::ssize(clip.patterns), "pattern")
                           : fmt::format("{} of {}", count_of(first.rows(), "row"),
                                         count_of(first.tracks(), "track"));
}

void copy(Session& session, std::string_view verb) {
    session.clip = copy_selection(session.document());
    session.clip_source = session.current().id;
    session.say(fmt::format("{} {}", verb, size_of(*session.clip)));
    if (session.on_copy) {
        session.on_copy(*session.clip);
    }
}

void put(Session& session, const Clip& clip, PasteMode mode, bool from_elsewhere) {
    const Cursor cursor = session.cursor();
    const auto edit = [&](Song& song) {
        paste(song, from_elsewhere ? adopt_clip(song, clip) : clip, cursor, mode);
    };
    const int room = session.document().pattern().rows() - cursor.row;
    session.document().change("paste", edit);
    if (const int rows = clip.patterns.front()->rows(); !clip.whole_song && rows > room) {
        session.warn(
            fmt::format("Pasted {} of {}: the pattern ends there", room, count_of(rows, "row")));
    } else {
        session.say("Pasted " + size_of(clip));
    }
}

void select(Session& session, const std::string& what) {
    Document& document = session.document();
    const Cursor& cursor = document.cursor();
    Block block = whole_pattern(document.song(), document.pattern_number());
    const Block pattern = block;
    block.first_track = block.last_track = cursor.track;
    const bool grows = what == "more";
    if (what == "none" || (grows && document.song_selected())) {
        document.select(std::nullopt);
    } else if (what == "song" || (grows && document.selection() == pattern)) {
        document.select_song();
    } else if (what == "pattern" || (grows && document.selection() == block)) {
        document.select(pattern);
    } else {
        block.fields = what == "field" ? Fields{cursor.field} : Fields::all();
        document.select(block);
    }
}

void mark(Session& session, const Arguments& words) {
    Document& document = session.document();
    if (words.empty() ? document.marking() : words[0] == "end") {
        document.end_marking();
    } else {
        session.follow_paused = session.transport.playing();
        document.begin_marking();
    }
}

void travel(Session& session, bool back) {
    session.input.end_take();
    Document& document = session.document();
    const auto name = back ? document.undo() : document.redo();
    session.say(name ? fmt::format("{} {}", back ? "Undid" : "Redid", *name)
                     : fmt::format("Nothing to {}", back ? "undo" : "redo"));
}

} // namespace

void paste_text(Session& session, std::string_view text) {
    const ParsedClip parsed = parse_clip(text);
    put(session, parsed.clip, PasteMode::overwrite, false);
    if (parsed.left_out > 0) {
        session.warn(
            fmt::format("left out {} with no match here", count_of(parsed.left_out, "effect")));
    }
}

void add_clipboard_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Edit");
    table.add("undo", "Take back the last change", [&session] { travel(session, true); });
    table.add("redo", "Make the undone change again", [&session] { travel(session, false); });
    table.add("mark", "[begin|end]", "Start a block at the cursor, or end it there",
              [&session](const Arguments& words) { mark(session, words); });
    table.add("select", "field|track|pattern|song|more|none",
              "Select a block; more goes from track to song",
              [&session](const Arguments& words) { select(session, words[0]); });
    table.add("cut", "Copy the block and clear it", [&session] {
        copy(session, "Cut");
        const auto blocks = session.document().blocks();
        session.document().change("cut", [&](Song& song) { clear(song, blocks); });
        session.document().select(std::nullopt);
    });
    table.add("copy", "Copy the block, to your own clipboard too", [&session] {
        copy(session, "Copied");
        session.document().select(std::nullopt);
    });
    table.add("paste", "[overwrite|insert|mix|flood]", "Paste at the cursor",
              [&session](const Arguments& words) {
                  if (!session.clip) {
                      throw std::runtime_error("nothing has been copied");
                  }
                  const std::string mode = words.empty() ? "" : words[0];
                  const int before = mode == "insert" ? count_notes(session.song()) : 0;
                  put(session, *session.clip,
                      mode == "insert"  ? PasteMode::insert
                      : mode == "mix"   ? PasteMode::mix
                      : mode == "flood" ? PasteMode::flood
                                        : PasteMode::overwrite,
                      session.clip_source != session.current().id);
                  if (mode == "insert" && !session.clip->whole_song &&
                      count_notes(session.song()) <
                          before + count_notes({.patterns = session.clip->patterns})) {
                      session.warn("notes fell off the end of the pattern; undo brings them back");
                  }
              });
    table.add("print", "Show the block as text", [&session] {
        const std::string text = clip_text(copy_selection(session.document()));
        for (const auto line : split(trim(text), '\n')) {
            session.say(std::string(line));
        }
    });
}

} // namespace midrow
