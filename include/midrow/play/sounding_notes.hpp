#pragma once

#include "midrow/play/event.hpp"

#include <limits>
#include <span>

namespace midrow {

struct SoundingNote {
    static constexpr std::int64_t endless = std::numeric_limits<std::int64_t>::max();

    std::int64_t end = endless; ///< In steps since the song began.
    std::int16_t voice = no_voice;
    std::int16_t track = 0;
    std::uint8_t key = 0;
    std::uint8_t instrument = 0;
    std::uint8_t release_velocity = 0;
    bool rings = false;
    /// The cell that struck it, so that an edit which removes the cell can end the note.
    std::uint16_t pattern = 0;
    std::uint16_t row = 0;
};

/// The sequencer's notes, oldest first, each with a voice number of its own. Real-time safe.
class SoundingNotes {
public:
    SoundingNotes() noexcept {
        for (std::int16_t voice = 0; voice < max_voices; ++voice) {
            notes_[voice].voice = voice;
        }
    }

    [[nodiscard]] std::span<SoundingNote> all() noexcept { return {notes_.data(), count_}; }
    [[nodiscard]] bool full() const noexcept { return count_ == notes_.size(); }

    SoundingNote& add(SoundingNote note) noexcept {
        note.voice = notes_[count_].voice;
        return notes_[count_++] = note;
    }

    /// Removes the notes that `ends` accepts. Their voice numbers wait past the end of the list.
    template <typename Ends>
    void remove_if(const Ends& ends) {
        std::size_t kept = 0;
        for (SoundingNote& note : all()) {
            if (!ends(note)) {
                std::swap(notes_[kept++], note);
            }
        }
        count_ = kept;
    }

private:
    std::array<SoundingNote, max_voices> notes_{};
    std::size_t count_ = 0;
};

} // namespace midrow
