#include "midrow/song/mix.hpp"

#include "midrow/song/limits.hpp"

#include <array>

namespace midrow {
namespace {

template <auto Member>
constexpr auto of_strip = make_knob<Strip, Member>;
template <auto Member>
constexpr auto of_mix = make_knob<Mix, Member>;

constexpr std::array<std::string_view, 2> spreads{"stereo", "mono"};
constexpr KnobScale decibels{-60, 24, 0.5, "dB"};

constexpr std::array strip_table{
    of_strip<&Strip::level>("level", "Level", decibels, "Set the level of its built-in sound"),
    of_strip<&Strip::pan>("pan", "Pan", {-100, 100, 5, "% right"},
                          "Move its built-in sound to one side"),
    of_strip<&Strip::echo>("echo", "Echo", {0, 100, 2, "%"}, "Send it to the song's echo"),
    of_strip<&Strip::reverb>("reverb", "Reverb", {0, 100, 2, "%"}, "Send it to the reverb"),
    of_strip<&Strip::output>("output", "Output", {1, max_audio_channels},
                             "Choose its first channel of the audio output"),
    of_strip<&Strip::spread>("spread", "Spread", KnobScale::of_words(spreads),
                             "Use that channel and the next, or that speaker alone"),
};

constexpr std::array mix_table{
    of_mix<&Mix::level>("level", "Level", decibels,
                        "Set the level of all built-in sound, before the limiter"),
    of_mix<&Mix::echo_time>("echo_time", "Echo time", {0.01, 8, 0.125, "beats"},
                            "Set the time between echoes"),
    of_mix<&Mix::echo_feedback>("echo_feedback", "Echo feedback", {0, 95, 1, "%"},
                                "Set how loud each echo is beside the last"),
};

} // namespace

Knobs<Strip> strip_knobs() noexcept {
    return strip_table;
}

Knobs<Mix> mix_knobs() noexcept {
    return mix_table;
}

} // namespace midrow
