#include "wire.hpp"

#include <fmt/core.h>
#include <unistd.h>

namespace midrow::remote {
namespace {

using namespace std::chrono_literals;

/// The offset is trusted after so many round trips, and they come quickly until twice that.
constexpr std::size_t enough_trips = 24;

std::string machine_name() {
    std::array<char, 256> name{};
    gethostname(name.data(), name.size() - 1);
    return fmt::format("{}/{}", name.data(), getpid());
}

/// A player's end of an ensemble.
class Desk final : public Attachment, Leader {
public:
    Desk(Session& session, const EnsembleOptions& options)
        : session_(session), conductor_(session.conductor),
          wire_(Wire::open(Wire::End::player, options)),
          name_(options.name.empty() ? machine_name() : options.name) {
        conductor_.leader = this;
        conductor_.sync = {SyncReport::Role::player, 0, {{name_}}};
        session_.say("waiting for the conductor at " + options.address);
    }
    Desk(const Desk&) = delete;
    Desk& operator=(const Desk&) = delete;
    ~Desk() override { conductor_.leader = nullptr; }

private:
    std::optional<Instant> watch(std::vector<pollfd>& watched) override {
        return wire_->watch(watched) ? Instant{} : next_hello_;
    }

    bool attend() override {
        const auto before = std::tuple(is_there(), conductor_.state(), conductor_.plan().run);
        std::optional<Report> latest;
        for (int count = 0; count < 256; ++count) {
            const auto letter = wire_->receive();
            if (!letter) {
                break;
            }
            const Instant time = now();
            if (auto report = decode_report(letter->text)) {
                note_arrival(*report, time);
                latest = std::move(report);
            }
        }
        if (latest) {
            follow(*latest);
        }
        if (now() >= next_hello_) {
            keep_in_touch();
        }
        return before != std::tuple(is_there(), conductor_.state(), conductor_.plan().run);
    }

    [[nodiscard]] std::string_view name() const noexcept override { return "the conductor"; }
    [[nodiscard]] bool is_there() const noexcept override { return standing().is_there; }
    [[nodiscard]] bool leads_the_way() const noexcept override { return true; }
    void ask_to_play(const PlayRequest& /*request*/) override {
        if (conductor_.state() == Conductor::State::stopped) {
            conductor_.forget_run();
        }
        say_hello(Hello::Wish::play);
    }
    bool ask_to_stop() override {
        say_hello(Hello::Wish::stop);
        return true;
    }

    [[nodiscard]] SyncReport::Player& standing() const { return conductor_.sync.players.front(); }

    void keep_in_touch() {
        if (now() - heard_ > patience && is_there()) {
            standing().is_there = standing().is_ready = false;
            conductor_.sync.peers = 0;
            // No one is left to end a hold, or its notes.
            if (conductor_.state() == Conductor::State::held) {
                conductor_.set_motion(Pacing::Motion::paused);
            }
            session_.warn(session_.transport.playing() ? "lost the conductor; playing on alone"
                                                       : "lost the conductor");
        }
        if (now() - std::max(heard_, connected_) > patience) {
            connected_ = now();
            wire_->reconnect();
        }
        next_hello_ = now() + (clock_.trips() < 2 * enough_trips ? 10ms : 100ms);
        say_hello(Hello::Wish::none);
    }

    void say_hello(Hello::Wish wish) {
        const SyncReport::Player& own = standing();
        wire_->send({.text = encode(Hello{id_, name_, now(), prints_.of(session_.current()),
                                          own.is_ready, own.offset, own.round_trip, wish})});
    }

    void note_arrival(const Report& report, Instant time) {
        if (!std::exchange(standing().is_there, true)) {
            conductor_.sync.peers = 1;
            session_.say(conductor_id_ == 0 ? "joined the conductor" : "the conductor is back");
        }
        if (std::exchange(conductor_id_, report.id) != report.id) {
            clock_ = {};
        }
        heard_ = time;
        if (report.answers && *report.answers <= time && time - *report.answers < patience) {
            clock_.add(*report.answers, report.time, time);
            standing().offset = clock_.offset();
            standing().round_trip = clock_.round_trip();
        }
    }

    /// The conductor names a song, and never a file to open. A machine with one song has a part
    /// of its own, which it plays whatever that is called.
    [[nodiscard]] std::optional<int> find_song(const Report& report) {
        const auto likeness = [&](const auto& song) {
            const auto stem = [](const std::string& name) {
                return std::filesystem::path(name).stem();
            };
            return std::tuple(prints_.of(*song) == report.song,
                              stem(song->name()) == stem(report.song_name),
                              song.get() == &session_.current());
        };
        const auto& songs = session_.songs();
        const auto best = std::ranges::max_element(songs, {}, likeness);
        const auto [is_same, has_name, is_current] = likeness(*best);
        if (std::exchange(judged_, {report.song_name, is_same}) !=
                std::pair(report.song_name, is_same) &&
            !is_same) {
            session_.warn(
                has_name || songs.size() == 1
                    ? fmt::format("the conductor's {} differs from {}", report.song_name,
                                  (*best)->name())
                    : fmt::format("the conductor's {} is not in the set list", report.song_name));
        }
        standing().has_same_song = is_same;
        return is_same || has_name || songs.size() == 1 ? std::optional(best - songs.begin())
                                                        : std::nullopt;
    }

    void follow(const Report& report) {
        const Plan& plan = report.plan;
        const std::optional<int> song = find_song(report);
        // A conductor who has only just come has no say in what is playing.
        const bool has_say = plan.run != 0 || !session_.transport.playing();
        if (song && has_say) {
            session_.switch_to(*song);
            session_.publish();
        } else if (has_say) {
            session_.stop();
        }
        const bool is_in_time = clock_.trips() >= enough_trips;
        standing().is_ready = song && is_in_time &&
                              (standing().has_same_song || session_.song() != Song()) &&
                              session_.transport.engine()->is_ready();
        if (!song || !is_in_time) {
            return;
        }
        // A cue was given while we were cut off.
        if (standing().has_same_song && plan.is_open && now() >= next_rejoin_ &&
            session_.transport.contradicts(plan.entry.written, report.position)) {
            next_rejoin_ = now() + 2s;
            conductor_.forget_run();
        }
        conductor_.follow(on_our_clock(plan, clock_.offset()));
    }

    Session& session_;
    Conductor& conductor_;
    std::unique_ptr<Wire> wire_;
    std::string name_;
    std::int64_t id_ = random_id();
    std::int64_t conductor_id_ = 0;
    ClockOffset clock_;
    Fingerprints prints_;
    std::pair<std::string, bool> judged_;
    Instant heard_{};
    Instant connected_ = now();
    Instant next_hello_{};
    Instant next_rejoin_{};
};

} // namespace

std::unique_ptr<Attachment> join(Session& session, const EnsembleOptions& options) {
    return std::make_unique<Desk>(session, options);
}

} // namespace midrow::remote
