#pragma once

#include "midrow/song/mix.hpp"
#include "midrow/synth/mixer.hpp"

#include <algorithm>
#include <bitset>

namespace midrow {

/// The most frames that the voices and the master take at once.
inline constexpr int max_block = 1024;

/// The steps that automation takes in one block. Real-time safe.
class AutomationMoves {
public:
    struct Move {
        int frame = 0;
        int place = 0; ///< Among the numbers of an instrument or of the master.
        std::uint8_t position = 0;
        bool restores = false; ///< Every control goes back to the song's setting.
    };

    /// When it is full, the last gives way.
    void add(Move move) noexcept { moves_[std::min(count_++, moves_.size() - 1)] = move; }
    void clear() noexcept { count_ = 0; }
    [[nodiscard]] std::span<const Move> list() const noexcept {
        return std::span(moves_).first(std::min(count_, moves_.size()));
    }

private:
    std::array<Move, std::size_t{2} * Automation::each> moves_{};
    std::size_t count_ = 0;
};

/// One block of sound on its way to the master: the output channels and the sends. A bus that
/// nothing uses costs nothing. All but the constructor is real-time safe.
class Buses {
public:
    /// A strip's reverb is diffused first; what a font or a controller asks for is not.
    enum Send : std::uint8_t { echo_left, echo_right, diffuser, reverb, chorus, send_count };

    explicit Buses(int channels)
        : channels_(channels), values_(std::size_t{max_block} * (channels + send_count)) {}

    /// Starts a silent block.
    void begin(int frames) noexcept {
        frames_ = frames;
        used_.reset();
        moves.clear();
    }
    [[nodiscard]] int frames() const noexcept { return frames_; }
    [[nodiscard]] int channels() const noexcept { return channels_; }

    [[nodiscard]] float* channel(int index) noexcept { return bus(send_count + index); }
    [[nodiscard]] float* send(Send which) noexcept { return bus(which); }
    [[nodiscard]] bool is_used(Send which) const noexcept { return used_[which]; }
    /// A strip whose channels are not here goes to the first two.
    [[nodiscard]] Stereo outputs_of(const Strip& strip) noexcept;

    /// Adds a stretch of sound to the strip's outputs and sends.
    void add_through_strip(const Strip& strip, Stereo sound, int offset, int frames) noexcept;
    /// The same for what `make` adds to the sides that it is given.
    template <typename Make>
    void through_strip(const Strip& strip, int offset, int frames, const Make& make) noexcept {
        if (strip.echo == 0 && strip.reverb == 0) {
            return make(outputs_of(strip).from(offset));
        }
        std::array<std::array<float, max_block>, 2> sides;
        const Stereo sound{sides[0].data(), sides[1].data()};
        std::fill_n(sound.left, frames, 0.0F);
        std::fill_n(sound.right, frames, 0.0F);
        make(sound);
        add_through_strip(strip, sound, offset, frames);
    }

    /// Of the master, which travels with the sound that it belongs to.
    AutomationMoves moves;

    /// Only its sound.
    void add(Buses& other) noexcept;

private:
    [[nodiscard]] float* bus(int index) noexcept;

    int channels_;
    int frames_ = 0;
    std::bitset<64> used_;
    std::vector<float> values_;
};

} // namespace midrow
