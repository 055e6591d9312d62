#pragma once

#include "midrow/remote/messages.hpp"
#include "midrow/remote/sync.hpp"

namespace midrow::remote {

/// After this long with no word, the other end counts as lost.
inline constexpr Instant patience = std::chrono::milliseconds(1500);

/// One end of an ensemble's ZeroMQ connections. Nothing here waits.
class Wire {
public:
    enum class End : std::uint8_t { conductor, player };
    struct Letter {
        std::string peer; ///< Empty at a player's end.
        std::string text;
    };

    /// Throws if the address cannot be used, or is beyond loopback with no key.
    [[nodiscard]] static std::unique_ptr<Wire> open(End end, const EnsembleOptions& options);
    virtual ~Wire() = default;

    /// Returns true if there is something to receive already.
    [[nodiscard]] virtual bool watch(std::vector<pollfd>& watched) = 0;
    [[nodiscard]] virtual std::optional<Letter> receive() = 0;
    /// A letter for a peer that is not taking any is dropped.
    virtual void send(const Letter& letter) = 0;
    /// For a player. TCP would take longer to try again, and then deliver stale letters.
    virtual void reconnect() = 0;
};

/// Remembers a song's fingerprint until the song changes.
class Fingerprints {
public:
    [[nodiscard]] std::int64_t of(const OpenSong& song);

private:
    std::map<std::string, std::pair<std::weak_ptr<const Song>, std::int64_t>> known_;
};

[[nodiscard]] std::int64_t random_id();

} // namespace midrow::remote
