#pragma once

#include "midrow/formats/song_file.hpp"

#include <functional>

/// Songs as Impulse Tracker and FastTracker 2 modules.
namespace midrow {

/// What a song asks of a chip or font voice, which a module can hold only as samples.
struct VoiceUse {
    struct Key {
        int key = 0;
        double longest = 0; ///< Seconds for which it is held, as is `usual`.
        double usual = 0;
    };

    Instrument instrument; ///< With the program that its channel had.
    int velocity = 127;    ///< The usual one.
    std::vector<Key> keys; ///< From the lowest up, with the instrument's tuning added.
};

/// True if each key is another sound, not another pitch.
[[nodiscard]] bool is_drum_kit(const Instrument& instrument) noexcept;

/// Gives a sampler for each use, with at most so many samples in all if that can be done. At full
/// velocity a sampler is as loud as its voice.
using VoiceRecorder =
    std::function<std::vector<Sampler>(std::span<const VoiceUse> uses, int most_samples)>;

/// `format` is `it` or `xm`. With no recorder, only samplers' notes are written. Throws if the song
/// is too long for the format.
[[nodiscard]] std::string write_module(const Song& song, FileFormat format, Losses& losses,
                                       const VoiceRecorder& recorder = {});

} // namespace midrow
