#include "midrow/edit/cells.hpp"
#include "midrow/edit/clipboard.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/room.hpp"
#include "midrow/song/text.hpp"
#include "openmpt_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace midrow {
namespace {

constexpr std::string_view our_heading = "Midrow block";
constexpr std::string_view openmpt_heading = "ModPlug Tracker";

class ClipReader {
public:
    ParsedClip read(std::string_view text) {
        int number = 0;
        for (const auto line : split(text, '\n')) {
            try {
                ++number;
                read_line(trim(line));
            } catch (const std::runtime_error& error) {
                throw std::runtime_error(
                    fmt::format("nothing was pasted: line {}: {}", number, error.what()));
            }
        }
        end_block();
        if (parsed_.clip.patterns.empty()) {
            throw std::runtime_error("nothing was pasted: the text holds no pattern rows");
        }
        parsed_.clip.whole_song = parsed_.clip.patterns.size() > 1;
        return std::move(parsed_);
    }

private:
    void read_line(std::string_view line) {
        if (line.starts_with(our_heading)) {
            read_heading(split_words(line.substr(our_heading.size())));
        } else if (line.starts_with(openmpt_heading)) {
            format_ = trim(line.substr(openmpt_heading.size()));
        } else if (!format_.empty() && line.starts_with('|')) {
            std::vector<Cell> cells;
            for (const auto piece : split(line.substr(1), '|')) {
                cells.push_back(parse_openmpt_cell(piece, format_, parsed_.left_out));
                std::vector<Fields>& fields = parsed_.clip.track_fields;
                fields.resize(std::max(fields.size(), cells.size()));
                fields[cells.size() - 1] |= openmpt_fields(piece);
            }
            add_row(rows_, std::move(cells));
        } else if (line.starts_with("Rows:")) {
            // OpenMPT starts each of several patterns so.
            end_block();
        } else if (format_.empty() && !line.empty() && !line.starts_with('#')) {
            read_row(line);
        }
    }

    void read_heading(const std::vector<std::string>& words) {
        end_block();
        const auto size = split(words.empty() ? std::string_view() : words.front(), 'x');
        rows_ = parse_integer(size.front(), 1, max_rows, "the number of rows");
        tracks_ = parse_integer(size.back(), 1, max_tracks, "the number of tracks");
        first_row_ = 0;
        for (const Field field : all_fields) {
            parsed_.clip.fields.set(field,
                                    words.size() == 1 ||
                                        std::ranges::find(words, field_name(field)) != words.end());
        }
    }

    void read_row(std::string_view line) {
        const auto bar = line.find('|');
        const auto row =
            bar == std::string_view::npos ? std::nullopt : parse_hex(trim(line.substr(0, bar)));
        if (!row) {
            add_row(rows_, parse_cells(line));
            return;
        }
        first_row_ = first_row_.value_or(*row);
        add_row(*row - *first_row_, parse_cells(line.substr(bar + 1)));
    }

    void add_row(int row, std::vector<Cell> cells) {
        if (row < 0 || row >= max_rows || cells.size() > max_tracks) {
            throw std::runtime_error(
                fmt::format("rows must rise, and a block is at most {} rows by {} tracks", max_rows,
                            max_tracks));
        }
        rows_ = std::max(rows_, row + 1);
        tracks_ = std::max(tracks_, static_cast<int>(cells.size()));
        cells_[row] = std::move(cells);
    }

    void end_block() {
        if (rows_ > 0) {
            Pattern pattern(std::exchange(rows_, 0), std::exchange(tracks_, 1));
            for (auto& [row, cells] : std::exchange(cells_, {})) {
                pattern.set_row(row, std::move(cells));
            }
            room_.take(pattern);
            parsed_.clip.patterns.push_back(std::make_shared<const Pattern>(std::move(pattern)));
        }
    }

    ParsedClip parsed_;
    PatternRoom room_;
    std::string_view format_;
    std::map<int, std::vector<Cell>> cells_;
    std::optional<int> first_row_;
    int rows_ = 0;
    int tracks_ = 1;
};

} // namespace

std::string clip_text(const Clip& clip) {
    std::string text;
    for (const PatternPtr& pattern : clip.patterns) {
        text += fmt::format("{} {}x{}", our_heading, pattern->rows(), pattern->tracks());
        for (const Field field : all_fields) {
            text += clip.fields != Fields::all() && clip.fields.has(field)
                        ? fmt::format(" {}", field_name(field))
                        : "";
        }
        text += '\n';
        for (int row = 0; row < pattern->rows(); ++row) {
            if (!pattern->row(row).empty()) {
                text += fmt::format("{:02X} | {}\n", row, cells_text(pattern->row(row)));
            }
        }
    }
    return text;
}

ParsedClip parse_clip(std::string_view text) {
    if (text.size() > max_pasted_bytes) {
        throw std::runtime_error(fmt::format("nothing was pasted: the text is larger than {} MB",
                                             max_pasted_bytes >> 20));
    }
    // Terminals paste a line's end as a carriage return.
    std::string lines(text);
    if (lines.find('\n') == std::string::npos) {
        std::ranges::replace(lines, '\r', '\n');
    }
    return ClipReader().read(lines);
}

} // namespace midrow
