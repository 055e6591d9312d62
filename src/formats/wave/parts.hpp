#pragma once

#include "midrow/formats/wave_audio.hpp"
#include "midrow/formats/wave_edit.hpp"

#include <functional>

/// What the operations on waves share.
namespace midrow::wave {

/// Calls `edit` for each sample with the zones that play it. What it says or throws gets the
/// sample's name.
Report each_sample(const Zones& zones,
                   const std::function<std::string(const Sample&, const Zones&)>& edit);
/// Gives the zones, which share a sample, this sound in its place.
void replace_sound(const Zones& zones, const Audio& audio);
/// The sustain loop and then the other, if they are in use.
[[nodiscard]] std::vector<Loop> loops_of(const Zone& zone);

[[nodiscard]] double decibels(double gain);
/// Rises from 0 to 1 with no corner.
[[nodiscard]] double ease(double share);

struct Stretch {
    int start = 0;
    int end = 0;

    [[nodiscard]] int length() const noexcept { return end - start; }
};

/// What lies between a note's attack and its release. Empty for silence.
[[nodiscard]] Stretch steady_part(const Sample& sample);

/// Compares one window of a stretch of sound with every other, in both channels at once.
class Likeness {
public:
    Likeness(const Sample& sample, Stretch stretch);

    /// For each start of a window, from the stretch's own: 1 if it is the same as the window at
    /// `place`, less if its shape or level differs, and -1 if it is that upside down.
    [[nodiscard]] std::vector<double> to_window(int place, int length) const;

private:
    struct Pair {
        double left = 0;
        double right = 0;
    };

    void transform(std::vector<Pair>& pairs) const;

    std::vector<Pair> frames_;
    std::vector<double> energies_; ///< Of all the frames before each.
    std::vector<Pair> turns_;
    std::vector<Pair> spectrum_;
};

} // namespace midrow::wave
