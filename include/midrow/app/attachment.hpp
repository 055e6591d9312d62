#pragma once

#include "midrow/drivers/midi_input.hpp"
#include "midrow/play/performance.hpp"

#include <poll.h>

namespace midrow {

/// Something outside that a session listens to, such as a socket. It is served by the main loop.
class Attachment {
public:
    virtual ~Attachment() = default;

    /// Adds what to poll for, and says when `attend` is due in any case.
    virtual std::optional<Instant> watch(std::vector<pollfd>& watched) = 0;
    /// Called after every wait, and never waits. Returns true if there is something new to show.
    virtual bool attend() = 0;
};

/// Whoever sets the time when this machine follows: a MIDI clock, Link, or an ensemble's conductor.
class Leader {
public:
    virtual ~Leader() = default;

    /// For messages, such as "the MIDI clock".
    [[nodiscard]] virtual std::string_view name() const noexcept = 0;
    /// False while the machine is left to itself.
    [[nodiscard]] virtual bool is_there() const noexcept { return true; }
    /// True if cues, vamps and fades are the leader's too.
    [[nodiscard]] virtual bool leads_the_way() const noexcept { return false; }

    virtual void ask_to_play(const PlayRequest& request) = 0;
    /// These two return false if they do not see to it.
    [[nodiscard]] virtual bool ask_to_stop() = 0;
    [[nodiscard]] virtual bool ask_for_tempo(double /*bpm*/) { return false; }
    /// Gets MIDI clock and its kin.
    virtual void hear(const Incoming& /*incoming*/) {}
};

/// How this machine stands with the others.
struct SyncReport {
    enum class Role : std::uint8_t { alone, clock, link, conductor, player };
    struct Player {
        std::string name;
        bool is_there = false;
        bool is_ready = false;
        bool has_same_song = false;
        Instant offset{}; ///< What its clock lacks of the conductor's.
        Instant round_trip{};
    };

    Role role = Role::alone;
    int peers = 0;
    /// All of them for a conductor, and only itself for a player.
    std::vector<Player> players;
};

} // namespace midrow
