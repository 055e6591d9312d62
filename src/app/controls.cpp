#include "midrow/app/session.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/formats/text_file.hpp"
#include "midrow/formats/toml_table.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <cmath>

namespace midrow {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view value_word = " VALUE";
constexpr int first_controller = midi::channels * midi::keys;

std::string name_of(int control) {
    const int number = control % midi::keys;
    return fmt::format("{} {}", control % first_controller / midi::keys + 1,
                       control < first_controller ? "note " + std::string(note_name(number))
                                                  : fmt::format("control {}", number));
}

std::map<int, std::string> parse_controls(const std::string& text, const fs::path& path) {
    TomlTable table(text, path.string());
    std::map<int, std::string> lines;
    for (const std::string& key : table.keys()) {
        int control = 0;
        while (control < 2 * first_controller &&
               lower_case(name_of(control)) != lower_case(trim(key))) {
            ++control;
        }
        if (control == 2 * first_controller) {
            table.fail(
                key,
                fmt::format(
                    R"("{}" is no control; use a name like "1 note C-5" or "10 control 64")", key));
        }
        if (const std::string line(trim(table.text(key))); !line.empty()) {
            lines[control] = line;
        }
    }
    return lines;
}

std::string text_in(const fs::path& path) {
    std::error_code ignored;
    return fs::exists(path, ignored) ? read_text_file(path) : "";
}

} // namespace

void Controls::read() try {
    if (!session_.folders.config.empty()) {
        const fs::path path = session_.folders.config / "controls.toml";
        lines_ = parse_controls(text_in(path), path);
    }
} catch (const std::runtime_error& error) {
    session_.warn(error.what());
}

void Controls::learn(std::string line) {
    if (!line.empty()) {
        session_.commands.check(
            line.ends_with(value_word) ? line.substr(0, line.size() - value_word.size()) : line);
        const Command& command = *session_.commands.find(line);
        line += command.needs_arguments() && line == command.name ? value_word : "";
    }
    lesson_ = std::move(line);
}

void Controls::bind(int control, const std::string& line) try {
    line.empty() ? void(lines_.erase(control)) : void(lines_[control] = line);
    session_.say(
        fmt::format("Channel {} {}", name_of(control), line.empty() ? "is free" : "runs " + line));
    if (!session_.folders.config.empty()) {
        const fs::path path = session_.folders.config / "controls.toml";
        const std::string text = text_in(path);
        // The user may be halfway through an edit of their own.
        std::ignore = parse_controls(text, path);
        fs::create_directories(path.parent_path());
        save_file(path, with_value(text, quote(name_of(control)), quote(line)));
    }
} catch (const std::runtime_error& error) {
    session_.warn(fmt::format("the control holds until you quit: {}", error.what()));
}

std::optional<std::string> Controls::line_for(int control, midi::Message message) {
    const bool is_key = control < first_controller;
    const int value = message.ends_note() ? 0 : message.second;
    const bool is_down = value >= (is_key ? 1 : 64);
    const bool has_moved = down_[control] != is_down || (is_key && is_down);
    down_[control] = is_down;
    const std::string& line = lines_.at(control);
    if (!line.ends_with(value_word)) {
        return has_moved && is_down ? std::optional(line) : std::nullopt;
    }
    const std::string start = line.substr(0, line.size() - value_word.size());
    const Command* command = session_.commands.find(line);
    if (command != nullptr && command->usage.ends_with("on|off]")) {
        return has_moved ? std::optional(start + (is_down ? " on" : " off")) : std::nullopt;
    }
    if (is_key && !is_down) {
        return std::nullopt;
    }
    return fmt::format("{} {}", start,
                       start == "tempo-scale" ? std::exp2((value - 64) / 64.0)
                       : start == "tempo"     ? 60.0 + value
                                              : value);
}

bool Controls::receive(const Incoming& incoming) {
    const midi::Message message = incoming.message;
    const auto control = incoming.sysex.empty() ? InputUses::control_of(message) : std::nullopt;
    if (control && lesson_ && !message.ends_note()) {
        down_[*control] = false;
        bind(*control, *std::exchange(lesson_, std::nullopt));
        return true;
    }
    if (!control || !lines_.contains(*control)) {
        return false;
    }
    if (const auto line = line_for(*control, message)) {
        session_.command_time = incoming.time;
        session_.run(*line);
    }
    return true;
}

InputUses::Controls Controls::claimed() const {
    InputUses::Controls controls;
    for (const auto& [control, line] : lines_) {
        controls.set(control);
    }
    return lesson_ ? controls.set() : controls;
}

std::vector<std::pair<std::string, std::string>> Controls::list() const {
    std::vector<std::pair<std::string, std::string>> all;
    all.reserve(lines_.size());
    for (const auto& [control, line] : lines_) {
        all.emplace_back(name_of(control), line);
    }
    return all;
}

} // namespace midrow
