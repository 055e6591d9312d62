#include "heap.hpp"
#include "midrow/cli/subcommands.hpp"
#include "midrow/midi/wire.hpp"
#include "midrow/play/offline.hpp"
#include "midrow/song/notation.hpp"

#include <fmt/core.h>

namespace midrow::cli {
namespace {

std::string in_words(midi::Message message) {
    using midi::Type;
    const int channel = message.channel() + 1;
    switch (message.type()) {
    case Type::note_off:
        return fmt::format("off ch{} {}", channel, note_name(message.first));
    case Type::note_on:
        return fmt::format("on ch{} {} {}", channel, note_name(message.first), message.second);
    case Type::key_pressure:
        return fmt::format("key-pressure ch{} {} {}", channel, note_name(message.first),
                           message.second);
    case Type::control:
        return fmt::format("control ch{} {} {}", channel, message.first, message.second);
    case Type::program:
        return fmt::format("program ch{} {}", channel, message.first + 1);
    case Type::pressure:
        return fmt::format("pressure ch{} {}", channel, message.first);
    case Type::bend:
        return fmt::format("bend ch{} {}", channel, message.bend() - midi::bend_centre);
    case Type::system:
        break;
    }
    return "system";
}

class Printer final : public Listener {
public:
    void begin(const Event& /*event*/, TimeMap::Time time) override { time_ = time; }
    void send(int port, midi::Message message) override {
        print(port, midi::WireEncoder().encode(message), in_words(message));
    }
    void send_bytes(int port, std::string_view bytes) override {
        print(port, bytes, bytes.starts_with('\xF0') ? "sysex" : "bytes");
    }

private:
    void print(int port, std::string_view bytes, std::string_view words) const {
        std::string hex;
        for (const char byte : bytes) {
            hex += fmt::format("{}{:02X}", hex.empty() ? "" : " ", static_cast<std::uint8_t>(byte));
        }
        fmt::print("{:.6f}\t{}\t{}\t{}\n", to_seconds(time_), port + 1, hex, words);
    }

    TimeMap::Time time_{};
};

} // namespace

void events(const std::string& path, const std::string& from) {
    prefer_huge_pages();
    const Song song = load(path).song;
    Printer printer;
    play_offline(song, printer, parse_position(from, song));
}

} // namespace midrow::cli
