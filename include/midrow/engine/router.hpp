#pragma once

#include "midrow/engine/outputs.hpp"
#include "midrow/midi/ledger.hpp"
#include "midrow/midi/wire.hpp"
#include "midrow/play/midi_translator.hpp"

#include <atomic>

namespace midrow {

/// Takes each message to its port's output, and keeps the ledger of what really went out. For the
/// tick thread, `stalled_ports` aside.
class Router final : public MidiSink {
public:
    explicit Router(const Outputs& outputs);

    /// The time for the messages that follow. It never goes back.
    void set_time(Instant due) noexcept { due_ = std::max(due_, due); }
    /// Holds each port back, so that all sound together with the slowest of them and with something
    /// else that takes `other`. Returns how long after its time a message is then heard.
    Instant align(const std::vector<Port>& ports, Instant other) noexcept;
    void send(int port, midi::Message message) noexcept override;
    void send_bytes(int port, std::string_view bytes) noexcept override;
    /// Once to each device, however many ports lead to it.
    void send_to_all(midi::Message message) noexcept;

    void release_all() noexcept;
    void send_settings_again(int port) noexcept { routes_[port].missed_settings = true; }
    /// All Sound Off and its kin, for what the ledger cannot know of.
    void silence_channels(int ports) noexcept;
    /// Tidies up after devices that went, came back or got over a stall. True if any did.
    bool follow_devices(const MidiTranslator& translator) noexcept;
    /// Says when it must be called again.
    std::optional<Instant> flush(Instant time) noexcept;
    void finish() noexcept;

    [[nodiscard]] Instant lead() const noexcept { return lead_; }
    /// A bit for each port that is leaving out notes.
    [[nodiscard]] std::uint32_t stalled_ports() const noexcept { return stalled_ports_; }
    /// True if only stuck outputs still hold messages.
    [[nodiscard]] bool drained() const noexcept { return drained_; }

private:
    struct Route {
        MidiOutput* output = nullptr;
        midi::Ledger ledger;
        midi::Ledger orphans; ///< What was sounding when the device went.
        midi::WireParser parser;
        std::bitset<midi::channels> played;
        unsigned changes = 0;
        bool missed_settings = false;
        Instant delay{};
        Instant last_due{};
    };

    [[nodiscard]] Instant due_on(Route& route) const noexcept {
        return route.last_due = std::max(route.last_due, due_ + route.delay);
    }
    void release(int port, midi::Ledger& ledger) noexcept;
    void welcome_back(int port) noexcept;

    const Outputs& outputs_;
    std::array<Route, max_ports> routes_;
    Instant lead_{};
    Instant due_{};
    bool drained_ = true;
    std::atomic<std::uint32_t> stalled_ports_ = 0;
};

} // namespace midrow
