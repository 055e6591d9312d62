#pragma once

#include "midrow/engine/engine.hpp"
#include "tick_thread.hpp"

#include <mutex>

namespace midrow {

/// The thread that reads MIDI input. Thru goes straight to the tick thread, so a busy editor
/// cannot delay it; everything is also kept, with its time, for recording.
class Inputs {
public:
    /// Throws if an input cannot be opened.
    Inputs(const std::vector<DriverSpec>& specs, TickThread& tick_thread, const Bell& bell);
    Inputs(const Inputs&) = delete;
    Inputs& operator=(const Inputs&) = delete;
    ~Inputs();

    void set_thru(int instrument) noexcept { thru_ = instrument; }
    void set_uses(const InputUses& uses);
    [[nodiscard]] std::vector<Incoming> take_messages();
    [[nodiscard]] std::vector<std::string> take_news();
    [[nodiscard]] std::vector<std::string> describe();

private:
    void work();
    void read(std::size_t index);

    TickThread& tick_thread_;
    const Bell& bell_;
    Bell end_bell_;
    std::vector<std::unique_ptr<MidiInput>> inputs_;
    std::vector<midi::Ledger> held_;
    std::atomic<int> thru_ = 0;
    std::mutex mutex_;
    InputUses uses_;
    std::vector<Incoming> messages_;
    std::vector<std::string> news_;
    std::vector<std::string> descriptions_;
    std::thread thread_;
};

} // namespace midrow
