#include "midrow/play/offline.hpp"
#include "midrow/song/text.hpp"
#include "page.hpp"

#include <fmt/core.h>

#include <cmath>

namespace midrow::ui {
namespace {

class SongView final : public Page {
public:
    explicit SongView(Workspace& owner)
        : Page(owner, {}, "Song",
               {{"title", "Title"},
                {"composer", "Composer"},
                {"description", "Description"},
                {"bpm", "BPM"},
                {"speed", "Speed"},
                {"orders", "Order list"},
                {"playback-style", "Style"},
                {"mix-level", "Level"},
                {"mix-echo-time", "Echo time"},
                {"mix-echo-feedback", "Echo feedback"}}) {}

private:
    [[nodiscard]] std::string remark(std::string_view command) const override {
        if (command == "playback-style" && session.song().rules.is_foreign()) {
            return "more in View, Playback";
        }
        return command == "speed" ? "ticks a row" : Page::remark(command);
    }

    [[nodiscard]] std::vector<Line> notes(int width) const override {
        const Song& song = session.song();
        if (measured_ != session.document().shared_song()) {
            measured_ = session.document().shared_song();
            try {
                length_ = measure_song(song);
            } catch (const std::runtime_error&) {
                length_.reset();
            }
        }
        const long seconds = length_ ? std::lround(length_->seconds) : 0;
        const std::string path = session.current().path.string();
        const auto fact = [](std::string label, std::string value) {
            return Line{{std::move(label), Ink::dim, 15}, {std::move(value)}};
        };
        std::vector<Line> lines{
            fact("File", path.empty() ? "not saved yet" : path),
            fact("Length", length_ ? fmt::format("{}:{:02}", seconds / 60, seconds % 60)
                                   : "too long to measure"),
            fact("Holds", fmt::format("{}, {}, {}, {}",
                                      length_ ? count_of(length_->notes, "note") : "many notes",
                                      count_of(song.track_count(), "track"),
                                      count_of(std::ssize(song.patterns), "pattern"),
                                      count_of(std::ssize(song.instruments), "instrument"))),
            {}};
        const bool is_cut = text_width(song.description) > width - 15 ||
                            song.description.find('\n') != std::string::npos;
        for (const auto paragraph : split(is_cut ? std::string_view(song.description) : "", '\n')) {
            for (std::string& text : wrap(paragraph, width)) {
                lines.push_back({{std::move(text)}});
            }
        }
        return lines;
    }

    mutable SongPtr measured_;
    mutable std::optional<SongLength> length_;
};

class PlaybackView final : public Page {
public:
    explicit PlaybackView(Workspace& owner) : Page(owner, {}, "Playback") {}

private:
    [[nodiscard]] std::vector<Hint> form() const override {
        constexpr std::array<std::string_view, 5> in_every_style{
            "playback-style", "playback-loops", "playback-filter", "playback-volume",
            "playback-restart"};
        std::vector<Hint> all = form_of("playback", rules_knobs());
        std::erase_if(all, [&](const Hint& line) {
            return !session.song().rules.is_foreign() &&
                   std::ranges::count(in_every_style, line.command) == 0;
        });
        return all;
    }
};

class SettingsView final : public Page {
public:
    explicit SettingsView(Workspace& owner)
        : Page(owner, {}, "Settings",
               {{"keymap", "Keymap"},
                {"layout", "Keyboard"},
                {"theme", "Theme"},
                {"columns", "Columns"},
                {"ascii", "ASCII only"},
                {"mouse", "Mouse"},
                {"screen-reader", "Screen reader"},
                {"metronome", "Metronome"},
                {"count-in", "Count-in"},
                {"record-grid", "Record grid"},
                {"thru", "MIDI thru"},
                {"general-midi-font", "SoundFont"}}) {}

private:
    [[nodiscard]] std::string remark(std::string_view command) const override {
        if (command == "record-grid") {
            return session.settings.record_grid == 0 ? "exact timing" : "rows";
        }
        return command == "count-in" ? "bars" : "";
    }

    [[nodiscard]] std::vector<Line> notes(int /*width*/) const override {
        return {
            {{"Kept in", Ink::dim, 15}, {(session.folders.config / "settings.toml").string()}},
            {{"Your own keys", Ink::dim, 15}, {(session.folders.config / "keys.toml").string()}}};
    }
};

} // namespace

std::unique_ptr<View> make_song_view(Workspace& workspace) {
    return std::make_unique<SongView>(workspace);
}

std::unique_ptr<View> make_playback_view(Workspace& workspace) {
    return std::make_unique<PlaybackView>(workspace);
}

std::unique_ptr<View> make_settings_view(Workspace& workspace) {
    return std::make_unique<SettingsView>(workspace);
}

} // namespace midrow::ui
