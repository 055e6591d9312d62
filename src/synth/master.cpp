#include "midrow/synth/master.hpp"

#include "dsp/limiter.hpp"
#include "dsp/sends.hpp"
#include "rack/rack.hpp"

#include <cmath>
#include <utility>

namespace midrow {
namespace {

static_assert(Master::delay == Limiter::delay);

/// An effect that runs only while something is sent to it or still rings in it.
template <typename Effect>
struct Ringing {
    Effect effect;
    int frames_left = 0;

    void heard(float peak, int frames) noexcept {
        frames_left = peak > silence ? effect.memory() + 1 : frames_left - frames;
        if (frames_left <= 0) {
            cut();
        }
    }
    void cut() noexcept {
        effect.clear();
        frames_left = 0;
    }
};

#if defined(__SSE__)
constexpr std::uint64_t flush_bits = 0x8040;
std::uint64_t float_mode() noexcept {
    return __builtin_ia32_stmxcsr();
}
void set_float_mode(std::uint64_t mode) noexcept {
    __builtin_ia32_ldmxcsr(static_cast<unsigned>(mode));
}
#elif defined(__aarch64__)
constexpr std::uint64_t flush_bits = 1 << 24;
std::uint64_t float_mode() noexcept {
    std::uint64_t mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}
void set_float_mode(std::uint64_t mode) noexcept {
    asm volatile("msr fpcr, %0" : : "r"(mode));
}
#else
constexpr std::uint64_t flush_bits = 0;
std::uint64_t float_mode() noexcept {
    return 0;
}
void set_float_mode(std::uint64_t /*mode*/) noexcept {}
#endif

} // namespace

struct Master::Parts {
    Parts(int rate, int channels)
        : echo{Echo(rate)}, diffuser{Diffuser(rate)}, reverb{Reverb(rate)}, chorus{Chorus(rate)},
          limiters((channels + 1) / 2, Limiter(rate)), frame_seconds(1.0 / rate) {}

    Ringing<Echo> echo;
    Ringing<Diffuser> diffuser;
    Ringing<Reverb> reverb;
    Ringing<Chorus> chorus;
    std::vector<Limiter> limiters;
    std::optional<float> gain;
    double frame_seconds;
    std::int64_t frames_done = 0;
};

Master::Master(int rate, int channels) : parts_(std::make_unique<Parts>(rate, channels)) {}

Master::~Master() = default;

void Master::use(const Rack* rack) noexcept {
    if (rack_ = rack; rack != nullptr) {
        rack->master.take_up(positions_);
    }
}

void Master::run_inserts(Buses& buses) noexcept {
    const Rig& rig = rack_->master;
    for (const AutomationMoves::Move& move : buses.moves.list()) {
        move.restores ? positions_.fill({}) : void(positions_[move.place] = move.position);
        rig.automate(move);
    }
    if (rig.chain.state) {
        rig.chain.run(buses.outputs_of({}), buses.frames());
    }
}

void Master::run(Buses& buses, const Mix& mix, double bpm) noexcept {
    auto& [echo, diffuser, reverb, chorus, limiters, gain, frame_seconds, frames_done] = *parts_;
    const int frames = buses.frames();
    const double time = static_cast<double>(frames_done) * frame_seconds;
    frames_done += frames;
    const Stereo out = buses.outputs_of({});
    if (buses.is_used(Buses::echo_left) || echo.frames_left > 0) {
        echo.heard(echo.effect.run({buses.send(Buses::echo_left), buses.send(Buses::echo_right)},
                                   out, frames, mix.echo_time * 60 / bpm,
                                   static_cast<float>(mix.echo_feedback) / 100),
                   frames);
    }
    if (buses.is_used(Buses::diffuser) || diffuser.frames_left > 0) {
        diffuser.heard(
            diffuser.effect.run(buses.send(Buses::diffuser), buses.send(Buses::reverb), frames),
            frames);
    }
    if (buses.is_used(Buses::reverb) || reverb.frames_left > 0) {
        reverb.heard(reverb.effect.run(buses.send(Buses::reverb), out, frames, time), frames);
    }
    if (buses.is_used(Buses::chorus) || chorus.frames_left > 0) {
        chorus.heard(chorus.effect.run(buses.send(Buses::chorus), out, frames, time), frames);
    }
    if (rack_ != nullptr) {
        run_inserts(buses);
    }
    const auto wanted = static_cast<float>(std::pow(10, mix.level / 20));
    const Ramp level = Ramp::between(std::exchange(gain, wanted).value_or(wanted), wanted, frames);
    for (int first = 0; first < buses.channels(); first += 2) {
        const int count = std::min(buses.channels() - first, 2);
        const std::array sides{buses.channel(first), buses.channel(first + count - 1)};
        for (int side = 0; side < count; ++side) {
            scale(sides[side], level, frames);
        }
        limiters[first / 2].run(std::span(sides).first(count), frames);
    }
}

void Master::cut_tails() noexcept {
    if (rack_ != nullptr) {
        rack_->master.chain.hush();
    }
    parts_->echo.cut();
    parts_->diffuser.cut();
    parts_->reverb.cut();
    parts_->chorus.cut();
}

bool Master::is_quiet() const noexcept {
    return parts_->echo.frames_left + parts_->reverb.frames_left + parts_->chorus.frames_left ==
               0 &&
           (rack_ == nullptr || rack_->master.is_quiet());
}

FlushTinyNumbers::FlushTinyNumbers() noexcept : old_mode_(float_mode()) {
    set_float_mode(old_mode_ | flush_bits);
}

FlushTinyNumbers::~FlushTinyNumbers() {
    set_float_mode(old_mode_);
}

} // namespace midrow
