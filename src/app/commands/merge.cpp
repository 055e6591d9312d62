#include "midrow/edit/merge.hpp"

#include "commands.hpp"
#include "midrow/play/flow.hpp"

namespace midrow {
namespace {

namespace fs = std::filesystem;

/// A font that lies beside the other song would not be found from this one's folder.
void keep_fonts(Song& other, const fs::path& theirs, const fs::path& ours) {
    for (Instrument& instrument : other.instruments) {
        const fs::path font = theirs / instrument.soundfont;
        if (std::error_code ignored; fs::is_regular_file(font, ignored) &&
                                     !fs::equivalent(font, ours / instrument.soundfont, ignored)) {
            instrument.soundfont = true_path(font).string();
        }
    }
}

void merge(Session& session, const fs::path& path) {
    LoadedSong loaded = open_song(path);
    keep_fonts(loaded.song, path.parent_path(), session.current().path.parent_path());
    Merged merged;
    session.document().change("merge", [&](Song& song) {
        merged = merge_song(song, std::move(loaded.song));
        // This also refuses a song that has become too long to play.
        if (!measure_pass(song, {}, {merged.first_order, 0}).rows_before_target) {
            merged.remarks.emplace_back(
                "Playing from the start does not reach it, because of a Bxx, Dxx, F00 or X00");
        }
    });
    session.say(fmt::format("Merged {} at order {:02X}: {} and {}", path.filename().string(),
                            merged.first_order, count_of(merged.new_patterns, "pattern"),
                            count_of(merged.new_instruments, "new instrument")));
    for (const auto* warnings : {&loaded.warnings, &merged.remarks}) {
        for (const std::string& warning : *warnings) {
            session.warn(warning);
        }
    }
}

} // namespace

void add_merge_command(Session& session) {
    session.commands.add(
        "merge", "FILE", "Add another song's patterns and instruments after this one's",
        [&session](const Arguments& words) { merge(session, file_named(words[0])); });
}

} // namespace midrow
