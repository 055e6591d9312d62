#pragma once

#include "midrow/drivers/clock.hpp"

#include <deque>
#include <string>

namespace midrow::ui {

/// Keeps the screen from falling behind on a slow link, where writes succeed long before they
/// arrive. Frames carry status requests: an answer shows how far the terminal has read, and the gap
/// between two shows the link's rate, whatever its delay.
class Link {
public:
    static constexpr std::string_view request = "\x1B[5n";

    /// The line's own speed counts for a terminal that never answers.
    explicit Link(int baud);

    /// The bytes to send, with requests among them.
    [[nodiscard]] std::string stamp(std::string_view bytes, Instant time);
    void acknowledge(Instant time);

    /// When the next frame may go, at the latest.
    [[nodiscard]] Instant ready_at() const noexcept;
    /// Too slow to scroll a pattern.
    [[nodiscard]] bool slow() const noexcept;
    /// The bytes that a frame may spend on lines that are not urgent, if there is a limit.
    [[nodiscard]] std::optional<std::size_t> budget() const noexcept;
    [[nodiscard]] bool answers() const noexcept { return last_answer_.has_value(); }
    [[nodiscard]] bool drained() const noexcept { return waiting_.empty(); }

private:
    struct Request {
        std::size_t bytes = 0; ///< Of its frame, since the request before it.
        Instant sent{};
    };

    [[nodiscard]] Instant time_for(std::size_t bytes) const noexcept;

    std::deque<Request> waiting_;
    std::deque<double> rates_;
    double rate_; ///< Bytes a second.
    std::optional<Instant> last_answer_;
    std::optional<Instant> round_trip_;
    Instant line_free_{};
};

} // namespace midrow::ui
