#pragma once

#include "midrow/drivers/clock.hpp"
#include "midrow/midi/wire.hpp"

#include <memory>
#include <string>
#include <vector>

namespace midrow {

/// A whole message that came in: `sysex` if there is any, else `message`.
struct Incoming {
    Instant time{};
    midi::Message message;
    std::string sysex;
};

/// Puts messages together from bytes that may arrive in any pieces.
class IncomingParser {
public:
    void feed(std::string_view bytes, Instant time, std::vector<Incoming>& out);

private:
    midi::WireParser parser_;
    std::string sysex_;
};

/// A place that MIDI comes from. For one thread.
class MidiInput {
public:
    struct Batch {
        std::vector<Incoming> messages;
        std::vector<std::string> news;
        bool lost = false; ///< The device went, so its held keys will never be released.

        void report_overflow() {
            news.emplace_back("MIDI came in too fast, and some was lost");
            lost = true;
        }
    };

    virtual ~MidiInput() = default;
    /// -1 while the device is away, when `read` should be called now and then to look for it.
    [[nodiscard]] virtual int descriptor() const noexcept = 0;
    /// Never waits.
    virtual Batch read() = 0;
    [[nodiscard]] virtual std::string describe() const = 0;
};

/// From a device node, a serial line or a FIFO. Throws if the path is no use.
[[nodiscard]] std::unique_ptr<MidiInput> open_raw_input(const std::string& path);

} // namespace midrow
