#pragma once

#include "midrow/formats/module_export.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

/// A song becomes a `Score`, which is its rows as they are played, in cells that the target can
/// hold. `lay_out` folds those back into patterns, and a writer turns the `Module` into bytes.
namespace midrow::module_export {

/// What a format holds.
struct Target {
    static constexpr int channels = 64;
    static constexpr int orders = 255;
    static constexpr int min_tempo = 32;
    static constexpr int max_tempo = 255;
    static constexpr int max_delay = 15;

    Tracker tracker;
    std::string_view name;
    int own_channels; ///< The tracker's own limit. Only a wider song goes beyond it.
    int rows;
    int patterns;
    int instruments;
    int samples;
    /// Recordings keep to this many samples in all. libxmp plays only an IT's first 120.
    int recordings;
    int instrument_samples;
    int low_key;
    int high_key;
    int max_speed;
    int envelope_points;

    [[nodiscard]] bool is_it() const noexcept { return tracker == Tracker::impulse_tracker; }
};

inline constexpr Target it_target{.tracker = Tracker::impulse_tracker,
                                  .name = "IT",
                                  .own_channels = 64,
                                  .rows = 200,
                                  .patterns = 200,
                                  .instruments = 255,
                                  .samples = 255,
                                  .recordings = 120,
                                  .instrument_samples = 120,
                                  .low_key = 0,
                                  .high_key = 119,
                                  .max_speed = 255,
                                  .envelope_points = 25};
inline constexpr Target xm_target{.tracker = Tracker::fasttracker,
                                  .name = "XM",
                                  .own_channels = 32,
                                  .rows = 256,
                                  .patterns = 256,
                                  .instruments = 128,
                                  .samples = 255,
                                  .recordings = 255,
                                  .instrument_samples = 16,
                                  .low_key = 12,
                                  .high_key = 107,
                                  .max_speed = 31,
                                  .envelope_points = 12};

inline constexpr int full_volume = 64;
inline constexpr int centre_pan = 128;

/// A module's cell. Effects have Midrow's letters and the target's units. A velocity column's
/// command that is copied as it stands has its letter in lower case.
struct Slot {
    std::optional<std::uint8_t> note;
    std::uint8_t instrument = 0;
    Effect column;
    Effect effect;

    [[nodiscard]] bool empty() const noexcept { return *this == Slot{}; }
    bool operator==(const Slot&) const = default;
};

/// May be shorter than the module is wide.
using Row = std::vector<Slot>;
using Grid = std::vector<Row>;

struct ChannelEffect {
    int channel = 0;
    Effect effect;
};

struct ScoreRow {
    Position position;
    Row slots;
    /// Jumps, breaks and loops, which are left out if the order of rows has to be written out.
    std::vector<ChannelEffect> flow;
};

struct Channel {
    TrackStart start;
    bool mute = false;
};

/// All of a module but its patterns.
struct Setup {
    int speed = 6;
    int tempo = 125;
    Rules rules;     ///< Those that the header holds.
    double gain = 1; ///< Of the mix, where 1 is IT's mixing volume of 128.
    std::vector<Channel> channels;
    /// Samplers whose times count ticks and whose zones do not overlap.
    std::vector<Instrument> instruments;
};

struct Score {
    Setup setup;
    std::vector<ScoreRow> played;
    /// By pattern and row, for what one pass does not reach. Empty if only that pass is known.
    std::vector<std::vector<ScoreRow>> unplayed;
};

struct Layout {
    static constexpr int end_of_song = 255;

    std::vector<Grid> patterns;
    std::vector<int> orders;
    int restart = 0;
};

struct Module {
    const Song& song; ///< For its words.
    Setup setup;
    Layout layout;
};

/// What every stage needs.
struct Job {
    const Song& song;
    const Target& target;
    const VoiceRecorder& recorder;
    Losses& losses;
};

/// From what is heard, for a song in Midrow's own style.
[[nodiscard]] Score transcribe(const Job& job);
/// Cell by cell, for a song in another tracker's style.
[[nodiscard]] Score translate(const Job& job);
/// By pattern and row.
[[nodiscard]] std::vector<std::vector<bool>> played_rows(const Score& score, const Song& song);
[[nodiscard]] Layout lay_out(const Score& score, const Job& job);
[[nodiscard]] std::string write_it(const Module& module, Losses& losses);
[[nodiscard]] std::string write_xm(const Module& module, Losses& losses);

[[nodiscard]] inline int nearest(double value) noexcept {
    constexpr double far = 1e9;
    return static_cast<int>(std::lround(std::clamp(value, -far, far)));
}
[[nodiscard]] inline int nearest(double value, int low, int high) noexcept {
    return std::clamp(nearest(value), low, high);
}
/// From -100 to 100 percent, to the 0-255 of 8xx.
[[nodiscard]] inline int pan_of_percent(double percent) noexcept {
    return nearest(centre_pan + percent * centre_pan / 100, 0, 255);
}
/// The median, or `otherwise` of nothing.
[[nodiscard]] inline double usual_of(std::vector<double> values, double otherwise) {
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return values.empty() ? otherwise : *middle;
}

} // namespace midrow::module_export
