#include "midrow/app/transport.hpp"

#include <algorithm>

namespace midrow {

void Transport::attach(std::unique_ptr<Engine> engine) {
    engine_ = std::move(engine);
    if (engine_) {
        engine_->report_rows();
    }
}

void Transport::play(const Playback& playback) {
    if (!engine_) {
        throw std::runtime_error("there is no output here; use midrow play");
    }
    engine_->play(playback);
    rows_.clear();
    playing_ = true;
    repeat_ = playback.request.repeat;
}

void Transport::stop() {
    if (engine_) {
        engine_->stop();
    }
    playing_ = false;
}

void Transport::sound(midi::Message message, int instrument, std::optional<Instant> length) {
    if (engine_) {
        engine_->touch({message, length}, instrument);
    }
}

bool Transport::catch_up() {
    if (!engine_) {
        return false;
    }
    engine_->clear_bell();
    const auto marks = engine_->take_rows();
    for (const RowMark& mark : marks) {
        note_row(mark);
    }
    const bool was_playing = std::exchange(playing_, engine_->playing());
    return was_playing && !marks.empty();
}

void Transport::note_row(const RowMark& mark) {
    constexpr std::size_t remembered = 256;
    // Counted here, so that the count runs on when the song goes round.
    const std::int64_t count = rows_.empty() ? 0 : rows_.back().count + 1;
    rows_.push_back(mark);
    rows_.back().count = count;
    if (rows_.size() > remembered) {
        rows_.pop_front();
    }
}

const RowMark* Transport::row() const noexcept {
    return playing_ && !rows_.empty() ? &rows_.back() : nullptr;
}

std::optional<Moment> Transport::moment_at(Instant time) const noexcept {
    if (rows_.empty()) {
        return std::nullopt;
    }
    const auto next = std::ranges::upper_bound(rows_, time, {}, &RowMark::start);
    if (next == rows_.begin()) {
        return Moment{rows_.front()};
    }
    const RowMark& mark = *std::prev(next);
    // A tempo effect changes the length of its own row.
    const Instant length = next == rows_.end() ? mark.length : next->start - mark.start;
    const auto step = (time - mark.start) * steps_per_row / std::max(length, Instant(1));
    return Moment{mark, static_cast<int>(std::min<std::int64_t>(step, steps_per_row - 1))};
}

bool Transport::contradicts(Instant written, Position position) const noexcept {
    // One who joined late has rounded a little differently.
    constexpr Instant slack = std::chrono::microseconds(50);
    const auto found = std::ranges::lower_bound(
        rows_, written - slack, {}, [](const RowMark& row) { return row.entry.written; });
    return playing_ && found != rows_.end() && rows_.front().entry.written <= written + slack &&
           (found->entry.written > written + slack || found->position != position);
}

const RowMark* Transport::row_counted(std::int64_t count) const noexcept {
    const auto found = std::ranges::lower_bound(rows_, count, {}, &RowMark::count);
    return found == rows_.end() ? nullptr : &*found;
}

} // namespace midrow
