#pragma once

#include "midrow/song/limits.hpp"
#include "midrow/song/mix.hpp"
#include "midrow/song/patch.hpp"
#include "midrow/song/pattern.hpp"
#include "midrow/song/rules.hpp"
#include "midrow/song/sampler.hpp"

#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace midrow {

/// Ports, channels and programs count from 0 here and from 1 wherever a person reads them.
struct Instrument {
    enum class Voice : std::uint8_t { midi, soundfont, chip, sampler, patch };

    std::string name;
    std::string description;
    Voice voice = Voice::midi;
    int volume = 100; ///< The velocity of a note that gives none.
    int tune = 0;     ///< Semitones.
    int finetune = 0; ///< Cents.
    int port = 0;
    int channel = 0;
    int channel_count = 1;       ///< Above 1, notes rotate over the channels from `channel` up.
    std::optional<int> bank;     ///< Controller 0.
    std::optional<int> bank_lsb; ///< Controller 32.
    std::optional<int> program;
    int bend_range = 12; ///< Semitones.

    /// Each voice keeps its settings while another is chosen.
    std::string soundfont; ///< A file's name or path; empty for the General MIDI font.
    Shared<Chip> chip;
    Shared<Sampler> sampler;
    Strip strip;
    Shared<Patch> patch; ///< Its sample modules play the sampler's zones.
    std::vector<Insert> effects;

    [[nodiscard]] bool is_built_in() const noexcept { return voice != Voice::midi; }
    /// True for the voices that have no programs and no drum channel.
    [[nodiscard]] bool has_own_sound() const noexcept {
        return voice == Voice::chip || voice == Voice::sampler || voice == Voice::patch;
    }
    bool operator==(const Instrument&) const = default;
};

inline constexpr std::array<std::string_view, 5> voice_names{"midi", "soundfont", "chip", "sampler",
                                                             "patch"};

struct Port {
    /// The `device` that stands for the built-in voices.
    static constexpr std::string_view built_in = "built-in";
    static constexpr int max_latency = 500;
    std::string name;
    std::string device;             ///< The name of what to connect to; empty for any.
    std::optional<int> file_number; ///< Its number in a MIDI file, if not its place in the list.
    int latency =
        0; ///< Milliseconds that the device takes to sound. The other outputs wait for it.

    bool operator==(const Port&) const = default;
};

struct Track {
    std::string name;
    std::string colour; ///< One of `track_colours`, or empty for the theme's choice.
    int volume = 127;   ///< Scales velocity; 127 leaves it alone.
    bool mute = false;
    TrackStart start;

    bool operator==(const Track&) const = default;
};

inline constexpr std::array<std::string_view, 8> track_colours{
    "cyan", "green", "yellow", "magenta", "blue", "orange", "red", "white"};

/// A row of an entry in the order list.
struct Position {
    int order = 0;
    int row = 0;

    auto operator<=>(const Position&) const = default;
};

struct Cue {
    std::string name;
    Position position;
    std::vector<int>
        tracks; ///< Those that sound after a jump to it. Empty leaves them as they are.

    bool operator==(const Cue&) const = default;
};

/// A whole song, as a value. There is always a pattern, an order, an instrument and a port, and
/// every order names a pattern that exists. The const functions are real-time safe.
struct Song {
    std::string title;
    std::string composer;
    std::string description;
    double bpm = 125;
    int speed = 6;
    std::vector<Instrument> instruments{Instrument{}};
    std::vector<PatternPtr> patterns{std::make_shared<const Pattern>()};
    std::vector<int> orders{0};
    std::vector<Port> ports{Port{.name = "Out 1"}};
    std::vector<Track> tracks; ///< May be shorter than a pattern is wide.
    std::vector<Cue> cues;
    Mix mix;
    /// Sent before the first row, whichever pattern that is in. Times are 0.
    std::shared_ptr<const Lane> setup = std::make_shared<const Lane>();
    Rules rules;

    [[nodiscard]] const Pattern& pattern_at(int order) const noexcept {
        return *patterns[orders[order]];
    }
    [[nodiscard]] int order_count() const noexcept { return static_cast<int>(orders.size()); }
    /// Null when no instrument has that number.
    [[nodiscard]] const Instrument* instrument(int number) const noexcept;
    [[nodiscard]] const Track& track(int index) const noexcept;
    [[nodiscard]] Track& track_to_change(int index);
    /// The width of the widest pattern.
    [[nodiscard]] int track_count() const noexcept;
    /// How many audio channels its instruments ask for; 2 at the least.
    [[nodiscard]] int audio_channels() const noexcept;
    /// The nearest position that exists.
    [[nodiscard]] Position clamp(Position position) const noexcept;

    bool operator==(const Song& other) const;
};

using SongPtr = std::shared_ptr<const Song>;

/// Each sample once, in the order of first use.
[[nodiscard]] std::vector<Shared<Sample>> samples_of(const Song& song);

} // namespace midrow
