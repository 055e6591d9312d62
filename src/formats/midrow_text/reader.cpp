#include "midrow/formats/encoding.hpp"
#include "midrow/formats/song_file.hpp"
#include "midrow/formats/text_file.hpp"
#include "midrow/formats/toml_table.hpp"
#include "midrow/song/lane_notation.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/room.hpp"
#include "midrow/song/text.hpp"
#include "midrow_text.hpp"
#include "sound.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace midrow {
namespace {

/// Reads the [[key]] tables into their numbered places. One without a number follows the last.
template <typename Item, typename Read>
std::vector<Item> read_numbered(TomlTable& root, std::string_view key, int first, int last,
                                const Item& gap, const Read& read) {
    std::vector<Item> items;
    std::set<int> seen;
    int number = first - 1;
    for (TomlTable& table : root.tables(key)) {
        number = table.integer("number", first, last).value_or(number + 1);
        if (number > last) {
            table.fail("number", fmt::format("the highest {} number is {}", key, last));
        }
        if (!seen.insert(number).second) {
            table.fail("number",
                       fmt::format("there is already a {} with the number {}", key, number));
        }
        items.resize(std::max<std::size_t>(items.size(), number - first + 1), gap);
        items[number - first] = read(table, number);
        table.refuse_other_keys();
    }
    return items;
}

Port read_port(TomlTable& table, int number) {
    return {table.text("name", fmt::format("Out {}", number)), table.text("device"),
            table.integer("file_number", 0, 255),
            table.integer("latency", 0, Port::max_latency).value_or(0)};
}

Track read_track(TomlTable& table, int /*number*/) {
    Track track{table.text("name"), lower_case(table.text("colour")),
                table.integer("volume", 0, 127).value_or(127), table.flag("mute"),
                SoundReader::read_start(table)};
    if (!track.colour.empty() &&
        std::ranges::find(track_colours, track.colour) == track_colours.end()) {
        table.fail("colour",
                   "colour must be cyan, green, yellow, magenta, blue, orange, red or white");
    }
    return track;
}

Instrument read_instrument(TomlTable& table, int ports, SoundReader& sound) {
    Instrument instrument{table.text("name"), table.text("description")};
    sound.read_voice(table, instrument);
    instrument.port = table.integer("port", 1, ports).value_or(1) - 1;
    const int channel = table.integer("channel", 1, 16).value_or(1);
    instrument.channel = channel - 1;
    instrument.channel_count =
        table.integer("last_channel", channel, 16).value_or(channel) - channel + 1;
    instrument.bank = table.integer("bank", 0, 127);
    instrument.bank_lsb = table.integer("bank_lsb", 0, 127);
    if (const auto program = table.integer("program", 1, 128)) {
        instrument.program = *program - 1;
    }
    instrument.volume = table.integer("volume", 0, 127).value_or(instrument.volume);
    instrument.tune = table.integer("tune", -max_tune, max_tune).value_or(0);
    instrument.finetune = table.integer("finetune", -100, 100).value_or(0);
    instrument.bend_range =
        table.integer("bend_range", 1, max_bend_range).value_or(instrument.bend_range);
    return instrument;
}

/// A # in a note's name starts no comment.
std::string_view without_comment(std::string_view line) {
    for (auto at = line.find('#'); at != std::string_view::npos; at = line.find('#', at + 1)) {
        if (at == 0 || line[at - 1] == ' ' || line[at - 1] == '\t' || line[at - 1] == '|') {
            return trim(line.substr(0, at));
        }
    }
    return trim(line);
}

void read_row(std::string_view line, int number, Pattern& pattern, std::vector<bool>& seen) {
    const auto bar = line.find('|');
    const auto row = parse_hex(trim(line.substr(0, bar)));
    if (!row) {
        throw std::runtime_error(fmt::format(
            "a row starts with its number in hex and a bar, such as \"0C |\" (pattern {})",
            number));
    }
    const auto place = [&] { return fmt::format("pattern {}, row {:02X}", number, *row); };
    if (*row >= pattern.rows()) {
        throw std::runtime_error(fmt::format("the last row is {:02X} ({}); raise rows to make room",
                                             pattern.rows() - 1, place()));
    }
    if (seen[*row]) {
        throw std::runtime_error(fmt::format("this row is written twice ({})", place()));
    }
    seen[*row] = true;
    // Empty cells past the last track do no harm, within reason.
    if (std::ranges::count(line, '|') > 4 * max_tracks) {
        throw std::runtime_error(
            fmt::format("a row holds at most {} tracks ({})", max_tracks, place()));
    }
    try {
        auto cells = parse_cells(bar == std::string_view::npos ? "" : line.substr(bar + 1));
        for (int track = pattern.tracks(); track < std::ssize(cells); ++track) {
            if (!cells[track].empty()) {
                throw std::runtime_error(
                    fmt::format("the pattern has only {} ({}, track {}); raise tracks to make room",
                                count_of(pattern.tracks(), "track"), place(), track + 1));
            }
        }
        pattern.set_row(*row, std::move(cells));
    } catch (const NotationError& error) {
        throw std::runtime_error(fmt::format("{} ({}, track {}); {}", error.fault, place(),
                                             error.track + 1, error.advice));
    }
}

Lane read_lane(TomlTable& table, std::string_view key, std::uint32_t steps, int ports) {
    Lane lane;
    table.each_line(key, [&](std::string_view line) {
        auto event = parse_lane_event(line);
        if (!event) {
            return;
        }
        if (event->time >= steps) {
            throw std::runtime_error(
                fmt::format("the latest time here is {}", steps_text(steps - 1)));
        }
        if (event->port >= ports) {
            throw std::runtime_error(
                fmt::format("the song has only {}; add a [[port]]", count_of(ports, "port")));
        }
        lane.push_back(std::move(*event));
    });
    return lane;
}

PatternPtr read_pattern(TomlTable& table, int number, int ports) {
    Pattern pattern(table.integer("rows", 1, max_rows).value_or(64),
                    table.integer("tracks", 1, max_tracks).value_or(8));
    pattern.name = table.text("name");
    pattern.description = table.text("description");
    pattern.speed = table.integer("speed", 1, max_speed);
    pattern.rows_per_beat =
        table.integer("rows_per_beat", 1, max_rows).value_or(pattern.rows_per_beat);
    pattern.rows_per_bar =
        table.integer("rows_per_bar", 1, max_rows).value_or(pattern.rows_per_bar);
    std::vector<bool> seen(pattern.rows());
    table.each_line("cells", [&](std::string_view line) {
        if (const auto row = without_comment(line); !row.empty()) {
            read_row(row, number, pattern, seen);
        }
    });
    pattern.set_lane(read_lane(table, "events", pattern.rows() * steps_per_row, ports));
    return std::make_shared<const Pattern>(std::move(pattern));
}

void check_pattern_room(TomlTable& root) {
    PatternRoom room;
    for (TomlTable& table : root.tables("pattern")) {
        const int rows = table.integer("rows", 1, max_rows).value_or(64);
        const auto cells = std::ranges::count(table.text("cells"), '|');
        try {
            room.take(rows, cells);
        } catch (const std::runtime_error& error) {
            table.fail("rows", error.what());
        }
    }
}

void read_lists(TomlTable& root, Song& song, SoundReader sound) {
    const auto keep_if_any = [](auto& list, auto read) {
        if (!read.empty()) {
            list = std::move(read);
        }
    };
    keep_if_any(song.ports, read_numbered(root, "port", 1, max_ports, Port{}, read_port));
    const int ports = static_cast<int>(song.ports.size());
    song.setup = std::make_shared<const Lane>(read_lane(root, "setup", 1, ports));
    song.tracks = read_numbered(root, "track", 1, max_tracks, Track{}, read_track);
    keep_if_any(song.instruments, read_numbered(root, "instrument", 1, max_instruments,
                                                Instrument{}, [&](TomlTable& table, int) {
                                                    return read_instrument(table, ports, sound);
                                                }));
    keep_if_any(song.patterns,
                read_numbered(root, "pattern", 0, max_patterns - 1, song.patterns.front(),
                              [ports](TomlTable& table, int number) {
                                  return read_pattern(table, number, ports);
                              }));
    song.orders = root.integers("orders", 0, static_cast<int>(song.patterns.size()) - 1);
    if (root.has("orders") && (song.orders.empty() || song.orders.size() > max_orders)) {
        root.fail("orders", fmt::format("orders must have from 1 to {} entries", max_orders));
    }
    for (int number = 0; !root.has("orders") && number < std::ssize(song.patterns); ++number) {
        song.orders.push_back(number);
    }
    for (TomlTable& table : root.tables("cue")) {
        song.cues.push_back({table.text("name"),
                             {table.integer("order", 0, max_orders - 1).value_or(0),
                              table.integer("row", 0, max_rows - 1).value_or(0)},
                             table.integers("tracks", 1, max_tracks)});
        for (int& track : song.cues.back().tracks) {
            --track;
        }
        table.refuse_other_keys();
    }
}

/// Found without TOML, so that a newer file is known as such whatever else is in it.
std::optional<std::string_view> find_version(std::string_view text) {
    while (!text.empty()) {
        const auto line = text.substr(0, text.find('\n'));
        const auto equals = line.find('=');
        if (equals != std::string_view::npos && trim(line.substr(0, equals)) == "format") {
            return without_comment(line.substr(equals + 1));
        }
        text.remove_prefix(std::min(line.size() + 1, text.size()));
    }
    return std::nullopt;
}

void check_version(std::string_view text, const std::string& name) {
    const auto version = find_version(text);
    if (!version) {
        throw std::runtime_error(name + ": this is not a module, a MIDI file or a Midrow song, "
                                        "which starts with \"format = 1\"");
    }
    const bool is_number =
        !version->empty() && version->find_first_not_of("0123456789") == std::string_view::npos;
    if (is_number && std::stold(std::string(version->substr(0, 18))) > song_format_version) {
        throw std::runtime_error(fmt::format(
            "{}: this song is in format {}, which is newer than this Midrow's format {}; "
            "open it with a newer Midrow",
            name, *version, song_format_version));
    }
}

void warn_of_missing_instruments(const Song& song, std::vector<std::string>& warnings) {
    for (std::size_t number = 0; number < song.patterns.size(); ++number) {
        for (int row = 0; row < song.patterns[number]->rows(); ++row) {
            for (const Cell& cell : song.patterns[number]->row(row)) {
                if (cell.instrument && song.instrument(*cell.instrument) == nullptr) {
                    warnings.push_back(fmt::format("there is no instrument {:02X}, so its notes "
                                                   "are silent (pattern {}, row {:02X})",
                                                   *cell.instrument, number, row));
                    return;
                }
            }
        }
    }
}

} // namespace

Song read_midrow_text(std::string_view bytes, const std::string& name,
                      std::vector<std::string>& warnings) {
    if (bytes.size() > max_text_file_bytes) {
        check_version(decode_start(bytes), name);
    }
    const DecodedText decoded = decode_text_file(bytes);
    check_version(decoded.text, name);
    if (!decoded.guessed_encoding.empty()) {
        warnings.push_back(fmt::format("some text is not UTF-8 and was read as {}; check the names",
                                       decoded.guessed_encoding));
    }
    TomlTable root(decoded.text, name);
    if (!root.integer("format", 1, song_format_version)) {
        root.fail("format", "\"format = 1\" must come first");
    }
    Song song{root.text("title"), root.text("composer"), root.text("description")};
    song.bpm = root.real("bpm", min_bpm, max_bpm).value_or(song.bpm);
    song.speed = root.integer("speed", 1, max_speed).value_or(song.speed);
    SoundReader::read_settings(root, song);
    check_pattern_room(root);
    read_lists(root, song, SoundReader(root, warnings));
    root.refuse_other_keys();
    warn_of_missing_instruments(song, warnings);
    return song;
}

} // namespace midrow
