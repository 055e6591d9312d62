#include "midrow/midi/message.hpp"

namespace midrow::midi {

bool is_system_reset(std::string_view sysex) noexcept {
    using namespace std::string_view_literals;
    if (sysex.size() < 5) {
        return false;
    }
    // The byte after the maker's is a device number.
    const auto is = [sysex](char maker, std::string_view body) {
        return sysex[1] == maker && sysex.substr(3).starts_with(body);
    };
    return is('\x7E', "\x09\x01"sv) || is('\x7E', "\x09\x03"sv) ||
           is('\x41', "\x42\x12\x40\x00\x7F\x00"sv) || is('\x41', "\x42\x12\x00\x00\x7F"sv) ||
           is('\x43', "\x4C\x00\x00\x7E\x00"sv);
}

} // namespace midrow::midi
