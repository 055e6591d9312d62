#pragma once

#include "midrow/midi/message.hpp"

#include <array>
#include <optional>

namespace midrow::midi {

/// Turns messages into bytes, with running status. Real-time safe.
class WireEncoder {
public:
    /// The view is good until the next call.
    [[nodiscard]] std::string_view encode(Message message) noexcept;
    /// Makes the next message carry its status: after SysEx, or for a new listener.
    void restart() noexcept { running_ = 0; }

private:
    std::uint8_t running_ = 0;
    std::array<char, 3> bytes_{};
};

/// Turns bytes into messages. Follows running status and lets real-time bytes interrupt anything.
/// Real-time safe.
class WireParser {
public:
    struct Result {
        std::optional<Message> message;
        bool sysex = false; ///< The byte is part of a SysEx message, F0 and F7 included.
    };

    [[nodiscard]] Result feed(std::uint8_t byte) noexcept;

private:
    Message message_;
    int have_ = 0;
    bool in_sysex_ = false;
};

} // namespace midrow::midi
