#pragma once

#include "midrow/engine/player.hpp"
#include "songs.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

namespace midrow::test {

using namespace std::chrono_literals;

/// An output that writes down what it is given, as "MILLISECONDS PORT:CHANNEL MESSAGE".
class Notebook final : public MidiOutput {
public:
    bool send(int port, midi::Message message, Instant due) noexcept override {
        return note(port,
                    message.type() == midi::Type::system
                        ? ' ' + sync_word(message)
                        : fmt::format(":{} {}", message.channel() + 1, word(message)),
                    due);
    }
    bool send_bytes(int port, std::string_view bytes, Instant due) noexcept override {
        return note(port, fmt::format(" {} bytes", bytes.size()), due);
    }
    std::optional<Instant> flush(Instant /*time*/) noexcept override { return std::nullopt; }
    [[nodiscard]] Instant lead() const noexcept override { return {}; }
    [[nodiscard]] bool stalled() const noexcept override { return is_stalled; }
    [[nodiscard]] unsigned changes(int /*port*/) const noexcept override { return pluggings; }
    [[nodiscard]] std::string describe(int /*port*/) const override { return "notebook"; }

    std::string text;
    Instant zero{};
    std::array<Instant, max_ports> last_due{};
    bool is_stalled = false;
    unsigned pluggings = 0;

private:
    static std::string sync_word(midi::Message message) {
        constexpr std::array words{"clock", "", "start", "continue", "stop"};
        return message.status == midi::sync::position
                   ? fmt::format("position {}", message.bend())
                   : words.at(message.status - midi::sync::clock);
    }

    static std::string word(midi::Message message) {
        switch (message.type()) {
        case midi::Type::note_on:
        case midi::Type::note_off:
            return (message.starts_note() ? "on " : "off ") + note_name(message.first);
        case midi::Type::program:
            return fmt::format("program {}", message.first);
        case midi::Type::bend:
            return fmt::format("bend {}", message.bend() - midi::bend_centre);
        default:
            return fmt::format("control {} {}", message.first, message.second);
        }
    }

    bool note(int port, const std::string& what, Instant due) {
        CHECK(due >= std::exchange(last_due[port], due));
        if (!is_away(port)) {
            const auto time = std::chrono::round<std::chrono::milliseconds>(due - zero);
            text += fmt::format("{} {}{}\n", std::max(time, 0ms).count(), port + 1, what);
        }
        return !is_away(port);
    }
};

/// A player whose clock is the test. Times count from the first row or count-in of the last `play`.
class Stage final : private Player::Observer {
public:
    explicit Stage(Song song) : song_(shared(std::move(song))) {}

    void play(const Playback& playback = {}) {
        auto next = std::make_unique<Performance>(*song_, playback.request);
        notebook.zero = time_ + 1ms * (1 + next->prelude.size());
        player().start(*next, playback, time_);
        performance_ = std::move(next);
    }
    void change(Song song) {
        const SongPtr old = std::exchange(song_, shared(std::move(song)));
        player().change_song(*song_, time_);
    }
    void stop() { player().stop(time_); }
    void direct(const Gesture& gesture) { player().direct({&gesture, 1}, time_); }
    void steer(const Detours& detours) {
        route_ = {detours};
        for (const Position place : detours.destinations()) {
            route_.landings.push_back(std::make_shared<const Landing>(song_, PlayRequest{place}));
        }
        player().set_route(&route_);
    }
    void touch(midi::Message message, int instrument = 1, std::optional<Instant> length = {}) {
        player().touch({message, length}, instrument, time_);
    }

    /// Wakes the player whenever it asks, and gives what was sent since the last call.
    std::string until(Instant end) {
        end += notebook.zero;
        for (wish = player().run(time_); wish && *wish <= end; wish = player().run(time_)) {
            time_ = *wish;
        }
        time_ = end;
        return heard();
    }
    /// Lets time pass without waking the player.
    void oversleep_until(Instant end) { time_ = notebook.zero + end; }
    std::string heard() { return std::exchange(notebook.text, {}); }

    [[nodiscard]] Player& player() { return *player_; }
    [[nodiscard]] const Song& song() const { return *song_; }
    [[nodiscard]] Instant time() const { return time_; }

    Outputs outputs{std::make_unique<Notebook>()};
    Notebook& notebook = static_cast<Notebook&>(outputs.for_port(0));
    SoundFeed feed;
    std::vector<RowMark> rows;
    std::optional<Instant> wish; ///< When the player last asked to be woken.

private:
    void row_begins(const RowMark& mark) noexcept override { rows.push_back(mark); }

    Instant time_{};
    SongPtr song_;
    Route route_;
    std::unique_ptr<Performance> performance_ =
        std::make_unique<Performance>(*song_, PlayRequest{});
    std::unique_ptr<Router> router_ = std::make_unique<Router>(outputs);
    std::unique_ptr<Player> player_{new Player(*song_, *performance_, *router_, feed, *this)};
};

inline const Playback looping{.request = {.repeat = PlayRequest::Repeat::song}};

} // namespace midrow::test
