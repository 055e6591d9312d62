#include "playhead.hpp"

#include <algorithm>
#include <cmath>

namespace midrow {

void Playhead::set_loop(LoopKind kind, int start, int end, bool turns_short) noexcept {
    end = end == 0 ? sample_->frames() : std::min(end, sample_->frames());
    const Loop wanted = kind != LoopKind::none && start < end
                            ? Loop{kind, start, end, turns_short ? 1 : 0}
                            : Loop{};
    if (wanted == loop_) {
        return;
    }
    if (loops() && index() >= loop_.end) {
        const std::uint64_t period = to_position(loop_.period());
        const std::uint64_t inside = (position_ - to_position(loop_.start)) % period;
        const std::uint64_t both_ways = 2 * to_position(loop_.length());
        const bool returns = inside >= to_position(loop_.length());
        position_ = to_position(loop_.start) +
                    (returns ? both_ways - std::min(inside + to_position(1), both_ways) : inside);
    }
    loop_ = wanted;
    advance(0);
}

void Playhead::set_speed(double speed) noexcept {
    step_ = std::llround(std::clamp(speed, 1e-6, window_size / 4.0) * 0x1p32);
}

int Playhead::reach(int frames) const noexcept {
    if (index(frames) - index() < window_size - 5 || is_straight(frames)) {
        return frames;
    }
    return static_cast<int>(std::min<std::uint64_t>(frames, to_position(window_size - 5) / step_));
}

int Playhead::frames_to_end(int frames) const noexcept {
    const std::uint64_t end = to_position(straight_end());
    return position_ >= end ? 0
                            : static_cast<int>(std::min<std::uint64_t>(
                                  frames, (end - position_ + step_ - 1) / step_));
}

void Playhead::unroll(std::span<const float> values, std::int64_t from,
                      std::span<float> out) const noexcept {
    const auto take = [&](std::int64_t most) {
        const auto piece = out.first(std::clamp<std::int64_t>(most, 0, std::ssize(out)));
        out = out.subspan(piece.size());
        from += std::ssize(piece);
        return piece;
    };
    std::ranges::fill(take(-from), 0.0F);
    if (const auto piece = take(straight_end() - from); !piece.empty()) {
        std::copy_n(&values[from - piece.size()], piece.size(), piece.begin());
    }
    if (!loops()) {
        const float drop = values.back() / static_cast<float>(tail_frames());
        std::int64_t left = std::ssize(values) + tail_frames() - from;
        for (float& value : out) {
            value = drop * static_cast<float>(std::max<std::int64_t>(--left, 0));
        }
        return;
    }
    const auto round = values.subspan(loop_.start, loop_.length());
    for (std::int64_t inside = (from - loop_.start) % loop_.period(); !out.empty(); inside = 0) {
        if (const auto piece = take(loop_.length() - inside); !piece.empty()) {
            std::copy_n(round.begin() + inside, piece.size(), piece.begin());
        }
        const std::int64_t back = std::max<std::int64_t>(inside - loop_.length(), 0);
        const auto piece = take(loop_.period() - loop_.length() - back);
        std::copy_n(round.rbegin() + back, piece.size(), piece.begin());
    }
}

Reading Playhead::read(int channel, int frames, Interpolation interpolation,
                       Window& window) const noexcept {
    const auto values = sample_->channel(channel);
    if (is_straight(frames)) {
        return {values.data(), position_, step_, interpolation};
    }
    unroll(values, index() - 1, std::span(window).first(index(frames - 1) - index() + 4));
    return {&window[1], position_ - to_position(index()), step_, interpolation};
}

void Playhead::advance(int frames) noexcept {
    position_ += step_ * frames;
    // One frame late, so that the frame before the position is always the true one.
    if (const std::int64_t past = index() - loop_.start - 1; loops() && past >= loop_.period()) {
        position_ -= to_position(past - past % loop_.period());
    }
}

bool Playhead::starts_cleanly() const noexcept {
    constexpr float inaudible = 0.01F;
    return index() == 0 && std::abs(sample_->channel(0)[0]) < inaudible &&
           std::abs(sample_->channel(sample_->channels - 1)[0]) < inaudible;
}

} // namespace midrow
