#include "reader.hpp"

#include "midrow/song/text.hpp"
#include "smf.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <stdexcept>

namespace midrow::smf {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t chunk_head = 8;
/// As many as the header can count.
constexpr std::size_t most_chunks = 0xFFFF;

/// Reads past the end as zeros, and remembers that it did.
class Bytes {
public:
    explicit Bytes(std::string_view bytes) : rest_(bytes) {}

    [[nodiscard]] bool empty() const { return rest_.empty(); }
    [[nodiscard]] std::size_t size() const { return rest_.size(); }
    [[nodiscard]] bool overran() const { return overran_; }
    [[nodiscard]] std::uint8_t peek() const { return rest_.empty() ? 0 : rest_.front(); }
    std::string_view take(std::size_t size) {
        overran_ = overran_ || size > rest_.size();
        const auto taken = rest_.substr(0, size);
        rest_.remove_prefix(taken.size());
        return taken;
    }
    std::uint32_t fixed(std::size_t size) {
        std::uint32_t value = 0;
        for (const char byte : take(size)) {
            value = value << 8 | static_cast<std::uint8_t>(byte);
        }
        return value;
    }
    std::uint8_t byte() {
        const std::uint8_t value = peek();
        take(1);
        return value;
    }
    std::uint32_t variable() {
        std::uint32_t value = 0;
        std::uint8_t next = 0x80;
        while (next >= 0x80) {
            next = byte();
            value = value << 7 | (next & 0x7F);
        }
        return value;
    }

private:
    std::string_view rest_;
    bool overran_ = false;
};

/// Each kind of damage, with the tracks that have it.
using Damage = std::map<std::string_view, std::vector<std::size_t>>;

class TrackReader {
public:
    TrackReader(std::string_view bytes, std::size_t number, Damage& damage)
        : bytes_(bytes), number_(number), damage_(damage) {}

    RawTrack read() {
        RawTrack track;
        constexpr std::size_t usual_event_size = 3;
        track.events.reserve(std::min(bytes_.size() / usual_event_size, most_events));
        track.end = walk([&track](const RawEvent& event) { track.events.push_back(event); });
        return track;
    }

    /// Returns the tick at which the track ends.
    template <typename Take>
    std::int64_t walk(const Take& take) {
        std::int64_t end = 0;
        for (std::int64_t tick = 0; !bytes_.empty();) {
            tick += bytes_.variable();
            RawEvent event{tick, {read_status()}};
            const bool keep = read_body(event);
            if (bytes_.overran()) {
                break;
            }
            end = tick;
            if (event.is_meta(meta::end_of_track)) {
                return end;
            }
            if (keep) {
                take(event);
            }
        }
        note("is cut off; it plays as far as it goes");
        return end;
    }

private:
    void note(std::string_view what) {
        auto& tracks = damage_[what];
        if (tracks.empty() || tracks.back() != number_) {
            tracks.push_back(number_);
        }
    }

    // The standard ends running status at a meta event or SysEx, but real files carry it on.
    std::uint8_t read_status() {
        while (running_ == 0 && !bytes_.empty() && bytes_.peek() < 0x80) {
            note("has stray bytes, which were skipped");
            bytes_.byte();
        }
        return bytes_.peek() >= 0x80 ? bytes_.byte() : running_;
    }

    std::uint8_t read_data() {
        const std::uint8_t value = bytes_.byte();
        if (value > 127) {
            note("has values above 127, which were read as 127");
        }
        return std::min<std::uint8_t>(value, 127);
    }

    bool read_body(RawEvent& event) {
        const std::uint8_t status = event.message.status;
        if (status == meta_status || status == midi::sysex_start || status == midi::sysex_end) {
            event.message.first = status == meta_status ? bytes_.byte() : 0;
            event.data = bytes_.take(bytes_.variable());
            return true;
        }
        if (status > midi::sysex_start) {
            note("has system messages that no file may hold, which were skipped");
            bytes_.take(event.message.size() - 1);
            return false;
        }
        running_ = status;
        event.message.first = read_data();
        event.message.second = event.message.size() == 3 ? read_data() : 0;
        return true;
    }

    Bytes bytes_;
    std::size_t number_;
    Damage& damage_;
    std::uint8_t running_ = 0;
};

bool starts_chunk(std::string_view bytes) {
    return bytes.size() >= chunk_head && std::ranges::all_of(bytes.substr(0, 4), [](char letter) {
               return letter >= ' ' && letter <= '~';
           });
}

/// A wrong length is known by what it leads to; the track then runs to the next track's head.
std::size_t true_size(std::string_view body, std::size_t size) {
    if (size <= body.size() &&
        (body.substr(0, size).ends_with("\xFF\x2F\0"sv) || body.substr(size).starts_with("MTrk"))) {
        return size;
    }
    return std::min(body.find("MTrk"), body.size());
}

std::vector<std::string_view> find_tracks(std::string_view rest, Damage& damage,
                                          std::vector<std::string>& warnings) {
    std::vector<std::string_view> tracks;
    std::size_t skipped = 0;
    while (!rest.empty()) {
        const auto body = rest.substr(std::min(chunk_head, rest.size()));
        const std::size_t size =
            starts_chunk(rest) ? Bytes(rest.substr(4)).fixed(4) : body.size() + 1;
        if (rest.size() >= chunk_head && rest.starts_with("MTrk")) {
            const std::size_t real = true_size(body, size);
            if (real != size && real < body.size()) {
                damage["has a wrong length, which was mended"].push_back(tracks.size() + 1);
            }
            if (tracks.size() == most_chunks) {
                throw std::runtime_error(
                    fmt::format("the MIDI file has more than {} tracks", most_chunks));
            }
            tracks.push_back(body.substr(0, real));
            rest = body.substr(real);
        } else if (size <= body.size()) {
            rest = body.substr(size);
        } else {
            const std::size_t junk = std::min(rest.find("MTrk", 1), rest.size());
            skipped += junk;
            rest.remove_prefix(junk);
        }
    }
    if (skipped > 0) {
        warnings.push_back(fmt::format("skipped {} outside the tracks",
                                       count_of(static_cast<long>(skipped), "stray byte")));
    }
    return tracks;
}

void check_event_count(const std::vector<std::string_view>& tracks) {
    std::size_t count = 0;
    Damage ignored;
    for (const std::string_view track : tracks) {
        TrackReader(track, 0, ignored).walk([&count](const RawEvent& /*event*/) {
            if (++count > most_events) {
                throw std::runtime_error(
                    fmt::format("the MIDI file has more than {} events", most_events));
            }
        });
    }
}

void read_division(std::uint32_t division, RawFile& file) {
    if ((division & 0x8000) == 0) {
        file.ticks_per_beat = static_cast<int>(division);
    } else {
        const auto frames = 256 - (division >> 8);
        file.ticks_per_second = (frames == 29 ? 29.97 : frames) * (division & 0xFF);
    }
    if (file.ticks_per_beat == 0 && file.ticks_per_second == 0) {
        throw std::runtime_error(
            "the MIDI header gives a resolution of 0, so no time in the file means anything");
    }
}

/// In an RMID file, only the data chunk is MIDI.
std::string_view midi_part(std::string_view bytes) {
    const std::size_t header = find_header(bytes).value_or(0);
    if (bytes.starts_with("RIFF") && header >= chunk_head &&
        bytes.substr(header - chunk_head).starts_with("data")) {
        std::string size(bytes.substr(header - 4, 4));
        std::ranges::reverse(size);
        return bytes.substr(header, Bytes(size).fixed(4));
    }
    return bytes.substr(header);
}

} // namespace

std::optional<std::size_t> find_header(std::string_view bytes) noexcept {
    if (bytes.starts_with("MThd")) {
        return 0;
    }
    const auto at =
        bytes.substr(0, bytes.starts_with("RIFF") ? bytes.size() : 4096).find("MThd\0\0\0\6"sv);
    return at == std::string_view::npos ? std::nullopt : std::optional(at);
}

RawFile read_raw_file(std::string_view bytes, std::vector<std::string>& warnings) {
    bytes = midi_part(bytes);
    Bytes header(bytes);
    header.take(4);
    const std::size_t header_size = header.fixed(4);
    RawFile file{.format = static_cast<int>(header.fixed(2))};
    const std::size_t promised = header.fixed(2);
    const std::uint32_t division = header.fixed(2);
    if (header.overran()) {
        throw std::runtime_error("the MIDI file is cut off in its header");
    }
    read_division(division, file);
    const bool sane = header_size >= 6 && chunk_head + header_size <= bytes.size();
    Damage damage;
    const auto tracks =
        find_tracks(bytes.substr(chunk_head + (sane ? header_size : 6)), damage, warnings);
    // An event takes at least two bytes.
    if (bytes.size() > 2 * most_events) {
        check_event_count(tracks);
    }
    for (const std::string_view track : tracks) {
        file.tracks.push_back(TrackReader(track, file.tracks.size() + 1, damage).read());
    }
    if (file.tracks.empty() && promised > 0) {
        throw std::runtime_error("the MIDI file is cut off before its first track");
    }
    if (file.tracks.size() < promised) {
        warnings.push_back(fmt::format("the file is damaged: it has {} of its {} tracks",
                                       file.tracks.size(), promised));
    }
    for (const auto& [what, numbers] : damage) {
        const auto others =
            numbers.size() > 1 ? fmt::format(", like {} more,", numbers.size() - 1) : "";
        warnings.push_back(
            fmt::format("the file is damaged: track {}{} {}", numbers.front(), others, what));
    }
    return file;
}

} // namespace midrow::smf
