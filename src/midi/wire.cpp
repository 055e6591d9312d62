#include "midrow/midi/wire.hpp"

#include <utility>

namespace midrow::midi {

std::string_view WireEncoder::encode(Message message) noexcept {
    bytes_ = {static_cast<char>(message.status), static_cast<char>(message.first),
              static_cast<char>(message.second)};
    const std::string_view whole(bytes_.data(), message.size());
    if (message.status == running_) {
        return whole.substr(1);
    }
    if (message.status < first_real_time) {
        running_ = message.type() == Type::system ? 0 : message.status;
    }
    return whole;
}

WireParser::Result WireParser::feed(std::uint8_t byte) noexcept {
    if (byte >= first_real_time) {
        return {Message{byte}};
    }
    if (byte >= 0x80) {
        const bool was_in_sysex = std::exchange(in_sysex_, byte == sysex_start);
        if (byte == sysex_start || byte == sysex_end) {
            message_ = {};
            return {std::nullopt, in_sysex_ || was_in_sysex};
        }
        message_ = {byte};
        have_ = 1;
    } else if (message_.status == 0) {
        return {std::nullopt, in_sysex_};
    } else {
        (have_++ == 1 ? message_.first : message_.second) = byte;
    }
    if (have_ < message_.size()) {
        return {};
    }
    have_ = 1;
    return {message_.type() == Type::system ? std::exchange(message_, {}) : message_};
}

} // namespace midrow::midi
