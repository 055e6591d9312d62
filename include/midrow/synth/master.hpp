#pragma once

#include "midrow/synth/buses.hpp"
#include "midrow/synth/rack.hpp"

#include <memory>

namespace midrow {

/// The end of the chain: the sends come back on the first two channels, which then go through the
/// master's inserts, and each pair of channels gets the song's level and a limiter. All but the
/// constructor is real-time safe.
class Master {
public:
    /// The frames by which the limiter holds the sound back.
    static constexpr int delay = 128;

    Master(int rate, int channels);
    ~Master();

    /// The rack must live until the next.
    void use(const Rack* rack) noexcept;
    /// Leaves the result in the channels of `buses`.
    void run(Buses& buses, const Mix& mix, double bpm) noexcept;
    void cut_tails() noexcept;
    [[nodiscard]] bool is_quiet() const noexcept;

private:
    struct Parts;

    void run_inserts(Buses& buses) noexcept;

    std::unique_ptr<Parts> parts_;
    const Rack* rack_ = nullptr;
    std::array<std::optional<std::uint8_t>, Automation::each> positions_{};
};

/// While this lives, its thread takes tiny numbers as zero. Processors are very slow with them, and
/// every fading tail ends in them.
class FlushTinyNumbers {
public:
    FlushTinyNumbers() noexcept;
    FlushTinyNumbers(const FlushTinyNumbers&) = delete;
    FlushTinyNumbers& operator=(const FlushTinyNumbers&) = delete;
    ~FlushTinyNumbers();

private:
    std::uint64_t old_mode_;
};

} // namespace midrow
