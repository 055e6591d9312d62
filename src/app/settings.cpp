#include "midrow/app/settings.hpp"

#include "midrow/app/folders.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/formats/text_file.hpp"
#include "midrow/formats/toml_table.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace midrow {
namespace {

namespace fs = std::filesystem;

std::string text_of(const fs::path& path) {
    std::error_code ignored;
    return fs::exists(path, ignored) ? read_text_file(path) : "";
}

Fields read_fields(TomlTable& table, std::string_view key) {
    Fields fields;
    table.each_line(key, [&](std::string_view line) {
        for (const std::string& word : split_words(line)) {
            fields.set(parse_field_name(word));
        }
    });
    return fields;
}

std::string read_driver(TomlTable& table, std::string_view key) {
    table.each_line(key, [](std::string_view line) { std::ignore = parse_driver_spec(line); });
    return table.text(key);
}

Settings parse_settings(std::string_view text, const std::string& name) {
    TomlTable table(text, name);
    Settings settings;
    settings.keymap = table.text("keymap", settings.keymap);
    settings.layout = lower_case(table.text("layout", settings.layout));
    if (std::ranges::find(keyboard_layouts, settings.layout) == keyboard_layouts.end()) {
        table.fail("layout",
                   fmt::format("layout must be one of {}", fmt::join(keyboard_layouts, ", ")));
    }
    settings.theme = table.text("theme", settings.theme);
    settings.ascii = table.flag("ascii", settings.ascii);
    settings.screen_reader = table.flag("screen_reader", settings.screen_reader);
    settings.mouse = table.flag("mouse", settings.mouse);
    settings.shown_columns = read_fields(table, "shown_columns");
    settings.hidden_columns = read_fields(table, "hidden_columns");
    settings.midi = read_driver(table, "midi");
    settings.midi_in = read_driver(table, "midi_in");
    settings.audio = read_driver(table, "audio");
    settings.rate = table.integer("rate", AudioRequest::lowest_rate, AudioRequest::highest_rate)
                        .value_or(settings.rate);
    settings.latency = table.real("latency", min_latency, max_latency).value_or(settings.latency);
    settings.soundfont = expand_home(table.text("soundfont")).string();
    settings.thru = table.flag("thru", settings.thru);
    settings.metronome = table.flag("metronome", settings.metronome);
    settings.count_in = table.integer("count_in", 0, max_count_in).value_or(0);
    settings.record_grid = table.integer("record_grid", 0, max_record_grid).value_or(0);
    table.refuse_other_keys();
    return settings;
}

/// Where the value that starts at `start` ends, before any blanks and comment.
std::size_t end_of_value(std::string_view text, std::size_t start) {
    if (text[start] != '"' && text[start] != '\'') {
        return std::min(text.find_first_of(" \t#\n", start), text.size());
    }
    const std::string triple(3, text[start]);
    const std::string mark = text.substr(start).starts_with(triple) ? triple : triple.substr(2);
    std::size_t at = start + mark.size();
    while (at < text.size() && !text.substr(at).starts_with(mark)) {
        at += text[at] == '\\' && mark[0] == '"' ? 2 : 1;
    }
    return std::min(at + mark.size(), text.size());
}

} // namespace

std::string with_value(std::string text, std::string_view key, std::string_view value) {
    for (const auto line : split(text, '\n')) {
        const auto equals = line.find('=');
        const auto name = trim(line.substr(0, equals));
        if (equals != std::string_view::npos &&
            (name == key || name == quote(key) || name == fmt::format("'{}'", key))) {
            const auto start =
                text.find_first_not_of(" \t", line.data() - text.data() + equals + 1);
            return text.replace(start, end_of_value(text, start) - start, value);
        }
    }
    return fmt::format("{}{}{} = {}\n", text, text.empty() || text.ends_with('\n') ? "" : "\n", key,
                       value);
}

SoundOptions SoundChoices::with(const Settings& settings) const {
    const std::string& driver = audio.empty() ? settings.audio : audio;
    const DriverSpec spec = parse_driver_spec(driver.empty() ? "auto" : driver);
    // What reads a raw stream counts on the rate of a CD, whatever suits this machine's card.
    const int usual_rate =
        spec.driver == DriverSpec::Driver::raw ? SoundOptions().rate : settings.rate;
    return {spec, rate.value_or(usual_rate),
            std::chrono::round<Instant>(
                std::chrono::duration<double, std::milli>(latency.value_or(settings.latency))),
            channels, soundfont.empty() ? settings.soundfont : soundfont};
}

Settings read_settings(const fs::path& path) {
    return parse_settings(text_of(path), path.string());
}

void store_setting(const fs::path& path, std::string_view key, std::string_view value) {
    const std::string text = text_of(path);
    // The user may be halfway through an edit of their own.
    std::ignore = parse_settings(text, path.string());
    std::error_code ignored;
    fs::create_directories(path.parent_path(), ignored);
    save_file(path, with_value(text, key, value));
}

Field parse_field_name(std::string_view name) {
    const auto* found = std::ranges::find(all_fields, name, field_name);
    if (found == all_fields.end()) {
        throw std::runtime_error(
            fmt::format("\"{}\" is not a field; use {}", name, field_names(Fields::all(), ", ")));
    }
    return *found;
}

std::string field_names(Fields fields, std::string_view separator) {
    std::vector<std::string_view> names;
    for (const Field field : all_fields) {
        if (fields.has(field)) {
            names.push_back(field_name(field));
        }
    }
    return fmt::format("{}", fmt::join(names, separator));
}

} // namespace midrow
