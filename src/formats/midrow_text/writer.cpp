#include "midrow/formats/song_file.hpp"
#include "midrow/song/lane_notation.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"
#include "midrow_text.hpp"
#include "sound.hpp"

#include <fmt/core.h>

namespace midrow {
namespace {

/// Errs high: room that is never touched costs nothing, and growing would copy megabytes.
std::size_t likely_size(const Song& song) {
    constexpr std::size_t usual_entry = 32;
    std::size_t entries = 0;
    for (const PatternPtr& pattern : song.patterns) {
        entries += pattern->lane().size() + pattern->rows();
        for (int row = 0; row < pattern->rows(); ++row) {
            entries += pattern->row(row).size();
        }
    }
    return std::min(entries * usual_entry, max_file_bytes);
}

class Writer {
public:
    std::string write(const Song& song) {
        text_.reserve(likely_size(song));
        number("format", song_format_version);
        text_ += fmt::format("title = {}\n", quote(song.title));
        words("composer", song.composer);
        words("description", song.description);
        text_ += fmt::format("bpm = {}\n", song.bpm);
        number("speed", song.speed);
        orders(song.orders);
        events("setup", *song.setup);
        SoundWriter sound(song, text_);
        sound.write_settings(song);
        for (const Port& port : song.ports) {
            text_ += fmt::format("\n[[port]]\nname = {}\n", quote(port.name));
            words("device", port.device);
            number("file_number", port.file_number);
            number("latency", port.latency, 0);
        }
        for (int index = 0; index < std::ssize(song.tracks); ++index) {
            track(index + 1, song.tracks[index]);
            sound.write_start(song.tracks[index].start);
        }
        for (const Cue& cue : song.cues) {
            text_ += fmt::format("\n[[cue]]\nname = {}\n", quote(cue.name));
            number("order", cue.position.order);
            number("row", cue.position.row);
            for (std::size_t index = 0; index < cue.tracks.size(); ++index) {
                text_ +=
                    fmt::format("{}{}{}", index == 0 ? "tracks = [" : "", cue.tracks[index] + 1,
                                index + 1 == cue.tracks.size() ? "]\n" : ", ");
            }
        }
        for (int index = 0; index < std::ssize(song.instruments); ++index) {
            instrument(index + 1, song.instruments[index]);
            sound.write_voice(song.instruments[index]);
        }
        for (int index = 0; index < std::ssize(song.patterns); ++index) {
            pattern(index, *song.patterns[index]);
        }
        sound.write_samples();
        return std::move(text_);
    }

    std::string write_instrument(const Song& song) {
        number("format", song_format_version);
        SoundWriter sound(song, text_);
        instrument(1, song.instruments.front());
        sound.write_voice(song.instruments.front());
        sound.write_samples();
        return std::move(text_);
    }

private:
    void words(std::string_view key, const std::string& value) {
        if (!value.empty()) {
            text_ += fmt::format("{} = {}\n", key, quote(value));
        }
    }

    void number(std::string_view key, std::optional<int> value, std::optional<int> usual = {}) {
        if (value && value != usual) {
            text_ += fmt::format("{} = {}\n", key, *value);
        }
    }

    void orders(const std::vector<int>& list) {
        constexpr std::size_t per_line = 16;
        const bool wraps = list.size() > per_line;
        text_ += "orders = [";
        for (std::size_t index = 0; index < list.size(); ++index) {
            const char* gap = wraps && index % per_line == 0 ? "\n    " : index == 0 ? "" : " ";
            text_ += fmt::format("{}{}{}", gap, list[index], index + 1 < list.size() ? "," : "");
        }
        text_ += wraps ? "\n]\n" : "]\n";
    }

    void events(std::string_view key, std::span<const LaneEvent> lane) {
        if (lane.empty()) {
            return;
        }
        text_ += fmt::format("{} = '''\n", key);
        for (const LaneEvent& event : lane) {
            std::string line = lane_event_text(event);
            // Three quotes in a lyric would end the string.
            for (auto at = line.find("'''"); at != std::string::npos; at = line.find("'''", at)) {
                line.replace(at, 1, "\\u0027");
            }
            text_.append(line) += '\n';
        }
        text_ += "'''\n";
    }

    void track(int place, const Track& track) {
        if (track == Track{}) {
            return;
        }
        text_ += fmt::format("\n[[track]]\nnumber = {}\n", place);
        words("name", track.name);
        words("colour", track.colour);
        number("volume", track.volume, Track{}.volume);
        text_ += track.mute ? "mute = true\n" : "";
    }

    void instrument(int place, const Instrument& instrument) {
        text_ += fmt::format("\n[[instrument]]\nnumber = 0x{:02X}\n", place);
        words("name", instrument.name);
        words("description", instrument.description);
        words("voice", std::string(voice_names[static_cast<int>(instrument.voice)]));
        words("soundfont", instrument.soundfont);
        number("port", instrument.port + 1);
        number("channel", instrument.channel + 1);
        number("last_channel", instrument.channel + instrument.channel_count,
               instrument.channel + 1);
        number("bank", instrument.bank);
        number("bank_lsb", instrument.bank_lsb);
        number("program", instrument.program.value_or(-1) + 1, 0);
        number("volume", instrument.volume);
        number("tune", instrument.tune, 0);
        number("finetune", instrument.finetune, 0);
        number("bend_range", instrument.bend_range);
    }

    void pattern(int place, const Pattern& pattern) {
        text_ += fmt::format("\n[[pattern]]\nnumber = {}\n", place);
        words("name", pattern.name);
        words("description", pattern.description);
        number("rows", pattern.rows());
        number("tracks", pattern.tracks());
        number("speed", pattern.speed);
        number("rows_per_beat", pattern.rows_per_beat, 4);
        number("rows_per_bar", pattern.rows_per_bar, 16);
        text_ += "cells = '''\n";
        for (int row = 0; row < pattern.rows(); ++row) {
            if (!pattern.row(row).empty()) {
                cells(row, pattern.row(row), pattern.tracks());
            }
        }
        text_ += "'''\n";
        events("events", pattern.lane());
    }

    void cells(int number, std::span<const Cell> row, int tracks) {
        // No screen shows more in columns, and an orchestra's file would be mostly dots.
        constexpr int widest_in_columns = 32;
        text_ += fmt::format("{:02X}", number);
        for (const Cell& cell : row) {
            text_ += " |";
            if (tracks <= widest_in_columns || !cell.empty()) {
                text_.append(1, ' ') += cell_text(cell);
            }
        }
        text_ += '\n';
    }

    std::string text_;
};

} // namespace

std::string write_midrow_text(const Song& song) {
    return Writer().write(song);
}

std::string write_midrow_instrument(const Song& song) {
    return Writer().write_instrument(song);
}

} // namespace midrow
