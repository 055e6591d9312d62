#pragma once

#include "midrow/play/performance.hpp"

#include <map>
#include <tuple>

namespace midrow {

/// Boils a stream of MIDI down to the messages that still matter at its end, in their order.
class PreludeLog final : public MidiSink {
public:
    void send(int port, midi::Message message) override;
    void send_bytes(int port, std::string_view bytes) override;
    [[nodiscard]] std::vector<PreludeMessage> take() const;

private:
    /// Port, status, and what tells one setting of that status from another.
    using Slot = std::tuple<int, int, int, std::string>;
    struct Setting {
        std::int64_t order = 0;
        std::vector<PreludeMessage> messages;
    };

    void set(const Slot& slot, std::vector<PreludeMessage> messages);
    void set_control(int port, midi::Message message, const midi::ChannelState& state);

    std::map<Slot, Setting> settings_;
    std::map<std::pair<int, int>, midi::ChannelState> channels_;
    std::map<int, std::string> open_sysex_;
    std::int64_t count_ = 0;
};

} // namespace midrow
