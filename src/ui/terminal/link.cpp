#include "midrow/ui/link.hpp"

#include <algorithm>
#include <vector>

namespace midrow::ui {
namespace {

using namespace std::chrono_literals;
using Seconds = std::chrono::duration<double>;

constexpr double fast_rate = 1e7;
/// Following the music takes about 800 bytes a row, eight times a second.
constexpr double slow_rate = 6000;
constexpr std::size_t bytes_between_requests = 1024;
constexpr std::size_t smallest_sample = 40;
constexpr Instant lost_answer = 3s;

} // namespace

// A pseudo-terminal says 38400 whatever it is.
Link::Link(int baud) : rate_(baud > 0 && baud < 38400 ? baud / 10.0 : fast_rate) {}

Instant Link::time_for(std::size_t bytes) const noexcept {
    return std::chrono::duration_cast<Instant>(Seconds(static_cast<double>(bytes) / rate_));
}

std::string Link::stamp(std::string_view bytes, Instant time) {
    constexpr std::size_t most_unanswered = 64;
    const bool asks = answers() || waiting_.size() < most_unanswered;
    if (answers() && !waiting_.empty() &&
        time > std::max(*last_answer_, waiting_.back().sent) + lost_answer) {
        waiting_.clear();
    }
    std::string stamped(asks ? request : bytes);
    if (asks) {
        waiting_.push_back({0, time});
    }
    while (asks && !bytes.empty()) {
        // A request may stand only where another sequence starts.
        const auto size = std::min(bytes.find("\x1B[", bytes_between_requests), bytes.size());
        stamped.append(bytes.substr(0, size)).append(request);
        bytes.remove_prefix(size);
        waiting_.push_back({size + request.size(), time});
    }
    line_free_ = std::max(line_free_, time) + time_for(stamped.size());
    return stamped;
}

void Link::acknowledge(Instant time) {
    if (waiting_.empty()) {
        return;
    }
    const Request answered = waiting_.front();
    waiting_.pop_front();
    round_trip_ = earliest(round_trip_, time - answered.sent);
    if (last_answer_ && answered.bytes >= smallest_sample) {
        // Gaps this short are the scheduler's, and say only that the link is fast.
        const Instant gap = time - *last_answer_;
        rates_.push_back(gap < 5ms ? fast_rate
                                   : static_cast<double>(answered.bytes) / Seconds(gap).count());
        constexpr std::size_t samples = 5;
        if (rates_.size() > samples) {
            rates_.pop_front();
        }
        std::vector sorted(rates_.begin(), rates_.end());
        std::ranges::sort(sorted);
        rate_ = sorted[sorted.size() / 2];
    }
    last_answer_ = time;
}

Instant Link::ready_at() const noexcept {
    if (!answers()) {
        return slow() ? line_free_ : Instant{};
    }
    std::size_t bytes = 0;
    for (const Request& each : waiting_) {
        bytes += each.bytes;
    }
    constexpr std::size_t most_in_flight = 16384;
    if (bytes < most_in_flight && time_for(bytes) <= round_trip_.value_or(0s) + 20ms) {
        return {};
    }
    return std::max(*last_answer_, waiting_.back().sent) + lost_answer +
           time_for(std::min(bytes, bytes_between_requests));
}

bool Link::slow() const noexcept {
    return rate_ < slow_rate;
}

std::optional<std::size_t> Link::budget() const noexcept {
    constexpr double seconds_a_frame = 0.04;
    return slow() ? std::optional(static_cast<std::size_t>(rate_ * seconds_a_frame)) : std::nullopt;
}

} // namespace midrow::ui
