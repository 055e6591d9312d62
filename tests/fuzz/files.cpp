#include "formats/bscm/bscm.hpp"
#include "formats/midrow_text/midrow_text.hpp"
#include "formats/module/module.hpp"
#include "formats/sfz/sfz.hpp"
#include "formats/smf/reader.hpp"
#include "formats/smf/smf.hpp"
#include "midrow/formats/encoding.hpp"
#include "targets.hpp"

// The readers are called past `read_song`, or each target would drift into the others' formats.
namespace midrow::fuzz {
namespace {

using Warnings = std::vector<std::string>;

void use_unless_refused(const std::function<std::optional<Song>(Warnings&)>& read) {
    std::optional<Song> opened;
    try {
        Warnings warnings;
        opened = read(warnings);
    } catch (const std::runtime_error&) {
        return;
    }
    if (opened) {
        use(*opened);
    }
}

/// Strikes keys across the instrument's range, and lets go of them.
Song song_for(Instrument instrument) {
    Pattern pattern(8, 4);
    for (int track = 0; track < pattern.tracks(); ++track) {
        pattern.set_cell(track, track, {.note = 24 + 18 * track, .instrument = 1, .length = 700});
    }
    return {.instruments = {std::move(instrument)},
            .patterns = {std::make_shared<const Pattern>(pattern)}};
}

} // namespace

void song(std::string_view bytes) {
    use_unless_refused([&](Warnings& warnings) { return read_midrow_text(bytes, "in", warnings); });
}

void midi_file(std::string_view bytes) {
    if (!smf::find_header(bytes)) {
        return;
    }
    use_unless_refused([&](Warnings& warnings) -> std::optional<Song> {
        // One changed byte can add days of silence, which would take most of a run to lay out.
        // tests/system/test_limits.py has those.
        const smf::RawFile file = smf::read_raw_file(bytes, warnings);
        const double longest = 2000 * (file.ticks_per_beat + file.ticks_per_second);
        const bool is_long =
            std::ranges::any_of(file.tracks, [longest](const smf::RawTrack& track) {
                return static_cast<double>(track.end) > longest;
            });
        return is_long ? std::nullopt : std::optional(smf::import_song(bytes, warnings));
    });
}

void bscm(std::string_view bytes) {
    if (bytes.starts_with(bscm::magic)) {
        use_unless_refused([&](Warnings& warnings) { return bscm::import_song(bytes, warnings); });
    }
}

void sfz(std::string_view bytes) {
    use_unless_refused([&](Warnings& /*warnings*/) {
        return song_for(sfz::import_instrument(decode_text_file(bytes).text,
                                               MIDROW_SOURCE_DIR "/tests/fuzz/seeds/sfz/in.sfz")
                            .instrument);
    });
}

// Only libxmp and the unpackers run in a child. All of our own code runs here, and is measured.
void module_file(std::string_view bytes) {
    use_unless_refused([&](Warnings& /*warnings*/) {
        auto loaded = modules::import_song(bytes);
        return loaded ? std::optional(std::move(loaded->song)) : std::nullopt;
    });
}

} // namespace midrow::fuzz
