#include "wire.hpp"

#include <algorithm>

namespace midrow::remote {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_players = 512;
/// For a busy machine to wake, and for its outputs' latency.
constexpr Instant least_notice = 100ms;
constexpr Instant forgotten_after = 60s;

/// The conductor's end of an ensemble.
class Podium final : public Attachment {
public:
    Podium(Session& session, const EnsembleOptions& options)
        : session_(session), conductor_(session.conductor),
          wire_(Wire::open(Wire::End::conductor, options)) {
        conductor_.notice = least_notice;
        conductor_.sync.role = SyncReport::Role::conductor;
    }

private:
    struct Member {
        Hello hello;
        std::string peer;
        Instant heard{};
        bool is_there = false;
    };

    std::optional<Instant> watch(std::vector<pollfd>& watched) override {
        // Keys and the socket may have changed the plan since `attend`.
        announce_changes();
        return wire_->watch(watched) ? std::optional(Instant{})
               : members_.empty()    ? std::nullopt
                                     : std::optional(next_roll_call_);
    }

    bool attend() override {
        // A flood must not keep the keys waiting.
        for (int count = 0; count < 256; ++count) {
            const auto letter = wire_->receive();
            if (!letter) {
                break;
            }
            if (const auto hello = decode_hello(letter->text)) {
                greet(*hello, letter->peer);
            }
        }
        if (now() >= next_roll_call_) {
            call_roll();
        }
        return std::exchange(has_news_, false);
    }

    void greet(const Hello& hello, const std::string& peer) {
        if (members_.size() == most_players && !members_.contains(hello.id)) {
            return;
        }
        Member& member = members_[hello.id];
        wire_->send({peer, report(hello.time)});
        if (!member.is_there) {
            session_.say(hello.name + (member.peer.empty() ? " has joined" : " is back"));
        }
        if (!member.is_there || member.hello.is_ready != hello.is_ready ||
            member.hello.song != hello.song) {
            next_roll_call_ = {};
        }
        member = {hello, peer, now(), true};
        if (hello.wish == Hello::Wish::stop) {
            session_.run("stop");
        } else if (hello.wish == Hello::Wish::play &&
                   conductor_.state() != Conductor::State::playing) {
            session_.run("play");
        }
        has_news_ = has_news_ || hello.wish != Hello::Wish::none;
    }

    void call_roll() {
        next_roll_call_ = now() + 250ms;
        std::erase_if(members_,
                      [](const auto& one) { return now() - one.second.heard > forgotten_after; });
        SyncReport& sync = conductor_.sync;
        const std::int64_t song = prints_.of(session_.current());
        sync.players.clear();
        sync.peers = 0;
        Instant slowest{};
        for (auto& [id, member] : members_) {
            const Hello& hello = member.hello;
            if (member.is_there && now() - member.heard > patience) {
                member.is_there = false;
                session_.warn(hello.name + " does not answer");
            }
            sync.players.push_back({hello.name, member.is_there, member.is_there && hello.is_ready,
                                    hello.song == song, hello.offset, hello.round_trip});
            sync.peers += member.is_there ? 1 : 0;
            slowest = std::max(slowest, member.is_there ? hello.round_trip : slowest);
        }
        std::ranges::stable_sort(sync.players, {}, &SyncReport::Player::name);
        conductor_.notice = least_notice + std::min<Instant>(slowest, 500ms);
    }

    void announce_changes() {
        if (told_plan_ == conductor_.plan() && told_song_ == session_.current().id) {
            return;
        }
        told_plan_ = conductor_.plan();
        told_song_ = session_.current().id;
        const std::string text = report({});
        for (const auto& [id, member] : members_) {
            wire_->send({member.peer, text});
        }
    }

    [[nodiscard]] std::string report(std::optional<Instant> answers) {
        Report report{.id = id_,
                      .answers = answers,
                      .song = prints_.of(session_.current()),
                      .song_name = session_.current().name(),
                      .position = conductor_.plan().entry.request.from,
                      .plan = conductor_.plan()};
        if (const RowMark* row = session_.transport.row()) {
            report.position = row->position;
            report.plan.entry = row->entry;
        }
        report.time = now();
        return encode(std::move(report));
    }

    Session& session_;
    Conductor& conductor_;
    std::unique_ptr<Wire> wire_;
    std::int64_t id_ = random_id();
    std::map<std::int64_t, Member> members_;
    Fingerprints prints_;
    Plan told_plan_;
    std::string told_song_;
    Instant next_roll_call_{};
    bool has_news_ = false;
};

} // namespace

std::unique_ptr<Attachment> conduct(Session& session, const EnsembleOptions& options) {
    return std::make_unique<Podium>(session, options);
}

} // namespace midrow::remote
