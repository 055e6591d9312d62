#pragma once

#include "midrow/play/performance.hpp"

/// Each target gives bytes to one parser, and plays what comes of them. A refusal is no fault; a
/// broken promise is thrown as a std::logic_error. None opens a device or a socket, writes a file
/// or loads a plugin.
namespace midrow::fuzz {

void song(std::string_view bytes);
void midi_file(std::string_view bytes);
void bscm(std::string_view bytes);
void sfz(std::string_view bytes);
void module_file(std::string_view bytes);
void midi_wire(std::string_view bytes);
void keymap(std::string_view bytes);
void paste(std::string_view bytes);
void socket(std::string_view bytes);
void ensemble(std::string_view bytes);

struct Target {
    std::string_view name;
    void (*run)(std::string_view bytes);
};

inline constexpr auto targets = std::to_array<Target>({{"song", song},
                                                       {"midi-file", midi_file},
                                                       {"bscm", bscm},
                                                       {"sfz", sfz},
                                                       {"module", module_file},
                                                       {"midi-wire", midi_wire},
                                                       {"keymap", keymap},
                                                       {"paste", paste},
                                                       {"socket", socket},
                                                       {"ensemble", ensemble}});

/// Must come before any target.
void hide_plugins();

void require(bool condition, std::string_view promise);
/// Through the sequencer, the MIDI translator and the built-in voices.
void play_a_second(const Song& song, Position from = {});
/// Also measures the song, and sees that it would open again once saved.
void use(const Song& song, Position from = {});
/// Seconds that were played since the start, so that a test can tell a song from a refusal.
[[nodiscard]] int seconds_played() noexcept;
/// Two patterns with cues, for input that is no song itself.
[[nodiscard]] const Song& backing_song();

} // namespace midrow::fuzz
