#include "live_sound.hpp"

#include <algorithm>
#include <cmath>
#include <thread>

namespace midrow {

using namespace std::chrono_literals;
using Kind = SoundEvent::Kind;

LiveSound::LiveSound(std::unique_ptr<AudioOutput> output, Kit kit, SoundFeed& feed,
                     const Bell& bell)
    : feed_(feed), bell_(bell), rate_(output->rate()), voices_(rate_),
      master_(rate_, std::min(output->channels(), max_audio_channels)),
      buses_(std::min(output->channels(), max_audio_channels)), output_(std::move(output)) {
    // These were meant for an output that has gone.
    while (feed_.next() != nullptr) {
        feed_.pop();
    }
    quiet_at_ = feed_.taken();
    // So that an output can rest at once.
    quiet_frames_ = std::int64_t{rate_} * 60;
    set_kit(std::move(kit));
    output_->start(*this);
}

LiveSound::~LiveSound() {
    const auto is_heard = [this] { return output_->state() == AudioOutput::State::running; };
    const bool sounded = !is_quiet();
    closing_ = true;
    feed_.wake();
    for (const Instant limit = now() + 1s; sounded && is_heard() && !faded_ && now() < limit;) {
        std::this_thread::sleep_for(2ms);
    }
    if (sounded && is_heard()) {
        std::this_thread::sleep_for(std::min<Instant>(output_->latency(), 1s));
    }
}

void LiveSound::set_kit(Kit kit) {
    kits_.push_back(std::make_unique<const Kit>(std::move(kit)));
    if (const Kit* untaken = offered_.exchange(kits_.back().get())) {
        std::erase_if(kits_, [untaken](const auto& old) { return old.get() == untaken; });
    }
    while (in_use_ != nullptr && kits_.front().get() != in_use_) {
        kits_.pop_front();
    }
}

void LiveSound::obey(const SoundEvent& event) noexcept {
    voices_.play(event);
    if (event.is_ending()) {
        song_runs_ = event.kind == Kind::restart;
    }
    if (event.kind == Kind::panic) {
        master_.cut_tails();
    }
}

void LiveSound::render_block(int frames, double frames_to_time, Instant time) noexcept {
    buses_.begin(frames);
    for (int done = 0; done < frames;) {
        int until = frames;
        for (const SoundFeed::Timed* next = feed_.next(); next != nullptr; next = feed_.next()) {
            const double frame = std::round(frames_to_time + to_seconds(next->due - time) * rate_);
            if (frame > done) {
                until = static_cast<int>(std::min<double>(frame, frames));
                break;
            }
            obey(next->event);
            feed_.pop();
        }
        voices_.render(buses_, done, until - done);
        done = until;
    }
    master_.run(buses_, in_use_.load()->song->mix, voices_.bpm());
}

void LiveSound::hand_out(std::span<float* const> channels, int offset) noexcept {
    constexpr float fade_seconds = 0.04F;
    const int frames = buses_.frames();
    const float lost =
        closing_ ? static_cast<float>(frames) / static_cast<float>(rate_) / fade_seconds : 0;
    const float from = std::exchange(level_, std::max(level_ - lost, 0.0F));
    for (int channel = 0; channel < std::ssize(channels); ++channel) {
        std::fill_n(channels[channel] + offset, frames, 0.0F);
        if (channel < buses_.channels()) {
            add_into(buses_.channel(channel), channels[channel] + offset,
                     Ramp::between(from, level_, frames), frames);
        }
    }
    faded_ = level_ == 0;
}

bool LiveSound::fill(std::span<float* const> channels, int frames, Instant time) noexcept {
    const FlushTinyNumbers flush;
    if (const Kit* kit = offered_.exchange(nullptr)) {
        voices_.use(*kit);
        master_.use(kit->rack.get());
        in_use_ = kit;
    }
    // A note-off or the stop may be lost. Not before the queue is empty, or its notes would hang.
    if (feed_.next() == nullptr && feed_.take_overflow()) {
        obey({Kind::stop});
    }
    for (int done = 0; done < frames; done += max_block) {
        render_block(std::min(frames - done, max_block), frames - done, time);
        hand_out(channels, done);
    }
    if (const RackPtr& rack = in_use_.load()->rack; rack && has_faults_to_tell(*rack)) {
        bell_.ring();
    }
    const bool quiet =
        voices_.is_quiet() && master_.is_quiet() && feed_.next() == nullptr && !song_runs_;
    quiet_frames_ = quiet ? quiet_frames_ + frames : 0;
    const Instant quiet_for = quiet_frames_ * Instant(1'000'000'000 / rate_);
    if (quiet_for > output_->latency() + 10ms &&
        quiet_at_.exchange(feed_.taken()) != feed_.taken()) {
        bell_.ring();
    }
    return quiet_for < output_->latency() + 2s || closing_;
}

void LiveSound::rest() noexcept {
    while (feed_.next() == nullptr && !closing_) {
        feed_.sleep();
    }
}

} // namespace midrow
