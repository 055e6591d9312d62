#include "heap.hpp"
#include "midrow/cli/subcommands.hpp"
#include "midrow/play/offline.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <cmath>

namespace midrow::cli {
namespace {

/// One fact, as JSON and as a person reads it. Either may be empty, to leave it out there.
struct Fact {
    std::string_view key;
    std::string json;
    std::string text;
};

Fact words(std::string_view key, std::string_view value) {
    return {key, quote(value), printable(value)};
}

template <typename Number>
Fact number(std::string_view key, Number value) {
    return {key, fmt::format("{}", value), fmt::format("{}", value)};
}

template <typename Name>
Fact names(std::string_view key, int count, const Name& name_of) {
    std::string list;
    for (int index = 0; index < count; ++index) {
        list += (index == 0 ? "" : ", ") + quote(name_of(index));
    }
    return {key, '[' + list + ']', {}};
}

std::vector<Fact> facts_of(const LoadedSong& loaded) {
    const Song& song = loaded.song;
    const SongLength length = measure_song(song);
    const auto whole = std::lround(length.seconds);
    const auto count = [](const auto& list) { return static_cast<int>(list.size()); };
    return {
        words("title", song.title),
        words("composer", song.composer),
        words("description", song.description),
        words("format", format_name(loaded.format)),
        {"seconds", fmt::format("{:.6f}", length.seconds),
         fmt::format("{:.3f} ({}:{:02})", length.seconds, whole / 60, whole % 60)},
        number("bpm", song.bpm),
        number("speed", song.speed),
        number("notes", length.notes),
        number("rows", length.rows),
        number("tracks", song.track_count()),
        number("patterns", song.patterns.size()),
        number("orders", song.orders.size()),
        number("instruments", song.instruments.size()),
        number("ports", song.ports.size()),
        number("samples", samples_of(song).size()),
        names("track_names", song.track_count(), [&](int index) { return song.track(index).name; }),
        names("instrument_names", count(song.instruments),
              [&](int index) { return song.instruments[index].name; }),
        names("instrument_voices", count(song.instruments),
              [&](int index) {
                  return voice_names[static_cast<int>(song.instruments[index].voice)];
              }),
        names("port_names", count(song.ports), [&](int index) { return song.ports[index].name; }),
        names("warnings", count(loaded.warnings),
              [&](int index) { return loaded.warnings[index]; }),
    };
}

} // namespace

void info(const std::string& path, bool json) {
    prefer_huge_pages();
    const LoadedSong loaded = load(path);
    const std::vector<Fact> facts = facts_of(loaded);
    for (const Fact& fact : facts) {
        if (json) {
            fmt::print("{}  \"{}\": {}{}\n", &fact == &facts.front() ? "{\n" : "", fact.key,
                       fact.json, &fact == &facts.back() ? "\n}" : ",");
        } else if (!fact.text.empty()) {
            fmt::print("{:<13}{}\n", std::string(fact.key) + ':', fact.text);
        }
    }
    for (int index = 0; !json && index < std::ssize(loaded.song.instruments); ++index) {
        const Instrument& instrument = loaded.song.instruments[index];
        fmt::print("{}  {:02X}  {:<9} port {} channel {:<2} program {:<3} {}\n",
                   index == 0 ? "\n" : "", index + 1,
                   voice_names[static_cast<int>(instrument.voice)], instrument.port + 1,
                   instrument.channel + 1,
                   instrument.program ? std::to_string(*instrument.program + 1) : "-",
                   printable(instrument.name));
    }
}

} // namespace midrow::cli
