#include "midrow/engine/rehearsal.hpp"

#include <algorithm>
#include <stdexcept>

namespace midrow {
namespace {

constexpr int work_per_slice = 2048;
// These two bound the memory. A longer song has its marks further apart, and one that jumps more
// often is rehearsed only so far.
constexpr std::size_t most_marks = 32;
constexpr std::size_t most_stretches = 1 << 16;

} // namespace

class Rehearsal::Runner final : public EventSink {
public:
    explicit Runner(const Song& song) : sequencer(song) {}

    void play_row() {
        do {
            sequencer.step(chase);
            ++work;
        } while (!sequencer.between_rows());
    }
    void handle(const Event& event) override {
        sound.handle(event);
        ++work;
    }
    [[nodiscard]] int rows() const noexcept { return static_cast<int>(sequencer.rows_begun()); }

    Sequencer sequencer;
    MidiTranslator translator{MidiTranslator::Audience::gear};
    Chase chase{translator, this};
    SoundPrelude sound;
    int work = 0; ///< Steps and events, which take about as long as each other.
};

Rehearsal::Rehearsal(SongPtr song) : song_(std::move(song)) {}

Rehearsal::~Rehearsal() = default;

Rehearsal::Start Rehearsal::prepare(const PlayRequest& request) const {
    const auto rows = rows_before(song_->clamp(request.from));
    const Mark* mark = rows ? mark_before(*rows) : nullptr;
    SoundPrelude sound = mark != nullptr ? mark->sound : SoundPrelude{};
    auto performance =
        mark != nullptr
            ? std::make_unique<Performance>(*song_, request, Pass{pass_rows_.value_or(0), rows},
                                            mark->bookmark, &sound)
            : std::make_unique<Performance>(*song_, request, MidiTranslator::Audience::gear,
                                            &sound);
    return {std::move(performance), sound.take()};
}

bool Rehearsal::go_on() {
    if (!pass_rows_) {
        try {
            pass_rows_ = measure_pass(*song_).rows;
        } catch (const std::runtime_error&) {
            // A seek will say that the song is too long.
            pass_rows_ = 0;
            return false;
        }
        runner_ = std::make_unique<Runner>(*song_);
        leave_mark();
        return true;
    }
    if (!runner_) {
        return false;
    }
    for (runner_->work = 0; runner_->work < work_per_slice;) {
        runner_->play_row();
        note_row(runner_->sequencer.position(), runner_->rows() - 1);
        if (runner_->rows() >= *pass_rows_ || stretches_.size() == most_stretches) {
            runner_.reset();
            return true;
        }
    }
    if (++slices_ % slices_per_mark_ == 0) {
        leave_mark();
    }
    return true;
}

void Rehearsal::note_row(Position position, int rows_before) {
    if (Stretch* last = stretches_.empty() ? nullptr : &stretches_.back();
        last != nullptr && position == Position{last->first.order, last->first.row + last->rows}) {
        ++last->rows;
    } else {
        stretches_.push_back({position, 1, rows_before});
    }
}

void Rehearsal::leave_mark() {
    if (marks_.size() == most_marks) {
        for (std::size_t kept = 1; kept < most_marks / 2; ++kept) {
            marks_[kept] = std::move(marks_[kept * 2]);
        }
        marks_.erase(marks_.begin() + most_marks / 2, marks_.end());
        slices_per_mark_ *= 2;
    }
    const Bookmark* last = marks_.empty() ? nullptr : &marks_.back().bookmark;
    marks_.push_back({runner_->rows(),
                      {{runner_->sequencer, last != nullptr ? &last->sequencer : nullptr},
                       {runner_->translator, last != nullptr ? &last->translator : nullptr},
                       runner_->chase.log},
                      runner_->sound});
}

std::optional<int> Rehearsal::rows_before(Position position) const noexcept {
    for (const auto& [first, rows, before] : stretches_) {
        if (const int row = position.row - first.row;
            first.order == position.order && row >= 0 && row < rows) {
            return before + row;
        }
    }
    return std::nullopt;
}

const Rehearsal::Mark* Rehearsal::mark_before(int rows) const noexcept {
    // The first mark is at the top.
    return &*std::prev(std::ranges::upper_bound(marks_, rows, {}, &Mark::rows));
}

std::optional<int> Rehearsal::rows_to_run(Position position) const noexcept {
    const auto rows = rows_before(position);
    return rows ? std::optional(*rows - mark_before(*rows)->rows) : std::nullopt;
}

} // namespace midrow
