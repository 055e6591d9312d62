#include "strokes.hpp"

#include "slots.hpp"

namespace midrow::module_export {
namespace {

constexpr int steps_per_semitone = 64;

/// Writes one stroke, row by row. What finds no room in a row is made up for in the next.
class StrokeWriter {
public:
    StrokeWriter(const Stroke& stroke, const TickGrid& grid, Bank& bank, const Job& job)
        : stroke_(stroke), grid_(grid), bank_(bank), job_(job), target_(job.target),
          volume_(stroke.placement.volume), pan_(pan_of_percent(stroke.placement.zone.pan)) {}

    /// Returns false once there is no more to write.
    bool write_row(Slot& slot, int row) {
        const int row_start = grid_.first_tick(row);
        row_ = row;
        first_ = std::max(stroke_.start, row_start);
        last_ = grid_.first_tick(row + 1) - 1;
        if (first_ == stroke_.start) {
            strike(slot, first_ - row_start);
        }
        if (stroke_.end > first_ || first_ == stroke_.start) {
            set_volume(slot);
        }
        if (stroke_.end <= last_) {
            const bool is_done = end(slot, std::max(stroke_.end - row_start, 0));
            if (first_ == stroke_.start) {
                bend(slot);
                set_pan(slot);
            }
            return !is_done;
        }
        write_arpeggio(slot);
        bend(slot);
        set_pan(slot);
        write_waves(slot);
        slide_volume(slot);
        return true;
    }

private:
    [[nodiscard]] const Moment& at(int tick) const {
        const auto& moments = stroke_.note->moments;
        return *std::prev(std::partition_point(moments.begin() + 1, moments.end(), [&](auto& one) {
            return grid_.tick_at(one.place) <= tick;
        }));
    }
    [[nodiscard]] int volume_at(int tick) const {
        const double gain = at(tick).gain / stroke_.full_gain;
        return nearest(gain * full_volume, gain > 0.002 ? 1 : 0, full_volume);
    }
    [[nodiscard]] int firsts() const noexcept {
        return target_.is_it() ? grid_.paces[row_].repeats : 1;
    }
    [[nodiscard]] int moving_ticks() const noexcept { return last_ - first_ + 1 - firsts(); }

    void strike(Slot& slot, int delay) {
        slot = {.note = stroke_.placement.note,
                .instrument = static_cast<std::uint8_t>(stroke_.placement.number)};
        if (delay > 0) {
            slot.effect = make_effect('E', 0xD, delay);
        }
        if (const int page = stroke_.note->offset >> 8; page > 0) {
            put_or_count(slot, make_effect('9', page), job_);
        }
    }

    /// Returns false if it has to wait for the next row.
    bool end(Slot& slot, int tick) {
        if (!stroke_.ending) {
            return true;
        }
        const int late = first_ == stroke_.start ? std::max(tick, 1) : tick;
        if (late > Target::max_delay && last_ - stroke_.end < late - Target::max_delay) {
            return false;
        }
        return put_ending(slot, *stroke_.ending, late, target_) ||
               (stroke_.is_brief && put_ending(slot, cut_note, late, target_));
    }

    void set_volume(Slot& slot) {
        // A swell too slow for a slide is set to its middle, and a step waits for the nearer row.
        const int swing = std::abs(volume_at(last_) - volume_at(first_));
        slides_ = swing >= moving_ticks() && moving_ticks() > 0 && slot.effect.empty() &&
                  volume_at((first_ + last_) / 2) != volume_at(first_) &&
                  volume_at((first_ + last_) / 2) != volume_at(last_);
        const int wanted = volume_at(
            slides_ ? first_ : std::min((first_ + last_) / 2, std::max(stroke_.end - 1, first_)));
        if (wanted != volume_ && put_in_column(slot, make_effect('C', wanted), target_)) {
            volume_ = wanted;
        }
    }

    void slide_volume(Slot& slot) {
        const int ticks = moving_ticks();
        const Effect slide =
            slides_ ? volume_slide(nearest(1.0 * (volume_at(last_) - volume_) / ticks), target_)
                    : Effect{};
        if (put(slot, slide, target_)) {
            volume_ = std::clamp(volume_ + step_of(slide) * ticks, 0, full_volume);
        }
    }

    void bend(Slot& slot) {
        const auto steps_at = [&](int tick) { return at(tick).pitch * steps_per_semitone; };
        const double gap = steps_at(last_) - pitch_;
        // Three cents.
        if (std::abs(gap) < 2) {
            return;
        }
        const bool is_gradual = std::abs(steps_at(last_) - steps_at(first_)) > std::abs(gap) / 2;
        const Slide slide = pitch_slide(gap, moving_ticks(), firsts(), is_gradual, target_);
        if (put(slot, slide.effect, target_)) {
            pitch_ += slide.steps;
        }
    }

    void set_pan(Slot& slot) {
        constexpr int far = 24;
        const Moment& moment = at((first_ + last_) / 2);
        const int wanted = pan_of_percent(
            moment.pan +
            (moment.replaces_pan ? 0 : stroke_.placement.zone.pan - stroke_.usual_pan));
        if (std::abs(wanted - pan_) <= 3) {
            return;
        }
        if (put(slot, make_effect('8', wanted), target_)) {
            pan_ = wanted;
        } else if (slot.instrument != 0 && std::abs(wanted - pan_) > far) {
            if (const auto copy = bank_.panned(slot.instrument, wanted)) {
                slot.instrument = *copy;
                pan_ = wanted;
            }
        }
    }

    void write_arpeggio(Slot& slot) {
        const int row_start = grid_.first_tick(row_);
        std::array<int, 3> steps{};
        for (int tick = first_; tick <= last_; ++tick) {
            steps[(tick - row_start) % 3] = at(tick).arpeggio;
        }
        if (const Effect arpeggio = make_effect('0', steps[1], steps[2]); arpeggio.value != 0) {
            put_or_count(slot,
                         target_.is_it() ? arpeggio
                                         : mirror_arpeggio(arpeggio, grid_.paces[row_].speed),
                         job_);
        }
    }

    void write_waves(Slot& slot) {
        constexpr double wheel_hertz = 5.5;
        const Moment& moment = at(last_);
        const TimedRow& row = grid_.rows[row_];
        const double ticks = std::max(grid_.paces[row_].ticks() - 1, 1);
        const double speed = (row.ticks - 1) / ticks;
        auto [vibrato, other] = moment.waves;
        if (vibrato.letter == 'U' && !target_.is_it()) {
            vibrato = scale_wave({'4', vibrato.value}, speed, 0.25);
        } else if (!vibrato.empty()) {
            vibrato = scale_wave(vibrato, speed, 1);
        } else if (moment.wheel > 0) {
            put(slot,
                scale_wave({target_.is_it() ? 'U' : '4', 0x11},
                           64 * wheel_hertz * row.length / ticks,
                           moment.wheel * (target_.is_it() ? 32 : 8)),
                target_);
        }
        put_or_count(slot, vibrato, job_);
        const auto longer = [&](int digit) {
            return nearest((digit + 1) / std::max(speed, 0.1) - 1, 0, 15);
        };
        put_or_count(slot,
                     other.letter == 'T'
                         ? make_effect('T', longer(other.high()), longer(other.low()))
                         : scale_wave(other, speed, target_.is_it() ? 2 : 1),
                     job_);
    }

    const Stroke& stroke_;
    const TickGrid& grid_;
    Bank& bank_;
    const Job& job_;
    const Target& target_;
    /// What the channel has been told.
    int volume_;
    int pan_;
    int pitch_ = 0;
    /// The stroke's ticks in the row that is being written.
    int row_ = 0;
    int first_ = 0;
    int last_ = 0;
    bool slides_ = false;
};

} // namespace

TickGrid::TickGrid(std::span<const TimedRow> timed_rows, std::vector<Pace> row_paces)
    : rows(timed_rows), paces(std::move(row_paces)), first_ticks_{0} {
    for (const Pace& pace : paces) {
        first_ticks_.push_back(first_ticks_.back() + pace.ticks());
    }
}

int TickGrid::tick_at(double place) const noexcept {
    const auto row = static_cast<std::size_t>(place);
    return row >= paces.size()
               ? end()
               : first_ticks_[row] + nearest((place - std::floor(place)) * paces[row].ticks());
}

int TickGrid::row_of(int tick) const noexcept {
    return static_cast<int>(std::ranges::upper_bound(first_ticks_, tick) - first_ticks_.begin()) -
           1;
}

int TickGrid::after(int tick, double seconds) const noexcept {
    return tick >= end()
               ? end()
               : tick + nearest(seconds * paces[row_of(tick)].tempo / 2.5, 0, end() - tick);
}

void write_channel(Score& score, int channel, std::span<const Stroke> strokes, const TickGrid& grid,
                   Bank& bank, const Job& job) {
    const auto rows = static_cast<int>(score.played.size());
    for (std::size_t index = 0; index < strokes.size(); ++index) {
        const Stroke& stroke = strokes[index];
        const int next = index + 1 < strokes.size() ? grid.row_of(strokes[index + 1].start) : rows;
        StrokeWriter writer(stroke, grid, bank, job);
        bool goes_on = true;
        for (int row = grid.row_of(stroke.start); goes_on && row < next; ++row) {
            goes_on = writer.write_row(slot_at(score.played[row].slots, channel), row);
        }
        // Or it would hang when the module goes round.
        if (Slot& first = slot_at(score.played[0].slots, channel);
            goes_on && next == rows && stroke.ending && first.empty()) {
            put_ending(first, *stroke.ending, 0, job.target);
        }
    }
}

} // namespace midrow::module_export
