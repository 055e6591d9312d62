#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace midrow {

/// The types of meta event that Midrow gives a meaning, numbered as in a MIDI file.
namespace meta {
inline constexpr std::uint8_t sequence_number = 0x00;
inline constexpr std::uint8_t text = 0x01;
inline constexpr std::uint8_t part_name = 0x03;
inline constexpr std::uint8_t instrument_name = 0x04;
inline constexpr std::uint8_t lyric = 0x05;
inline constexpr std::uint8_t marker = 0x06;
inline constexpr std::uint8_t device_name = 0x09;
inline constexpr std::uint8_t channel_prefix = 0x20;
inline constexpr std::uint8_t port = 0x21;
inline constexpr std::uint8_t end_of_track = 0x2F;
inline constexpr std::uint8_t tempo = 0x51;
inline constexpr std::uint8_t meter = 0x58;
inline constexpr std::uint8_t key = 0x59;

[[nodiscard]] constexpr bool is_text(std::uint8_t type) noexcept {
    return type >= text && type <= device_name;
}
} // namespace meta

/// A timed message that cells cannot hold. Notes never go here.
struct LaneEvent {
    enum class Kind : std::uint8_t {
        channel, ///< `message`, on `port`.
        sysex,   ///< `data`, which starts with F0, on `port`.
        escape,  ///< `data` as it is, on `port`: the rest of a split SysEx, for one.
        tempo,   ///< `bpm`.
        meta,    ///< `type` and `data`; text is UTF-8.
    };
    /// Where the event goes among the notes of its instant. A pedal that goes down just before a
    /// note ends holds that note; one that goes down just after does not.
    enum class Turn : std::uint8_t { before_note_offs, before_note_ons, after_note_ons };

    std::uint32_t time = 0; ///< Steps from the start of the pattern.
    Kind kind = Kind::channel;
    Turn turn = Turn::before_note_ons;
    std::uint8_t port = 0;
    std::uint8_t type = 0;
    std::array<std::uint8_t, 3> message{};
    double bpm = 0;
    std::string data;
    std::string part; ///< The MIDI file track that a meta event belongs to; empty for the song.

    /// Tracks whose notes of this instant come after the event although it is late. Parts that
    /// share a channel may go "note, program, note" with no time between.
    std::vector<std::uint8_t> waiting_tracks;

    bool operator==(const LaneEvent&) const = default;
};

/// In order of time, then turn.
using Lane = std::vector<LaneEvent>;

void sort_lane(Lane& lane);

} // namespace midrow
