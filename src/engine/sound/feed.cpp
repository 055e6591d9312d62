#include "midrow/engine/sound_feed.hpp"

#include <readerwriterqueue.h>

namespace midrow {

struct SoundFeed::Queue : moodycamel::ReaderWriterQueue<Timed> {
    /// For the settings of many ports at once, as a seek sends them.
    static constexpr std::size_t room = 16'000;
    /// A panic must get through most of all when the voices cannot keep up.
    static constexpr std::size_t kept_for_endings = 64;

    Queue() : ReaderWriterQueue(room + kept_for_endings) {}
};

SoundFeed::SoundFeed() : queue_(std::make_unique<Queue>()) {}

SoundFeed::~SoundFeed() = default;

void SoundFeed::set_plan(const Plan& plan) noexcept {
    stand_ins_ = plan.stand_ins.to_ulong();
    clicks_ = plan.clicks;
    latency_ = plan.latency.value_or(Instant{});
    is_open_ = plan.is_open;
}

std::optional<Instant> SoundFeed::latency() const noexcept {
    const Instant latency = latency_;
    return latency > Instant{} ? std::optional(latency) : std::nullopt;
}

bool SoundFeed::concerns_us(const Event& event) noexcept {
    switch (event.kind) {
    case Event::Kind::note_on: {
        const bool is_ours =
            event.instrument_number == 0
                ? clicks_.load()
                : !event.is_driven && sounds_here(*event.instrument, stand_ins_.load());
        ours_[event.voice] = ours_[event.voice] || is_ours;
        return is_ours;
    }
    case Event::Kind::note_off: {
        const bool was_ours = ours_[event.voice];
        ours_[event.voice] = false;
        return was_ours;
    }
    case Event::Kind::shape:
        return ours_[event.voice];
    case Event::Kind::control:
        return sounds_here(*event.instrument, stand_ins_.load());
    default:
        return true;
    }
}

void SoundFeed::handle(const Event& event, Instant due) noexcept {
    if (is_open_) {
        due_ = due;
        concerns_us(event) ? translate_to_sound(event, *this) : translate_automation(event, *this);
    }
}

void SoundFeed::send(const SoundEvent& event, Instant due) noexcept {
    if (!is_open_) {
        return;
    }
    const bool has_room = event.is_ending() || sent_ - taken_ < Queue::room;
    if (has_room && queue_->try_enqueue({due, event})) {
        ++sent_;
    } else {
        overflowed_ = true;
    }
    wake();
}

const SoundFeed::Timed* SoundFeed::next() noexcept {
    return queue_->peek();
}

void SoundFeed::pop() noexcept {
    queue_->pop();
    ++taken_;
}

void SoundFeed::wake() noexcept {
    if (stirred_.exchange(1) == 0) {
        stirred_.notify_one();
    }
}

void SoundFeed::sleep() noexcept {
    stirred_.wait(0);
    stirred_ = 0;
}

} // namespace midrow
