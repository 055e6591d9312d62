#include "../raw_line.hpp"
#include "period.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

namespace midrow {
namespace {

using namespace std::chrono_literals;

/// A new name gets a new file, unless it can only be a device that is missing.
const std::string& made_if_new(const std::string& path) {
    if (path != "-" && !path.starts_with("/dev/")) {
        const Descriptor made(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    }
    return path;
}

/// Its frames are tied to the clock, so a late thread makes the stream late but never uneven.
class RawAudio final : public AudioOutput {
public:
    explicit RawAudio(const AudioRequest& request)
        : line_(made_if_new(request.device), "sound"),
          period_(period_for(request.latency, request.rate), request.channels, 2),
          margin_(request.latency),
          backlog_(std::size_t{2} * backlog_seconds * request.rate * request.channels) {
        rate_ = request.rate;
        channels_ = request.channels;
        latency_ = margin_ + time_of(period_.frames());
        state_ = line_.opened_at_first() ? State::running : State::waiting_for_reader;
    }

    ~RawAudio() override {
        ending_ = true;
        alarm_.wake();
        if (thread_.joinable()) {
            thread_.join();
        }
        constexpr int patience_ms = 2000;
        for (pollfd room{line_.descriptor(), POLLOUT, 0};
             written_ != queued_ && state_ == State::running && poll(&room, 1, patience_ms) == 1;) {
            write_backlog();
        }
    }

    void start(AudioSource& source) override {
        thread_ = std::thread([this, &source] { work(source); });
    }

    [[nodiscard]] std::string describe() const override { return "raw=" + line_.path(); }

private:
    static constexpr int backlog_seconds = 8;

    /// Returns false if the reader is so far behind that the sound is left out.
    bool queue(std::string_view bytes) noexcept {
        if (queued_ - written_ + bytes.size() > backlog_.size()) {
            return false;
        }
        const std::size_t at = queued_ % backlog_.size();
        const std::size_t first = bytes.copy(&backlog_[at], backlog_.size() - at);
        bytes.copy(backlog_.data(), bytes.size() - first, first);
        queued_ += bytes.size();
        return true;
    }

    void write_backlog() noexcept {
        while (written_ != queued_) {
            const std::size_t at = written_ % backlog_.size();
            const ssize_t count = write(line_.descriptor(), &backlog_[at],
                                        std::min(queued_ - written_, backlog_.size() - at));
            if (count <= 0) {
                state_ =
                    count == 0 || errno == EAGAIN || errno == EINTR ? State::running : State::gone;
                return;
            }
            written_ += count;
        }
        // The same few pages serve for as long as the reader keeps up.
        written_ = queued_ = 0;
    }

    void work(AudioSource& source) noexcept {
        begin_thread("midrow-audio");
        while (state_ == State::waiting_for_reader && !ending_) {
            alarm_.sleep_until(now() + 20ms);
            state_ = line_.reopen() ? State::running : State::waiting_for_reader;
        }
        source.alert();
        std::ignore = claim_real_time(2);
        Instant origin = now();
        bool was_queued = true;
        for (std::int64_t frames = period_.frames(); !ending_ && state_ != State::gone;
             frames += period_.frames()) {
            // The song too goes on from where it was after a long stall.
            if (const Instant late = now() - origin - time_of(frames); late > 1s) {
                origin += late;
            }
            alarm_.sleep_until(origin + time_of(frames));
            std::ignore = source.fill(period_.channels(), period_.frames(),
                                      origin + time_of(frames) - margin_);
            if (std::exchange(was_queued, queue(period_.bytes())) && !was_queued) {
                ++underruns_;
                source.alert();
            }
            write_backlog();
        }
        source.alert();
    }

    RawLine line_;
    Period period_;
    Instant margin_;
    std::vector<char> backlog_;
    std::size_t written_ = 0;
    std::size_t queued_ = 0;
    Alarm alarm_;
    std::atomic<bool> ending_ = false;
    std::thread thread_;
};

} // namespace

std::unique_ptr<AudioOutput> open_raw_audio(const AudioRequest& request) {
    return std::make_unique<RawAudio>(request);
}

} // namespace midrow
