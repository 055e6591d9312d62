#pragma once

#include "midrow/app/conductor.hpp"

/// What an ensemble's machines tell each other, as words with blanks between. No note is among it.
namespace midrow::remote {

inline constexpr std::size_t longest_message = 16'384;

/// From a player, ten times a second.
struct Hello {
    enum class Wish : std::uint8_t { none, play, stop };

    std::int64_t id = 0;
    std::string name;
    Instant time{}; ///< On the player's clock.
    std::int64_t song = 0;
    bool is_ready = false;
    Instant offset{};
    Instant round_trip{};
    Wish wish = Wish::none;

    bool operator==(const Hello&) const = default;
};

/// From the conductor, in answer to each hello and at each change. Its times are the conductor's.
struct Report {
    std::int64_t id = 0;            ///< Another after a restart.
    std::optional<Instant> answers; ///< The hello's time.
    Instant time{};
    std::int64_t song = 0;
    std::string song_name;
    Position position; ///< Of the plan's entry, which is the latest row.
    Plan plan;

    bool operator==(const Report&) const = default;
};

[[nodiscard]] std::string encode(Hello hello);
[[nodiscard]] std::string encode(Report report);
/// Empty for anything malformed, too long or out of range.
[[nodiscard]] std::optional<Hello> decode_hello(std::string_view text);
[[nodiscard]] std::optional<Report> decode_report(std::string_view text);

/// The same for songs with the same notes and times, whatever their sounds, mix and routing.
[[nodiscard]] std::int64_t fingerprint(const Song& song);

/// How far the conductor's clock is ahead of ours. Delays only ever add, so the quickest recent
/// trip each way says the most.
class ClockOffset {
public:
    void add(Instant sent, Instant answered, Instant received);

    [[nodiscard]] std::size_t trips() const noexcept { return trips_.size(); }
    /// These need a trip.
    [[nodiscard]] Instant offset() const noexcept;
    /// One in ten takes longer.
    [[nodiscard]] Instant round_trip() const;

private:
    struct Trip {
        Instant out{};
        Instant back{};
    };

    std::deque<Trip> trips_;
};

/// `offset` is how far the conductor's clock is ahead.
[[nodiscard]] Plan on_our_clock(Plan plan, Instant offset);

} // namespace midrow::remote
