#include "midrow/app/take.hpp"

#include "midrow/edit/cells.hpp"
#include "midrow/edit/entry.hpp"

#include <algorithm>

namespace midrow {
namespace {

/// The message that lets go of a pedal or of the bend wheel, if `message` moves one.
std::optional<midi::Message> release_for(midi::Message message) {
    if (message.type() == midi::Type::bend) {
        return midi::make(midi::Type::bend, 0, 0, midi::bend_centre >> 7);
    }
    if (message.type() == midi::Type::control && midi::cc::holds_notes(message.first)) {
        return midi::control(0, message.first, 0);
    }
    return std::nullopt;
}

/// The step at which the nearest note above a row ends by its length; 0 if it has none.
std::int64_t end_of_note_above(const Pattern& pattern, int row, int track) {
    while (--row >= 0) {
        if (const Cell& cell = pattern.cell(row, track); cell.note) {
            return cell.length
                       ? std::int64_t{row} * steps_per_row + cell.delay.value_or(0) + *cell.length
                       : 0;
        }
    }
    return 0;
}

/// The step of the next note or OFF below a row.
std::optional<std::int64_t> start_of_note_below(const Pattern& pattern, int row, int track) {
    while (++row < pattern.rows()) {
        if (const Cell& cell = pattern.cell(row, track); cell.note) {
            return row * steps_per_row + cell.delay.value_or(0);
        }
    }
    return std::nullopt;
}

} // namespace

void Take::change(const std::function<void(Song&)>& edit) {
    document_.set_group(undo_group_);
    try {
        document_.change("recording", edit);
    } catch (const std::runtime_error&) {
        // With every track taken the note is heard, and the rest of the take is kept.
    }
    document_.set_group(0);
}

void Take::press(const Strike& strike) {
    if (strike.finger) {
        release(*strike.finger, strike.time);
    }
    const Cursor& cursor = document_.cursor();
    notes_.push_back({strike, cursor.instrument, cursor.track});
    settle();
}

void Take::release(int finger, Instant time) {
    for (Note& note : notes_) {
        if (note.strike.finger == finger && !note.released) {
            note.released = time;
        }
    }
    settle();
}

void Take::finish(Instant time) {
    finishing_ = true;
    for (Note& note : notes_) {
        note.released = note.released.value_or(time);
    }
    for (const midi::Message release : std::vector(releases_)) {
        add_event({time, release});
    }
    settle();
}

void Take::settle() {
    for (std::size_t index = 0; index < notes_.size();) {
        if (settle(notes_[index])) {
            notes_.erase(notes_.begin() + static_cast<std::ptrdiff_t>(index));
        } else {
            ++index;
        }
    }
}

bool Take::settle(Note& note) {
    note.start = note.start ? note.start : transport_.moment_at(note.strike.time);
    if (!note.start) {
        return finishing_;
    }
    // A note a little before the first row was meant for it. Earlier ones were the count-in.
    if (note.strike.time < note.start->row.start - note.start->row.length) {
        return true;
    }
    if (!note.place) {
        const auto position = position_for(*note.start);
        if (!position) {
            return false;
        }
        write_note(note, document_.song().clamp(*position));
    }
    if (note.place && note.strike.finger && note.released) {
        write_length(note);
    }
    return !note.place || !note.strike.finger || note.released;
}

std::optional<Position> Take::position_for(const Moment& start) const {
    if (grid_ == 0) {
        return start.row.position;
    }
    const Position from = document_.song().clamp(start.row.position);
    const int span = grid_ * steps_per_row;
    const int nearest = (from.row * steps_per_row + start.step + span / 2) / span * grid_;
    const int rows = std::min(nearest, document_.song().pattern_at(from.order).rows()) - from.row;
    if (rows <= 0) {
        return Position{from.order, nearest};
    }
    // It waits for its row: written sooner it would sound twice, and the song may jump.
    if (const RowMark* mark = transport_.row_counted(start.row.count + rows)) {
        return mark->position;
    }
    return finishing_ ? std::optional(rows_away(document_.song(), from, rows)) : std::nullopt;
}

bool Take::is_free(const Song& song, const Note& note, Place place, std::int64_t length) const {
    const Pattern& pattern = *song.patterns[place.pattern];
    const std::int64_t start = place.row * steps_per_row + (grid_ == 0 ? note.start->step : 0);
    // Snapping can push two notes of one line into each other by this much.
    const int slack = grid_ * steps_per_row;
    const auto next = start_of_note_below(pattern, place.row, place.track);
    const bool overlaps = end_of_note_above(pattern, place.row, place.track) > start + slack ||
                          (next && start + length > *next + slack);
    return !pattern.cell(place.row, place.track).has_key() &&
           (!overlaps || note.strike.key >= off_note) &&
           std::ranges::none_of(notes_, [&](const Note& other) {
               return &other != &note && other.place && other.place->track == place.track;
           });
}

void Take::write_note(Note& note, Position position) {
    change([&](Song& song) {
        Place place{song.orders[position.order], position.row, note.first_track};
        const auto track_is_free = [&](int track) {
            return is_free(song, note, {place.pattern, place.row, track});
        };
        if (place.track >= song.patterns[place.pattern]->tracks() || !track_is_free(place.track)) {
            if (note.strike.key >= off_note) {
                return;
            }
            place.track = track_for_chord(song, place.pattern, place.track - 1, note.instrument,
                                          track_is_free);
        }
        edit_pattern(song, place.pattern, [&](Pattern& pattern) {
            Cell cell{.note = note.strike.key,
                      .effects = pattern.cell(place.row, place.track).effects};
            if (cell.has_key()) {
                cell.instrument = note.instrument;
            }
            if (note.strike.velocity) {
                cell.velocity = VolumeColumn::of_level(*note.strike.velocity);
            }
            if (grid_ == 0 && note.start->step != 0) {
                cell.delay = note.start->step;
            }
            pattern.set_cell(place.row, place.track, cell);
        });
        note.place = place;
    });
}

void Take::write_length(const Note& note) {
    const Place place = *note.place;
    const auto steps = transport_.moment_at(*note.released).value_or(*note.start).steps();
    change([&](Song& song) {
        // The song may have been edited while the key was down.
        if (place.pattern >= std::ssize(song.patterns) ||
            song.patterns[place.pattern]->cell(place.row, place.track).note != note.strike.key) {
            return;
        }
        Cell cell = song.patterns[place.pattern]->cell(place.row, place.track);
        cell.length = std::max<std::int64_t>(steps - note.start->steps(), 1);
        // Only now is it known whether a note further down would cut this one short.
        edit_pattern(song, place.pattern, [&](Pattern& pattern) {
            pattern.set_cell(place.row, place.track, {.effects = cell.effects});
        });
        const auto has_room = [&](int track) {
            return is_free(song, note, {place.pattern, place.row, track}, *cell.length);
        };
        const int track = has_room(place.track) ? place.track
                                                : track_for_chord(song, place.pattern, place.track,
                                                                  note.instrument, has_room);
        edit_pattern(song, place.pattern, [&](Pattern& pattern) {
            cell.effects = pattern.cell(place.row, track).effects;
            pattern.set_cell(place.row, track, cell);
        });
    });
}

void Take::note_control(midi::Message message) {
    const auto release = release_for(message);
    if (!release) {
        return;
    }
    std::erase(releases_, *release);
    const bool is_held = message.type() == midi::Type::bend ? message.bend() != midi::bend_centre
                                                            : message.second != 0;
    if (is_held) {
        releases_.push_back(*release);
    }
}

void Take::add_event(const Incoming& incoming) {
    const Instrument& instrument = document_.instrument();
    // A pedal that goes down during the count-in is down when the music starts.
    const Moment moment = transport_.moment_at(incoming.time)
                              .value_or(Moment{{.position = document_.cursor().position()}});
    const Position position = document_.song().clamp(moment.row.position);
    LaneEvent event{.time = static_cast<std::uint32_t>(position.row * steps_per_row + moment.step),
                    .port = static_cast<std::uint8_t>(instrument.port)};
    std::vector<LaneEvent> events;
    if (!incoming.sysex.empty()) {
        event.kind = LaneEvent::Kind::sysex;
        event.data = incoming.sysex;
        events.push_back(event);
    } else {
        note_control(incoming.message);
    }
    for (int index = 0; incoming.sysex.empty() && index < instrument.channel_count; ++index) {
        const auto message =
            midi::make(incoming.message.type(), (instrument.channel + index) % midi::channels,
                       incoming.message.first, incoming.message.second);
        event.message = {message.status, message.first, message.second};
        events.push_back(event);
    }
    change([&](Song& song) {
        edit_pattern(song, song.orders[position.order], [&](Pattern& pattern) {
            events.insert(events.begin(), pattern.lane().begin(), pattern.lane().end());
            pattern.set_lane(std::move(events));
        });
    });
}

} // namespace midrow
