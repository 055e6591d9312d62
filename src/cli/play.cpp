#include "midrow/app/set_list.hpp"
#include "midrow/app/signals.hpp"
#include "midrow/cli/subcommands.hpp"
#include "midrow/engine/engine.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>
#include <poll.h>

#include <algorithm>
#include <csignal>

namespace midrow::cli {
namespace {

struct Item {
    SongPtr song;
    Position from;
    std::filesystem::path folder;
};

bool is_standard_output(const DriverSpec& spec) {
    return spec.driver == DriverSpec::Driver::raw && spec.device == "-";
}

Item prepare(const std::string& path, const PlayOptions& options, bool first) {
    Song song = load(path).song;
    const TrackSet silenced = silenced_by(options, song);
    for (int track = song.track_count() - 1; track >= 0; --track) {
        song.track_to_change(track).mute = silenced[track];
    }
    const Position from = first ? parse_position(options.from, song) : Position{};
    return {std::make_shared<const Song>(std::move(song)), from,
            std::filesystem::path(path).parent_path()};
}

/// How a show ended.
struct Outcome {
    std::optional<int> signal;
    std::string undelivered; ///< An output that was away or stalled when a song ended.
};

/// Plays songs one after another. Ending it releases every note.
class Show {
public:
    Show(const PlayOptions& options, const SoundOptions& sound, const Item& first)
        : options_(options), engine_(Outputs(options.devices.outputs, sound.spec.driver),
                                     first.song, options.devices.inputs, sound, first.folder) {
        for (const std::string& remark : {engine_.remark(), remark_on(engine_.rights())}) {
            if (!remark.empty()) {
                say(remark);
            }
        }
        engine_.set_thru(1);
    }

    Outcome run(std::vector<Item> items) {
        Playback playback{.tempo_scale = options_.tempo_scale,
                          .sends_clock = options_.stage.clock_out};
        if (options_.loop && items.size() == 1) {
            playback.request.repeat = PlayRequest::Repeat::song;
        }
        wait_while([&] { return !engine_.is_ready(); });
        const Instant began = now();
        for (std::size_t index = 0; !outcome_.signal && (options_.loop || index < items.size());
             ++index) {
            playback.stop_after = time_left(index == 0 ? Instant{} : now() - began);
            if (index > 0 && playback.stop_after && *playback.stop_after < shortest_song) {
                break;
            }
            Item& item = items[index % items.size()];
            playback.request.from = std::exchange(item.from, {});
            perform(item, playback);
        }
        let_ring(now() + time_left(now() - began).value_or(longest_tail));
        return outcome_;
    }

private:
    /// A song ends a little before it is heard to, so less time than this is none.
    static constexpr Instant shortest_song = std::chrono::milliseconds(20);

    static constexpr Instant longest_tail =
        std::chrono::seconds(RenderRequest::longest_tail_seconds);

    void let_ring(Instant limit) {
        const Sound& sound = engine_.sound();
        limit = std::min(limit, now() + longest_tail);
        wait_while([&] { return !sound.is_quiet() && now() < limit; }, limit);
        if (const AudioOutput* output = sound.output();
            output != nullptr && output->underruns() > 0) {
            say(fmt::format("{} on {} in all", count_of(output->underruns(), "underrun"),
                            output->describe()));
        }
    }

    [[nodiscard]] std::optional<Instant> time_left(Instant used) const {
        if (!options_.seconds) {
            return std::nullopt;
        }
        return std::chrono::round<Instant>(std::chrono::duration<double>(*options_.seconds)) - used;
    }

    void perform(const Item& item, const Playback& playback) {
        const SongPtr& song = item.song;
        engine_.set_song(song, item.folder);
        wait_while([&] { return !engine_.sound().is_ready(); });
        if (outcome_.signal) {
            return;
        }
        engine_.play(playback);
        wait_while([&] { return engine_.playing(); });
        if (const AudioOutput* lost = lost_audio()) {
            outcome_.undelivered = lost->describe();
        }
        for (int port = 0; port < std::ssize(song->ports); ++port) {
            if (engine_.is_away(port) || engine_.is_stalled(port)) {
                outcome_.undelivered = engine_.describe_port(port);
            }
        }
    }

    [[nodiscard]] const AudioOutput* lost_audio() const {
        const AudioOutput* output = engine_.sound().output();
        return output != nullptr && output->state() == AudioOutput::State::gone ? output : nullptr;
    }

    void wait_while(const auto& condition, std::optional<Instant> limit = {}) {
        while (true) {
            engine_.clear_bell();
            std::ranges::for_each(engine_.take_news(), say);
            std::ignore = engine_.take_input();
            check_standard_output();
            if (outcome_.signal || !condition()) {
                return;
            }
            std::array<pollfd, 2> watched{
                {{engine_.bell(), POLLIN, 0}, {signals_.descriptor(), POLLIN, 0}}};
            poll(watched.data(), watched.size(),
                 limit ? static_cast<int>(std::max<Instant>(*limit - now(), {}) /
                                          std::chrono::milliseconds(1)) +
                             1
                       : -1);
            if (const auto signal = signals_.take(); signal == SIGTSTP) {
                say("a song cannot be suspended without hanging its notes; Ctrl-C stops it");
            } else {
                outcome_.signal = signal;
            }
        }
    }

    /// A pipeline ends when its reader does.
    void check_standard_output() const {
        bool is_gone =
            is_standard_output(engine_.sound().options().spec) && lost_audio() != nullptr;
        for (int port = 0;
             port < std::min(static_cast<int>(options_.devices.outputs.size()), max_ports);
             ++port) {
            is_gone = is_gone ||
                      (is_standard_output(options_.devices.outputs[port]) && engine_.is_away(port));
        }
        if (is_gone) {
            throw std::runtime_error("stopped, because standard output takes no more");
        }
    }

    const PlayOptions& options_;
    Signals signals_{SIGTSTP};
    Engine engine_;
    Outcome outcome_;
};

} // namespace

TrackSet silenced_by(const PlayOptions& options, const Song& song) try {
    TrackSet silenced = parse_tracks(options.mute, song, "--mute");
    const TrackSet soloed = parse_tracks(options.solo, song, "--solo");
    for (int track = song.track_count() - 1; track >= 0; --track) {
        silenced[track] =
            silenced[track] || (soloed.none() ? song.track(track).mute : !soloed[track]);
    }
    return silenced;
} catch (const std::runtime_error& error) {
    throw UsageError(error.what());
}

void play(const PlayOptions& options) {
    const SoundOptions sound = options.devices.sound.with(user_settings());
    if (is_standard_output(sound.spec) &&
        std::ranges::any_of(options.devices.outputs, is_standard_output)) {
        throw UsageError("standard output can take MIDI or sound, but not both");
    }
    if (options.stage.needs_session()) {
        return play_in_sync(options);
    }
    // Every file is read first, so that a bad one is found before the show and not during it.
    std::vector<Item> items;
    for (const std::string& path : options.files) {
        for (const auto& song :
             is_set_list(path) ? songs_named_by(path) : std::vector<std::filesystem::path>{path}) {
            items.push_back(prepare(song, options, items.empty()));
        }
    }
    const Item first = items.front();
    const Outcome outcome = Show(options, sound, first).run(std::move(items));
    if (outcome.signal) {
        obey_signal(*outcome.signal);
    }
    if (!outcome.undelivered.empty()) {
        throw std::runtime_error(outcome.undelivered + " did not get the whole song");
    }
}

} // namespace midrow::cli
