#pragma once

#include "midrow/midi/message.hpp"

#include <string>
#include <vector>

namespace midrow::smf {

inline constexpr std::uint8_t meta_status = 0xFF;
inline constexpr std::size_t most_events = std::size_t{1} << 23;

struct RawEvent {
    std::int64_t tick = 0;
    midi::Message message; ///< For a meta event, `first` is its type.
    std::string_view data; ///< Of a meta event, SysEx or escape; points into the file's bytes.

    [[nodiscard]] bool is_meta(std::uint8_t type) const noexcept {
        return message.status == meta_status && message.first == type;
    }
};

struct RawTrack {
    std::vector<RawEvent> events;
    std::int64_t end = 0;
};

struct RawFile {
    int format = 0;
    int ticks_per_beat = 0;      ///< 0 in SMPTE time.
    double ticks_per_second = 0; ///< 0 in musical time.
    std::vector<RawTrack> tracks;
};

/// Reads what is whole and warns of the rest. Throws if the header is beyond use, or past a limit.
[[nodiscard]] RawFile read_raw_file(std::string_view bytes, std::vector<std::string>& warnings);

} // namespace midrow::smf
