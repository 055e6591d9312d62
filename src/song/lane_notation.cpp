#include "midrow/song/lane_notation.hpp"

#include "midrow/song/limits.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <bit>

namespace midrow {
namespace {

using Kind = LaneEvent::Kind;
using Turn = LaneEvent::Turn;

constexpr int first_channel_status = 0xA0;
constexpr std::array<std::string_view, 5> channel_words{"key-pressure", "control", "program",
                                                        "pressure", "bend"};
constexpr std::array<std::string_view, 8> text_words{"text",  "copyright", "part", "instrument",
                                                     "lyric", "marker",    "cue",  "program-name"};
constexpr int usual_click = 24;
constexpr int usual_32nds = 8;

int byte_at(const std::string& data, std::size_t index) {
    return static_cast<std::uint8_t>(data[index]);
}

std::string hex_text(const std::string& data) {
    std::string text;
    for (const char byte : data) {
        text += fmt::format(" {:02X}", static_cast<std::uint8_t>(byte));
    }
    return text;
}

// Compiled formats, because a played performance has tens of thousands of these.
std::string channel_text(const LaneEvent& event) {
    const auto [status, first, second] = event.message;
    const int type = status & 0xF0;
    const int value = type == 0xC0   ? first + 1
                      : type == 0xE0 ? (second << 7 | first) - 8192
                                     : first;
    std::string text =
        fmt::format(FMT_COMPILE("{} {}:{} {}"), channel_words[(status - first_channel_status) >> 4],
                    event.port + 1, (status & 0xF) + 1, value);
    if (type < 0xC0) {
        text.append(" ").append(std::to_string(second));
    }
    return text;
}

std::string meta_text(const LaneEvent& event) {
    const std::string& data = event.data;
    if (event.type >= meta::text && event.type <= text_words.size()) {
        return fmt::format("{} {}", text_words[event.type - meta::text], quote(data));
    }
    if (event.type == meta::meter && data.size() == 4 && data[0] != 0 && byte_at(data, 1) <= 7) {
        const auto text = fmt::format("meter {}/{}", byte_at(data, 0), 1 << byte_at(data, 1));
        const bool usual = data[2] == usual_click && data[3] == usual_32nds;
        return usual ? text : fmt::format("{} {} {}", text, byte_at(data, 2), byte_at(data, 3));
    }
    if (event.type == meta::key && data.size() == 2 && byte_at(data, 1) <= 1) {
        return fmt::format("key {} {}", static_cast<std::int8_t>(data[0]),
                           data[1] == 0 ? "major" : "minor");
    }
    return fmt::format("meta {:02X}{}", event.type, hex_text(data));
}

class Words {
public:
    explicit Words(std::string_view line) : words_(split_words(line, true)) {}

    [[nodiscard]] bool done() const { return next_ == words_.size(); }
    [[nodiscard]] bool at_value() const {
        return !done() && words_[next_] != "in" && words_[next_] != "early" &&
               words_[next_] != "late";
    }
    const std::string& take(std::string_view what) {
        if (done()) {
            throw std::runtime_error(fmt::format("{} is missing", what));
        }
        return words_[next_++];
    }
    int take_number(int low, int high, std::string_view what) {
        return parse_integer(take(what), low, high, what);
    }
    std::string take_bytes() {
        std::string bytes;
        while (at_value()) {
            const auto& word = take("a byte");
            const auto value = parse_hex(word);
            if (!value || *value > 0xFF) {
                throw std::runtime_error(fmt::format("\"{}\" is not a hex byte", word));
            }
            bytes += static_cast<char>(*value);
        }
        return bytes;
    }

private:
    std::vector<std::string> words_;
    std::size_t next_ = 0;
};

void parse_channel(Words& words, int status, LaneEvent& event) {
    const auto address = split(words.take("the port and channel"), ':');
    if (address.size() != 2) {
        throw std::runtime_error("write the port and channel as PORT:CHANNEL, such as 1:10");
    }
    event.port = parse_integer(address[0], 1, max_ports, "the port") - 1;
    event.message[0] = status | (parse_integer(address[1], 1, 16, "the channel") - 1);
    if (status == 0xC0) {
        event.message[1] = words.take_number(1, 128, "the program") - 1;
    } else if (status == 0xD0) {
        event.message[1] = words.take_number(0, 127, "the pressure");
    } else if (status == 0xE0) {
        const int bend = words.take_number(-8192, 8191, "the bend") + 8192;
        event.message[1] = bend & 0x7F;
        event.message[2] = bend >> 7;
    } else {
        event.message[1] = words.take_number(0, 127, status == 0xB0 ? "the controller" : "the key");
        event.message[2] = words.take_number(0, 127, "the value");
    }
}

std::string parse_meter(Words& words) {
    const auto halves = split(words.take("the meter"), '/');
    const unsigned unit =
        halves.size() == 2 ? parse_integer(halves[1], 1, 128, "the meter's unit") : 0;
    if (!std::has_single_bit(unit)) {
        throw std::runtime_error("write a meter as 3/4 or 7/8, with a power of two below");
    }
    const int beats = parse_integer(halves[0], 1, 255, "the meter's count");
    const int click = words.at_value() ? words.take_number(0, 255, "the click") : usual_click;
    const int notes =
        words.at_value() ? words.take_number(0, 255, "the 32nds in a beat") : usual_32nds;
    return {static_cast<char>(beats), static_cast<char>(std::countr_zero(unit)),
            static_cast<char>(click), static_cast<char>(notes)};
}

std::string parse_key(Words& words) {
    const int sharps = words.take_number(-128, 127, "the number of sharps");
    const auto mode = lower_case(words.take("major or minor"));
    if (mode != "major" && mode != "minor") {
        throw std::runtime_error(fmt::format("\"{}\" is not major or minor", mode));
    }
    return {static_cast<char>(sharps), static_cast<char>(mode == "minor")};
}

void parse_meta(Words& words, const std::string& word, LaneEvent& event) {
    event.kind = Kind::meta;
    if (const auto* text = std::ranges::find(text_words, word); text != text_words.end()) {
        event.type = meta::text + (text - text_words.begin());
        event.data = words.take("the text");
    } else if (word == "meter") {
        event.type = meta::meter;
        event.data = parse_meter(words);
    } else if (word == "key") {
        event.type = meta::key;
        event.data = parse_key(words);
    } else if (word == "meta") {
        const auto bytes = words.take_bytes();
        event.type = bytes.empty() ? meta::end_of_track : bytes.front();
        if (meta::is_text(event.type) || event.type == meta::end_of_track ||
            event.type == meta::tempo || event.type == meta::port) {
            throw std::runtime_error(
                "meta needs a type in hex, other than text, port, tempo or end");
        }
        event.data = bytes.substr(1);
    } else {
        throw std::runtime_error(
            fmt::format("\"{}\" is not a kind of event; use control, program, bend, pressure, "
                        "sysex, tempo, meter, key, marker, lyric or text",
                        word));
    }
}

void parse_body(Words& words, LaneEvent& event) {
    const auto word = lower_case(words.take("the kind of event"));
    if (const auto* found = std::ranges::find(channel_words, word); found != channel_words.end()) {
        parse_channel(words,
                      first_channel_status + 16 * static_cast<int>(found - channel_words.begin()),
                      event);
    } else if (word == "tempo") {
        event.kind = Kind::tempo;
        event.bpm = parse_real(words.take("the tempo"), min_lane_bpm, max_lane_bpm, "the tempo");
    } else if (word == "sysex" || word == "bytes") {
        event.kind = word == "sysex" ? Kind::sysex : Kind::escape;
        event.port = words.take_number(1, max_ports, "the port") - 1;
        event.data = words.take_bytes();
        if (event.kind == Kind::sysex && !event.data.starts_with('\xF0')) {
            throw std::runtime_error("a SysEx message starts with F0, after the port number");
        }
    } else {
        parse_meta(words, word, event);
    }
}

} // namespace

std::string lane_event_text(const LaneEvent& event) {
    std::string text = steps_text(event.time) + ' ';
    switch (event.kind) {
    case Kind::channel:
        text += channel_text(event);
        break;
    case Kind::sysex:
        text += fmt::format("sysex {}{}", event.port + 1, hex_text(event.data));
        break;
    case Kind::escape:
        text += fmt::format("bytes {}{}", event.port + 1, hex_text(event.data));
        break;
    case Kind::tempo:
        text += fmt::format("tempo {}", event.bpm);
        break;
    case Kind::meta:
        text += meta_text(event);
        break;
    }
    if (!event.part.empty()) {
        text += " in " + quote(event.part);
    }
    if (event.turn != Turn::before_note_ons) {
        text += event.turn == Turn::before_note_offs ? " early" : " late";
    }
    for (const std::uint8_t& track : event.waiting_tracks) {
        text += fmt::format("{}{}", &track == event.waiting_tracks.data() ? " before " : ",",
                            track + 1);
    }
    return text;
}

std::optional<LaneEvent> parse_lane_event(std::string_view line) {
    Words words(line);
    if (words.done()) {
        return std::nullopt;
    }
    LaneEvent event;
    event.time = parse_steps(words.take("the time"));
    parse_body(words, event);
    while (!words.done()) {
        const auto word = lower_case(words.take("a word"));
        if (word == "in") {
            event.part = words.take("the part's name");
        } else if (word == "before" && event.turn == Turn::after_note_ons) {
            for (const auto track : split(words.take("the list of tracks"), ',')) {
                event.waiting_tracks.push_back(parse_integer(track, 1, max_tracks, "a track") - 1);
            }
        } else if (word == "early" || word == "late") {
            event.turn = word == "early" ? Turn::before_note_offs : Turn::after_note_ons;
        } else {
            throw std::runtime_error(
                fmt::format("\"{}\" is one word too many; put text in double quotes", word));
        }
    }
    return event;
}

} // namespace midrow
