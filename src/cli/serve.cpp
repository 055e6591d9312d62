#include "midrow/app/clock_in.hpp"
#include "midrow/app/signals.hpp"
#include "midrow/cli/subcommands.hpp"
#include "midrow/engine/rehearsal.hpp"
#include "midrow/remote/socket.hpp"
#include "midrow/remote/sync.hpp"

#include <csignal>

namespace midrow::cli {
namespace {

using namespace std::chrono_literals;
using State = Conductor::State;

/// A session with no screen. Ending it releases every note.
class Headless {
public:
    Headless(const PlayOptions& options, const DeviceChoices& devices)
        : session(Folders::of_user()) {
        session.is_headless = true;
        session.editing = false;
        session.conductor.repeat =
            options.loop ? PlayRequest::Repeat::song : PlayRequest::Repeat::once;
        load_set(session, {options.files.begin(), options.files.end()});
        session.start_engine(devices);
        attach(session, options.stage);
        session.catch_up();
    }

    /// Returns false once the program is to end.
    bool wait_while(const std::function<bool()>& condition, std::optional<Instant> limit = {}) {
        while (true) {
            for (const Notice& notice : session.take_notices()) {
                say(notice.text);
            }
            if (signal || session.quitting || !condition() || (limit && now() >= *limit)) {
                return !signal && !session.quitting;
            }
            const bool is_busy = session.transport.engine()->rehearsal().go_on();
            session.wait({{signals_.descriptor(), POLLIN, 0}}, is_busy ? now() : limit);
            if (signal = signals_.take(); signal == SIGTSTP) {
                say("a song cannot be suspended without hanging its notes; Ctrl-C stops it");
                signal.reset();
            }
        }
    }

private:
    Signals signals_{SIGTSTP};

public:
    Session session;
    std::optional<int> signal;
};

/// `midrow play`, for a machine that keeps time with others.
class SyncedShow {
public:
    explicit SyncedShow(const PlayOptions& options)
        : options_(options), stage_(options, options.devices.with({})), session_(stage_.session),
          conductor_(session_.conductor) {}

    std::optional<int> run() {
        const Engine& engine = *session_.transport.engine();
        const StageOptions& sync = options_.stage;
        if (session_.songs().size() > 1) {
            conductor_.repeat = PlayRequest::Repeat::once;
        }
        set_up_song();
        // Link's peers, and players who are waiting, take a moment to be found.
        const bool is_ready = stage_.wait_while([&] {
            return !engine.is_ready();
        }) && stage_.wait_while([] { return true; },
                                now() + (sync.link || !sync.conduct.empty() ? 1200ms : 0ms));
        if (is_ready && sync.join.empty()) {
            conductor_.start({parse_position(options_.from, session_.song()), conductor_.repeat});
        }
        if (is_ready && sync.clock_in) {
            say("waiting for Start");
        }
        if (stage_.wait_while([&] {
                return session_.transport.row() == nullptr && !conductor_.has_finished();
            })) {
            play_on();
        }
        session_.attachments.clear();
        stage_.wait_while([&] { return !engine.sound().is_quiet(); }, now() + 5s);
        return stage_.signal;
    }

private:
    void set_up_song() {
        song_id_ = session_.current().id;
        session_.publish();
        conductor_.mix.silence(silenced_by(options_, session_.song()));
        if (options_.tempo_scale != 1 && options_.stage.join.empty()) {
            conductor_.set_scale(options_.tempo_scale);
        }
        session_.publish();
    }

    [[nodiscard]] bool is_last() const {
        return session_.song_index() + 1 == std::ssize(session_.songs()) && !options_.loop;
    }

    /// Goes to the next song when one ends, and returns false after the last.
    bool goes_on() {
        if (song_id_ != session_.current().id) {
            set_up_song();
        }
        if (!options_.stage.join.empty()) {
            return conductor_.state() != State::stopped ||
                   (conductor_.leader->is_there() && !(conductor_.has_finished() && is_last()));
        }
        if (conductor_.has_finished() && !is_last()) {
            session_.switch_to((session_.song_index() + 1) %
                               static_cast<int>(session_.songs().size()));
            set_up_song();
            conductor_.play();
        }
        return !conductor_.has_finished();
    }

    void play_on() {
        std::optional<Instant> limit;
        if (options_.seconds) {
            limit = now() - conductor_.notice.value_or(Instant{}) +
                    std::chrono::round<Instant>(std::chrono::duration<double>(*options_.seconds));
        }
        if (!stage_.wait_while([this] { return goes_on(); }, limit) ||
            conductor_.state() == State::stopped) {
            return;
        }
        // Only a conductor's time limit is everyone's.
        conductor_.notice ? conductor_.stop() : session_.stop();
        stage_.wait_while([this] { return session_.transport.playing(); });
    }

    const PlayOptions& options_;
    Headless stage_;
    Session& session_;
    Conductor& conductor_;
    std::string song_id_;
};

} // namespace

void attach(Session& session, const StageOptions& options) {
    auto& attachments = session.attachments;
    session.conductor.sends_clock = options.clock_out;
    const auto ensemble = [&](const std::string& address) {
        return remote::EnsembleOptions{address, options.key, options.name};
    };
    if (options.clock_in) {
        attachments.push_back(follow_midi_clock(session));
    } else if (options.link) {
        attachments.push_back(remote::join_link(session));
    } else if (!options.conduct.empty()) {
        attachments.push_back(remote::conduct(session, ensemble(options.conduct)));
    } else if (!options.join.empty()) {
        attachments.push_back(remote::join(session, ensemble(options.join)));
    }
    session.publish();
    if (!options.socket.empty()) {
        attachments.push_back(remote::open_socket(session, options.socket));
    }
}

void serve(PlayOptions options) {
    if (options.stage.socket.empty()) {
        options.stage.socket = remote::usual_socket();
    }
    std::optional<int> signal;
    {
        Headless stage(options, options.devices.with(user_settings()));
        stage.session.say("ready at " + options.stage.socket);
        stage.wait_while([] { return true; });
        signal = stage.signal;
    }
    if (signal) {
        obey_signal(*signal);
    }
}

void play_in_sync(const PlayOptions& options) {
    if (const auto signal = SyncedShow(options).run()) {
        obey_signal(*signal);
    }
}

} // namespace midrow::cli
