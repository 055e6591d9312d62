#pragma once

#include "delay_line.hpp"
#include "midrow/synth/mixer.hpp"

/// The effects that all instruments share. Each adds its return to `out`, and says how loud the
/// loudest value in it was, so that it can be left idle once it has died away.
namespace midrow {

class Echo {
public:
    static constexpr int longest_seconds = 5;

    explicit Echo(int rate)
        : rate_(rate),
          lines_{DelayLine(rate * longest_seconds), DelayLine(rate * longest_seconds)} {}

    float run(Stereo in, Stereo out, int frames, double seconds, float feedback) noexcept;
    [[nodiscard]] int memory() const noexcept { return delay_; }
    void clear() noexcept;

private:
    int rate_;
    std::array<DelayLine, 2> lines_;
    std::array<float, 2> dulled_{};
    int delay_ = 0;
    int old_delay_ = 0;
    int change_left_ = 0;
};

/// Smears a sound over some milliseconds, so that a drum does not flutter in the reverb.
class Diffuser {
public:
    explicit Diffuser(int rate);

    float run(const float* in, float* out, int frames) noexcept;
    [[nodiscard]] int memory() const noexcept { return 2 * lengths_.back(); }
    void clear() noexcept { std::ranges::for_each(lines_, &DelayLine::clear); }

private:
    std::vector<DelayLine> lines_;
    std::vector<int> lengths_;
};

/// A feedback delay network. Its room and level, like the chorus's sweep, have the figures of
/// FluidSynth's defaults, which SoundFonts are voiced for. `time` is the master's, in seconds.
class Reverb {
public:
    explicit Reverb(int rate);

    float run(const float* in, Stereo out, int frames, double time) noexcept;
    [[nodiscard]] int memory() const noexcept { return rate_ / 8; }
    void clear() noexcept;

private:
    static constexpr int size = 8;
    static constexpr int stride = 64;

    struct Line {
        DelayLine delay;
        double seconds = 0;
        float gain = 0;
    };

    float run_stride(const float* in, Stereo out, int frames, double time) noexcept;

    int rate_;
    std::vector<Line> lines_;
};

class Chorus {
public:
    explicit Chorus(int rate) : rate_(rate), line_(memory()) {}

    float run(const float* in, Stereo out, int frames, double time) noexcept;
    [[nodiscard]] int memory() const noexcept { return rate_ / 64; }
    void clear() noexcept { line_.clear(); }

private:
    int rate_;
    DelayLine line_;
};

} // namespace midrow
