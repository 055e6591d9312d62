#include "score.hpp"
#include "track_exporter.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

namespace midrow::bscm {
namespace {

using Note = Score::Note;

constexpr int nobody = -1;
constexpr int unknown = -1;

bool glides(Command command) noexcept {
    return command.letter == 'G' || command.letter == 'L';
}

/// Deals a song's tracks out to the file's eight, here called channels. A track keeps its channel
/// until another needs it, and takes its level and pan along to the next.
class Arranger {
public:
    Arranger(const Song& song, const Score& score, Losses& losses)
        : song_(song), score_(score), losses_(losses), tracks_(max_tracks),
          rows_(score.lines.size()), next_note_(score.notes.begin()) {
        seat_tracks();
    }

    Rows run() {
        for (; row_ < std::ssize(rows_); ++row_) {
            song_commands_.clear();
            for (const Stroke& stroke : gather_strokes()) {
                write_stroke(stroke);
            }
            for (int channel = 0; channel < track_count; ++channel) {
                write_ending(channels_[channel], rows_[row_][channel]);
                write_placing(channels_[channel], rows_[row_][channel]);
            }
            for (const Command command : song_commands_) {
                place_command(rows_[row_], command, losses_);
            }
        }
        return std::move(rows_);
    }

private:
    /// A cell, and the note that it strikes.
    struct Stroke {
        int track;
        const Cell* cell;
        const Note* note;
    };
    struct Channel {
        int track = nobody;
        const Note* note = nullptr; ///< Until its end is written.
        int struck_row = -1;
        double end = 0;
        Placing placing;
    };
    struct Source {
        int channel = nobody;
        TrackExporter exporter;
    };

    void seat_tracks() {
        std::set<int> used;
        for (const Note& note : score_.notes) {
            used.insert(note.track);
        }
        const bool in_place = used.empty() || *used.rbegin() < track_count;
        auto next = used.begin();
        for (int channel = 0; channel < track_count && (in_place || next != used.end());
             ++channel) {
            channels_[channel].track = in_place ? channel : *next++;
            tracks_[channels_[channel].track].channel = channel;
        }
    }

    [[nodiscard]] int ticks() const noexcept { return score_.lines[row_].ticks(); }

    /// This row's strokes. One whose note is nearer to the next row waits for that.
    std::vector<Stroke> gather_strokes() {
        std::vector<Stroke> strokes = std::exchange(waiting_, {});
        const Score::Line& line = score_.lines[row_];
        for (std::size_t entry = line.first; entry < line.first + line.count; ++entry) {
            const Position position = score_.route.rows[entry];
            const auto cells = song_.pattern_at(position.order).row(position.row);
            const auto is_before = [&](int track) {
                return next_note_ != score_.notes.end() &&
                       std::pair{next_note_->entry, next_note_->track} < std::pair{entry, track};
            };
            for (int track = 0; track < std::ssize(cells); ++track) {
                const Note* note = nullptr;
                while (is_before(track + 1)) {
                    note = &*next_note_++;
                }
                const bool waits = note != nullptr && note->start > row_ + 0.5 + time_tolerance &&
                                   row_ + 1 < std::ssize(rows_);
                if (!cells[track].empty()) {
                    (waits ? waiting_ : strokes).push_back({track, &cells[track], note});
                }
            }
        }
        return strokes;
    }

    /// The track's own channel if it is free, or else the one that has been quiet longest.
    [[nodiscard]] int choose_channel(const Note& note) const noexcept {
        int best = nobody;
        const auto rank = [&](int index) {
            return std::tuple{index != tracks_[note.track].channel,
                              channels_[index].track != nobody, channels_[index].end};
        };
        for (int index = 0; index < track_count; ++index) {
            const Channel& channel = channels_[index];
            const bool is_free =
                channel.struck_row < row_ &&
                (channel.note == nullptr || channel.note->end <= note.start + time_tolerance);
            if (is_free && (best == nobody || rank(index) < rank(best))) {
                best = index;
            }
        }
        return best;
    }

    /// False if there is no channel for it.
    bool strike(const Note& note) {
        const int index = choose_channel(note);
        if (index == nobody) {
            losses_.add("note", "with no free track on the nearest row");
            return false;
        }
        if (std::abs(note.start - row_) > time_tolerance) {
            losses_.add("note start", "between rows (moved to the nearest)");
        }
        Channel& channel = channels_[index];
        if (channel.track != nobody && tracks_[channel.track].channel == index) {
            tracks_[channel.track].channel = nobody;
        }
        tracks_[note.track].channel = index;
        // A note that was moved past its own end keeps its length instead.
        const double end = note.replaced ? std::ceil(note.end - 0.5 - time_tolerance) : note.end;
        channel = {note.track, &note, row_, end > row_ ? end : row_ + note.end - note.start,
                   channel.placing};
        return true;
    }

    void write_key(Slot& slot, int key, const Instrument& instrument) {
        slot.instrument = nearest_instrument(instrument);
        int note = key - key_of_note_zero + (*slot.instrument > wave_count ? 0 : instrument.tune);
        if (note < 0 || note > highest_note) {
            losses_.add("note", "outside C-1 to B-9 (moved by octaves)");
        }
        while (note < 0 || note > highest_note) {
            note += note < 0 ? 12 : -12;
        }
        slot.note = note;
    }

    void write_stroke(const Stroke& stroke) {
        Source& source = tracks_[stroke.track];
        ExportedCell out = source.exporter.export_cell(*stroke.cell, ticks(), losses_);
        song_commands_.insert(song_commands_.end(), out.song_commands.begin(),
                              out.song_commands.end());
        for (const Command command : out.commands) {
            follow(source.exporter.placing, command, ticks());
        }
        if ((stroke.note != nullptr && !strike(*stroke.note)) || source.channel == nobody) {
            return;
        }
        Channel& channel = channels_[source.channel];
        Slot& slot = rows_[row_][source.channel];
        if (stroke.note != nullptr) {
            slot = {};
            write_key(slot, stroke.note->key, *stroke.note->instrument);
        } else if (stroke.cell->has_key() && channel.note != nullptr && slot.note == no_note &&
                   slot.command.empty() && std::ranges::any_of(out.commands, glides)) {
            write_key(slot, *stroke.cell->note, *channel.note->instrument);
        } else if (stroke.cell->note >= off_note && channel.note == nullptr &&
                   slot.note == no_note) {
            // It stops nothing this time, but may when the pattern comes again.
            slot.note = stop_note;
        }
        write_volume(stroke, out.velocity, slot);
        channel.placing.level = out.sets_level ? unknown : channel.placing.level;
        channel.placing.pan = out.sets_pan ? unknown : channel.placing.pan;
        write_commands(out.commands, channel, slot);
    }

    void write_volume(const Stroke& stroke, std::optional<int> velocity, Slot& slot) const {
        const Instrument* named = stroke.note != nullptr
                                      ? stroke.note->instrument
                                      : song_.instrument(stroke.cell->instrument.value_or(0));
        if (velocity || named != nullptr) {
            const double scaled =
                (velocity ? *velocity : named->volume) * song_.track(stroke.track).volume;
            slot.volume = byte_of(scaled / full_velocity, full_velocity);
        }
    }

    void write_commands(const std::vector<Command>& commands, Channel& channel, Slot& slot) {
        for (const Command command : commands) {
            if (slot.command.empty()) {
                slot.command = command;
                // What is not known stays so, and is set outright once there is room.
                const Placing before = channel.placing;
                follow(channel.placing, command, ticks());
                channel.placing = {before.level == unknown ? unknown : channel.placing.level,
                                   before.pan == unknown ? unknown : channel.placing.pan};
            } else if (slot.command != command) {
                count_crowded_effects(losses_);
            }
        }
    }

    void write_ending(Channel& channel, Slot& slot) {
        const double fraction = channel.end - row_;
        if (channel.note == nullptr || fraction > 1 - time_tolerance) {
            return;
        }
        const bool has_key = slot.note <= highest_note;
        const int earliest = has_key && fraction > 0 ? 1 : 0;
        const int tick = std::max(static_cast<int>(std::lround(fraction * ticks())), earliest);
        double written = 0;
        if ((tick > 0 || has_key) && tick < std::min(ticks(), 0x10) && slot.command.empty()) {
            slot.command = effect_of('S', 0xC, tick);
            written = static_cast<double>(tick) / ticks();
        } else if (fraction < 0.5 && !has_key) {
            slot.note = stop_note;
        } else {
            written = 1;
        }
        if (std::abs(written - fraction) > time_tolerance) {
            losses_.add("note end", "(moved to the nearest tick or row)");
        }
        if (written < 1) {
            channel.note = nullptr;
        } else {
            channel.end = row_ + 1;
        }
    }

    void write_placing(Channel& channel, Slot& slot) {
        if (channel.track == nobody) {
            return;
        }
        const Placing wanted = tracks_[channel.track].exporter.placing;
        const auto set = [&](int& value, int goal, Command command) {
            if (value != goal && slot.command.empty()) {
                slot.command = command;
                value = goal;
            } else if (value != goal && channel.note != nullptr) {
                losses_.add("row", "of a pan or track level (set once the effect column is free)");
            }
        };
        set(channel.placing.level, wanted.level, effect_of('M', byte_of(wanted.level, full_level)));
        set(channel.placing.pan, wanted.pan, effect_of('X', wanted.pan));
    }

    const Song& song_;
    const Score& score_;
    Losses& losses_;
    std::vector<Source> tracks_;
    std::array<Channel, track_count> channels_{};
    Rows rows_;
    int row_ = 0;
    std::vector<Note>::const_iterator next_note_;
    std::vector<Stroke> waiting_;
    std::vector<Command> song_commands_;
};

} // namespace

Rows arrange(const Song& song, const Score& score, Losses& losses) {
    return Arranger(song, score, losses).run();
}

} // namespace midrow::bscm
