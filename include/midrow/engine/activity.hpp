#pragma once

#include "midrow/engine/conducting.hpp"

#include <atomic>

namespace midrow {

/// A row that the tick thread has begun, or is about to.
struct RowMark {
    Position position;
    std::int64_t count = 0; ///< Rows since the song began.
    Instant start{};
    Instant length{}; ///< At the tempo of its start.
    double bpm = 0;   ///< As written.
    int ticks = 0;
    Entry entry;
    unsigned run = 0; ///< Which start of playback it belongs to.
};

/// What is sounding, for meters and keyboards. The tick thread writes; any thread reads.
class Activity {
public:
    void observe(const Event& event) noexcept;

    /// The track that holds a key down.
    [[nodiscard]] std::optional<int> track_on_key(int key) const noexcept;
    /// The loudest velocity struck since the last call, or a part of it while the note is held.
    [[nodiscard]] int take_level(int track) noexcept;

private:
    struct Voice {
        std::int16_t track = -1;
        std::uint8_t key = 0;
    };

    void end_voice(Voice& voice) noexcept;

    std::array<Voice, max_voices> voices_{};
    std::array<int, midi::keys> key_counts_{};
    std::array<int, max_tracks> track_counts_{};
    std::array<std::atomic<std::int16_t>, midi::keys> key_tracks_{}; ///< The track plus one.
    std::array<std::atomic<std::uint8_t>, max_tracks> peaks_{};
    std::array<std::atomic<std::uint8_t>, max_tracks> held_{};
};

} // namespace midrow
