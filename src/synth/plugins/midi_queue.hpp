#pragma once

#include "midrow/midi/message.hpp"

#include <algorithm>
#include <bitset>

namespace midrow::plugins {

/// The messages for a plugin's next run. Once it is full it notes only what ends a sound, and
/// gives that last. Real-time safe.
class MidiQueue {
    static constexpr int room = 1024;
    static constexpr std::array enders{midi::cc::sustain, midi::cc::sostenuto, midi::cc::hold_2,
                                       midi::cc::all_sound_off, midi::cc::all_notes_off};
    static constexpr int endings = midi::keys + enders.size();

public:
    static constexpr int most_messages = room + midi::channels * endings;

    void put(midi::Message message, int frame) noexcept {
        if (count_ < room) {
            queue_[count_++] = {message, frame};
            return;
        }
        const int first = message.channel() * endings;
        const auto* const ender = std::ranges::find(enders, message.first);
        if (message.ends_note()) {
            late_[first + message.first % midi::keys] = true;
        } else if (message.type() == midi::Type::control && ender != enders.end() &&
                   message.second < 64) {
            late_[first + midi::keys + (ender - enders.begin())] = true;
        }
    }

    /// Calls `take(message, frame)` with frames that never go back and are within the run.
    template <typename Take>
    void drain(int frames, Take take) noexcept {
        int frame = 0;
        for (int index = 0; index < count_; ++index) {
            frame = std::clamp(queue_[index].frame, frame, frames - 1);
            take(queue_[index].message, frame);
        }
        for (int index = 0; count_ == room && index < std::ssize(late_); ++index) {
            if (late_[index]) {
                late_[index] = false;
                take(ending(index / endings, index % endings), frames - 1);
            }
        }
        count_ = 0;
    }

private:
    struct Timed {
        midi::Message message;
        int frame = 0;
    };

    static midi::Message ending(int channel, int which) noexcept {
        return which < midi::keys ? midi::note_off(channel, which)
                                  : midi::control(channel, enders[which - midi::keys], 0);
    }

    std::array<Timed, room> queue_{};
    int count_ = 0;
    std::bitset<midi::channels * endings> late_;
};

} // namespace midrow::plugins
