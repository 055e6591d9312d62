#include "score.hpp"

#include <algorithm>
#include <unordered_map>

namespace midrow::smf {
namespace {

/// The notes that are down on one key of one channel: `notes` from `first` on.
struct Key {
    std::vector<int> notes;
    std::size_t first = 0;
    int left_over = 0; ///< Notes that the file never ends.
};

// A note-off ends the oldest note. But where some are never ended, that would make every later
// note overlap the next, so there it ends the newest that has had time to sound. Parts that share
// a channel each end their own notes, or they would swap lengths.
int take_note(Key& key, const Score& score, double beat, int track) {
    constexpr std::ptrdiff_t most_searched = 64;
    const auto take = [&](auto first, auto last) {
        last = first + std::min(last - first, most_searched);
        const auto own = std::find_if(first, last, [&](int note) {
            return score.parts[score.notes[note].part].source_track == track;
        });
        if (own != last) {
            std::rotate(first, own, own + 1);
        }
        return *first;
    };
    auto& notes = key.notes;
    if (key.left_over == 0) {
        return take(notes.begin() + static_cast<std::ptrdiff_t>(key.first++), notes.end());
    }
    const bool just_begun = score.start_of(score.notes[notes.back()]).beat == beat;
    const auto newest = notes.rbegin() + (just_begun && notes.size() > 1 ? 1 : 0);
    const int note = take(newest, notes.rend());
    notes.erase(newest.base() - 1);
    return note;
}

} // namespace

void pair_notes(Score& score, const std::vector<RawOff>& offs) {
    std::unordered_map<int, Key> keys;
    const auto key_of = [&](const Moment& moment) -> Key& {
        const auto find = [&](int port, int channel, int key) -> Key& {
            return keys[(port * midi::channels + channel) * midi::keys + key];
        };
        if (moment.kind == Moment::Kind::note_off) {
            const RawOff& off = offs[moment.index];
            return find(off.port, off.message.channel(), off.message.first);
        }
        const Note& note = score.notes[moment.index];
        return find(score.parts[note.part].port, score.parts[note.part].channel, note.key);
    };
    std::erase_if(score.moments, [&](const Moment& moment) {
        if (moment.kind == Moment::Kind::event) {
            return false;
        }
        int& down = key_of(moment).left_over;
        const bool ends_nothing = moment.kind == Moment::Kind::note_off && down == 0;
        down += moment.kind == Moment::Kind::note_on ? 1 : ends_nothing ? 0 : -1;
        return ends_nothing;
    });
    for (int index = 0; index < std::ssize(score.moments); ++index) {
        Moment& moment = score.moments[index];
        if (moment.kind == Moment::Kind::note_on) {
            score.notes[moment.index].start = index;
            key_of(moment).notes.push_back(moment.index);
        } else if (moment.kind == Moment::Kind::note_off) {
            const RawOff& off = offs[moment.index];
            moment.index = take_note(key_of(moment), score, moment.beat, off.source_track);
            score.notes[moment.index].end = index;
            score.notes[moment.index].release_velocity = off.message.second;
        }
    }
}

} // namespace midrow::smf
