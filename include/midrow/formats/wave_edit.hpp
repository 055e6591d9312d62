#pragma once

#include "midrow/song/sampler.hpp"

#include <filesystem>

/// The operations that `midrow wave` and the editor's sample page share. One that throws may have
/// changed some zones, so callers work on a copy.
namespace midrow::wave {

/// The zones to work on. Those that share a sample go on sharing it.
using Zones = std::vector<Zone*>;
/// A line for each sample, to say what was done.
using Report = std::vector<std::string>;

/// A number that an operation takes.
struct Setting {
    double low = 0;
    double high = 0;
    double usual = 0;
};

inline constexpr Setting threshold_setting{-144, 0, -50};
inline constexpr Setting peak_setting{-96, 0, 0};
inline constexpr Setting highpass_setting{1, 500'000, 30};
inline constexpr Setting lowpass_setting{1, 500'000, 10'000};
inline constexpr Setting order_setting{1, 16, 4};
inline constexpr Setting rate_setting{1000, 768'000, 44100};
inline constexpr Setting quality_setting{0, 10, 5};
inline constexpr Setting crossfade_setting{0, 10'000};

/// Cuts what is `threshold` dB under the peak from both ends, but never a part of a loop.
Report clip(const Zones& zones, double threshold);
/// With `together` all get one gain, which keeps their balance.
Report normalize(const Zones& zones, double peak, bool together);
/// A Butterworth low-pass or high-pass. Seamless loops stay so, here and in `resample`.
Report filter(const Zones& zones, FilterKind kind, std::optional<double> cutoff, int order);
Report resample(const Zones& zones, int rate);
Report compress(const Zones& zones, double quality);

struct LoopRequest {
    /// In seconds. What is left out follows from the sound.
    std::optional<double> from;
    std::optional<double> to;
    std::optional<double> least_length;
    /// In milliseconds; 0 leaves the sound alone. Left out, there is one only where it is needed.
    std::optional<double> crossfade;
    bool sustain = false; ///< Loops only while the note is held.
};

Report loop(const Zones& zones, const LoopRequest& request);

/// The frames that repeat, whether or not the note is held. `end` is the first after them.
struct Loop {
    LoopKind kind = LoopKind::none;
    int start = 0;
    int end = 0;
    bool is_sustain = false;
};

/// The loop that a held note goes round.
[[nodiscard]] std::optional<Loop> loop_of(const Zone& zone);
/// The step from a loop's last frame to its first, over the largest step inside it, in the worse
/// channel. Up to 1 is seamless.
[[nodiscard]] double seam_of(const Sample& sample, const Loop& loop);
[[nodiscard]] double peak_of(const Sample& sample);

/// As a MIDI note with a fraction. Noise and silence have none.
[[nodiscard]] std::optional<double> pitch_of(const Sample& sample);
/// Such as `Piano C#4 loud` or `note060`. Makers number octaves in three ways, so `pitch` decides.
[[nodiscard]] std::optional<int> note_in_name(std::string_view name, std::optional<double> pitch);
/// A name that counts middle C as `c4`, as SFZ does.
[[nodiscard]] std::optional<int> scientific_note(std::string_view text);
/// A number, a name as the editor writes it, or one such as `A4` that can only be scientific.
[[nodiscard]] int parse_note(std::string_view text);
/// Sets the root and the tuning from the pitch.
Report tune(const Zones& zones);

struct Placement {
    std::optional<int> root;
    /// With either of these, the other zones keep their keys.
    std::optional<int> low_key;
    std::optional<int> high_key;
    int low_velocity = 0;
    int high_velocity = 127;

    bool operator==(const Placement&) const = default;
};

/// Adds a recording, which takes the keys that are nearer to its root than to any other.
Report add(Sampler& sampler, const std::filesystem::path& path, const Placement& placement);
void rename(const Zones& zones, const std::string& name);
/// Keys that were shared out are shared out again.
void remove(Sampler& sampler, const Zones& zones);
/// Gives each note to the zones with the nearest root, among those of like velocity.
void spread(Sampler& sampler);

} // namespace midrow::wave
