#pragma once

#include "midrow/drivers/clock.hpp"
#include "midrow/midi/message.hpp"

#include <string>
#include <vector>

namespace midrow {

inline constexpr int max_output_ports = 32;

/// One of a song's ports, as an output is asked to serve it.
struct PortRequest {
    int port = 0;
    std::string name;
    std::string device; ///< What to connect to; empty for nothing.

    bool operator==(const PortRequest&) const = default;
};

/// A place that MIDI goes to. Its first group of functions belongs to the tick thread and never
/// waits; the second may be called meanwhile from one other thread at a time.
class MidiOutput {
public:
    virtual ~MidiOutput() = default;

    /// Queues for `due`, which never goes back. Returns false if there was no room.
    virtual bool send(int port, midi::Message message, Instant due) noexcept = 0;
    virtual bool send_bytes(int port, std::string_view bytes, Instant due) noexcept = 0;
    /// Passes on what is ready, and says when it must be called again.
    virtual std::optional<Instant> flush(Instant time) noexcept = 0;
    /// A last try at passing on whatever is left, before the output is closed.
    virtual void finish() noexcept {}
    /// How long before its time a message should be queued.
    [[nodiscard]] virtual Instant lead() const noexcept = 0;
    /// How long after its time a message leaves.
    [[nodiscard]] virtual Instant latency() const noexcept { return {}; }
    /// True while the device is far behind with what it was given.
    [[nodiscard]] virtual bool stalled() const noexcept { return false; }
    /// True while it is stalled and not catching up, so that waiting for it is no use.
    [[nodiscard]] virtual bool stuck() const noexcept { return stalled(); }
    /// Goes up by one when the port's device goes and again when it returns, so odd means away.
    [[nodiscard]] virtual unsigned changes(int /*port*/) const noexcept { return 0; }
    [[nodiscard]] bool is_away(int port) const noexcept { return changes(port) % 2 == 1; }

    /// These return what the user should be told.
    virtual std::vector<std::string> serve(const std::vector<PortRequest>& /*ports*/) { return {}; }
    /// Looks for devices that went or came. For when `watched` is readable, or while `polls`.
    virtual std::vector<std::string> maintain() { return {}; }
    /// False if nothing is at the other end.
    [[nodiscard]] virtual bool is_heard(int port) const noexcept { return !is_away(port); }
    [[nodiscard]] virtual int watched() const noexcept { return -1; }
    [[nodiscard]] virtual bool polls() const noexcept { return false; }
    [[nodiscard]] virtual std::string describe(int port) const = 0;
};

class NullOutput final : public MidiOutput {
public:
    bool send(int /*port*/, midi::Message /*message*/, Instant /*due*/) noexcept override {
        return true;
    }
    bool send_bytes(int /*port*/, std::string_view /*bytes*/, Instant /*due*/) noexcept override {
        return true;
    }
    std::optional<Instant> flush(Instant /*time*/) noexcept override { return std::nullopt; }
    [[nodiscard]] Instant lead() const noexcept override { return {}; }
    [[nodiscard]] bool is_heard(int /*port*/) const noexcept override { return false; }
    [[nodiscard]] std::string describe(int /*port*/) const override { return "null"; }
};

} // namespace midrow
