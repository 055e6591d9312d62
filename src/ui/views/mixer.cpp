#include "page.hpp"

#include <fmt/core.h>

namespace midrow::ui {
namespace {

using namespace std::chrono_literals;

class MixerView final : public Page {
public:
    explicit MixerView(Workspace& owner) : Page(owner, {"mixer"}, "Mixer") {
        list_width = 80;
        list_share = 0.75;
    }

    void draw(Canvas& canvas, Rect area) override {
        meter_width_ = std::clamp(area.width - 57, 0, 60);
        // A meter falls from full to nothing in this time.
        constexpr std::chrono::duration<double> fall = 600ms;
        const Instant time = now();
        const double fallen = 127 * ((time - std::exchange(drawn_, time)) / fall);
        Engine* engine = session.transport.engine();
        for (int track = 0; track < count(); ++track) {
            const int level = engine == nullptr ? 0 : engine->activity().take_level(track);
            levels_[track] =
                session.transport.playing() ? std::max<double>(level, levels_[track] - fallen) : 0;
        }
        Page::draw(canvas, area);
    }

    [[nodiscard]] std::optional<Instant> refresh_after() const override {
        return session.transport.playing() ? std::optional<Instant>(40ms) : std::nullopt;
    }

private:
    [[nodiscard]] std::string bar(int value, int width) const {
        std::string text;
        for (int index = 0; index < width && !session.settings.screen_reader; ++index) {
            text += index * 127 < value * width ? "■" : "·";
        }
        return text;
    }

    [[nodiscard]] Line columns() const override {
        return {{"Track", Ink::dim, 20},
                {"State", Ink::dim, 7},
                {"Colour", Ink::dim, 9},
                {"Volume", Ink::dim, 18},
                {"Level", Ink::dim}};
    }
    [[nodiscard]] int count() const override { return session.document().pattern().tracks(); }
    [[nodiscard]] int current() const override { return session.cursor().track; }
    void choose(int index) override { workspace.run(fmt::format("track {}", index + 1)); }

    [[nodiscard]] Line item(int index) const override {
        const Song& song = session.song();
        const Track& track = song.track(index);
        const LiveMix& mix = session.conductor.mix;
        const bool is_muted = mix.is_silenced(index);
        const Ink ink = is_muted ? Ink::dim : track_ink(song, index);
        int heard = 0;
        for (int other = 0; other < count(); ++other) {
            heard += mix.is_silenced(other) ? 0 : 1;
        }
        return {{track_title(song, index), ink, 20},
                {is_muted                    ? "muted"
                 : heard == 1 && count() > 1 ? "solo"
                                             : "on",
                 is_muted ? Ink::warning : Ink::text, 7},
                {track.colour.empty() ? "auto" : track.colour, Ink::dim, 9},
                {fmt::format("{:3} {}", track.volume, bar(track.volume, 12)), Ink::dim, 18},
                {bar(static_cast<int>(levels_[index]), meter_width_), ink}};
    }

    [[nodiscard]] std::vector<Hint> form() const override {
        return session.song().rules.is_foreign() ? form_of("track", track_start_knobs())
                                                 : std::vector<Hint>();
    }
    [[nodiscard]] std::string form_title() const override {
        return track_title(session.song(), current()) + " at the start";
    }

    void act_on_item(std::string_view action) override {
        workspace.run(action == "enter"  ? "track-volume"
                      : action == "left" ? "track-volume down"
                                         : "track-volume up");
    }

    [[nodiscard]] std::string explain_item() const override {
        return fmt::format("{}: its notes play at {}% of their velocity",
                           track_title(session.song(), current()),
                           (session.song().track(current()).volume * 100 + 63) / 127);
    }

    [[nodiscard]] std::vector<Hint> list_hints() const override {
        return {{"mute", "Mute"},         {"solo", "Solo"},
                {"list enter", "Volume"}, {"track-colour up", "Colour"},
                {"track-name", "Name"},   {"play", "Play"}};
    }

    std::array<double, max_tracks> levels_{};
    Instant drawn_{};
    int meter_width_ = 0;
};

} // namespace

std::unique_ptr<View> make_mixer_view(Workspace& workspace) {
    return std::make_unique<MixerView>(workspace);
}

} // namespace midrow::ui
