#pragma once

#include "midrow/drivers/midi_output.hpp"
#include "midrow/drivers/wakeup.hpp"
#include "midrow/midi/delivery_ledger.hpp"

#include <sys/types.h>

#include <memory>

namespace midrow {

/// A process that holds an output's descriptor and shares its ledger. It sleeps until Midrow dies
/// without dismissing it, then ends what was sounding, and exits.
class Guardian {
public:
    using Ticket = midi::DeliveryLedger::Ticket;
    enum class Post : std::uint8_t { raw_line, sequencer };

    explicit Guardian(Post post);
    Guardian(const Guardian&) = delete;
    Guardian& operator=(const Guardian&) = delete;
    ~Guardian() { dismiss(); }

    /// Starts the process, in place of the last one. The ledger carries over.
    void watch(int descriptor);
    /// When it returns, the process has gone and holds the device no more.
    void dismiss() noexcept;
    /// Says once why there is no process, if one could not be started.
    [[nodiscard]] std::vector<std::string> take_news();

    /// These two are real-time safe.
    void queue(int port, midi::Message message, Ticket ticket) noexcept {
        shared_->ports[port].queue(message, ticket, shared_->delivered);
    }
    void deliver(Ticket ticket) noexcept { shared_->delivered = ticket; }

private:
    struct Shared {
        std::atomic<Ticket> delivered;
        std::array<midi::DeliveryLedger, max_output_ports> ports;
    };
    struct Unmap {
        void operator()(Shared* shared) const noexcept;
    };

    [[gnu::constructor]] static void serve_if_guardian();

    Post post_;
    Descriptor memory_;
    std::unique_ptr<Shared, Unmap> shared_;
    Descriptor lifeline_;
    pid_t process_ = 0;
    int error_ = 0;
};

} // namespace midrow
