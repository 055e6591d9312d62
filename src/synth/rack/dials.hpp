#pragma once

#include "midrow/synth/buses.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>

namespace midrow {

/// A number that can change while the sound goes on.
struct Dial {
    float value = 0;
    std::optional<Automation> automation;
    bool by_ratio = false;
    bool is_whole = false; ///< It jumps, where others glide.

    bool operator==(const Dial&) const = default;
};

/// Where Zxx last put each of an instrument's or the master's automation numbers.
using AutomationPositions = std::array<std::optional<std::uint8_t>, Automation::each>;

/// What some dials are set to, by the song or by automation. All but the constructor is real-time
/// safe.
class Dials {
public:
    explicit Dials(std::span<const Dial> dials)
        : dials_(dials.begin(), dials.end()), targets_(dials.size()) {
        restore();
    }

    /// Takes the same dials as edited. One that was turned by hand leaves its automated place.
    void use(std::span<const Dial> dials, const AutomationPositions& positions) noexcept {
        for (std::size_t index = 0; index < dials.size(); ++index) {
            if (dials_[index] != dials[index]) {
                dials_[index] = dials[index];
                targets_[index] = dials[index].value;
                ++changes_;
            }
        }
        for (int place = 0; !informed_ && place < Automation::each; ++place) {
            positions[place] ? automate(place, *positions[place]) : void();
        }
        informed_ = true;
    }
    void obey(const AutomationMoves::Move& move) noexcept {
        move.restores ? restore() : automate(move.place, move.position);
    }
    void automate(int place, int position) noexcept {
        for (std::size_t index = 0; index < dials_.size(); ++index) {
            const auto& automation = dials_[index].automation;
            if (automation && automation->number % Automation::each == place) {
                const auto [number, low, high] = *automation;
                const double share = position / 127.0;
                targets_[index] = static_cast<float>(dials_[index].by_ratio && low > 0 && high > 0
                                                         ? low * std::pow(high / low, share)
                                                         : low + (high - low) * share);
                ++changes_;
            }
        }
    }
    void restore() noexcept {
        std::ranges::transform(dials_, targets_.begin(), &Dial::value);
        ++changes_;
    }

    /// One set of values on its way to the dials.
    struct Follower {
        unsigned changes = 0;
        float seconds_left = 0;
    };
    void jump(Follower& follower, std::span<float> values) const noexcept {
        follower = {changes_};
        std::ranges::copy(targets_, values.begin());
    }
    [[nodiscard]] bool is_behind(const Follower& follower) const noexcept {
        return follower.changes != changes_ || follower.seconds_left > 0;
    }
    void follow(Follower& follower, std::span<float> values, float seconds) const noexcept {
        // Quick enough to belong to its row, and too slow to click.
        constexpr float glide_seconds = 0.015F;
        follower = follower.changes == changes_ ? follower : Follower{changes_, glide_seconds};
        if (follower.seconds_left <= seconds) {
            return jump(follower, values);
        }
        const float share = seconds / follower.seconds_left;
        follower.seconds_left -= seconds;
        for (std::size_t index = 0; index < targets_.size(); ++index) {
            values[index] +=
                (targets_[index] - values[index]) * (dials_[index].is_whole ? 1 : share);
        }
    }

private:
    std::vector<Dial> dials_;
    std::vector<float> targets_;
    unsigned changes_ = 0;
    bool informed_ = false;
};

/// Set on the audio thread when output was muted, and told on another.
struct Fault {
    std::atomic<bool> happened = false;
    std::atomic<bool> told = false;
};

/// How long a changed patch or chain takes to replace the old one.
inline constexpr double swap_seconds = 0.01;
/// A plugin may be silent for this long between echoes.
inline constexpr double longest_gap_seconds = 2;

} // namespace midrow
