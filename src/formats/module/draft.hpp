#pragma once

#include "bytes.hpp"
#include "midrow/formats/song_file.hpp"

#include <xmp.h>

#include <utility>

/// A module on its way to being a song. libxmp reads it into a `Draft`. For the four common formats
/// an `amend_` function then adds what libxmp keeps to itself or drops: flags, exact rates, loops
/// and some effects. Their `prepare_` functions spare libxmp what it would refuse or overwrite.
namespace midrow::modules {

inline constexpr int pc_rate = 8363;
inline constexpr int amiga_rate = 8287;

struct Vibrato {
    LfoWave wave = LfoWave::sine;
    double depth = 0;
    double period = 1;
    double delay = 0;
};

struct DraftSample {
    Sample sample;
    Zone loops;
    std::optional<Vibrato> vibrato; ///< In place of libxmp's.
    int volume = 64;                ///< For one that no instrument uses.
};

struct DraftInstrument {
    xmp_instrument head{}; ///< Its pointers are null.
    std::vector<xmp_subinstrument> parts;
    std::string name;
    double gain = 1;
    int pitch_pan = 0;
    int pitch_pan_centre = 60;
};

struct DraftEvent {
    int row = 0;
    int track = 0;
    xmp_event event{};
};

struct DraftPattern {
    std::vector<DraftEvent> events;
    std::vector<std::vector<Cell>> rows;
    Lane lane;
    std::string name;

    [[nodiscard]] Cell& cell(int row, int track) {
        rows[row].resize(std::max<std::size_t>(rows[row].size(), track + 1));
        return rows[row][track];
    }
};

struct Draft {
    std::string kind;  ///< libxmp's name for the format.
    xmp_module head{}; ///< Its pointers are null.
    int volume_base = 64;
    double tempo_factor = 1; ///< Some formats' tempos are not in BPM.
    std::vector<DraftSample> samples;
    std::vector<DraftInstrument> instruments;
    std::vector<DraftPattern> patterns;

    Song song; ///< Its title, description, pace, rules, mix and tracks.
    std::vector<int> orders;
    bool has_markers = false; ///< Order 255 ends the song.
    bool may_be_vblank = false;
    int rows_per_beat = 4;
    int rows_per_bar = 16;
    Losses losses;
};

/// Empty for a format that libxmp does not know; throws for a file that it cannot read.
[[nodiscard]] std::optional<Draft> read_with_libxmp(std::string_view bytes);

/// Gives the draft the rules, the pace and the tracks that libxmp's name and header imply.
void settle_defaults(Draft& draft);
/// Turns libxmp's events into cells. Without `with_effects`, the first effect is left empty.
void fill_cells(Draft& draft, bool with_effects);
/// One of ProTracker's or FastTracker's effects, by its number there.
[[nodiscard]] Effect numbered_effect(int number, int value, Draft& draft);
/// A tempo that is not in BPM goes to the lane, which holds it exactly.
void scale_tempos(DraftPattern& pattern, double factor);
void build_instruments(Draft& draft, Song& song);
[[nodiscard]] Song build_song(Draft& draft);

/// `gain` is 1 for a full-scale sample that reaches half scale on each side from the centre.
void set_level(Draft& draft, double gain);
void set_pan(Draft& draft, int track, int pan);
/// Counts a sample that has fewer frames than its header promised.
void check_length(Draft& draft, const DraftSample& sample, std::size_t frames);
void set_loop(Zone& zone, LoopKind kind, std::size_t start, std::size_t end, int frames);
/// Whether a file from ModPlug or OpenMPT asks for the original tracker's quirks, if it says.
[[nodiscard]] std::optional<bool> asks_for_quirks(Bytes bytes);
/// Takes what those two add to an IT or XM file, once the cells are filled, and sets the level.
void amend_from_modplug(Bytes bytes, bool has_old_mixer, double gain, Draft& draft);

[[nodiscard]] std::string prepare_mod(Bytes bytes);
void amend_mod(Bytes bytes, Draft& draft);
[[nodiscard]] std::string prepare_s3m(Bytes bytes);
void amend_s3m(Bytes bytes, Draft& draft);
[[nodiscard]] std::string prepare_xm(Bytes bytes);
void amend_xm(Bytes bytes, Draft& draft);
[[nodiscard]] std::string prepare_it(Bytes bytes);
void amend_it(Bytes bytes, Draft& draft);

} // namespace midrow::modules
