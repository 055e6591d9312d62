#include "midrow/drivers/raw_output.hpp"

#include "midrow/midi/wire.hpp"
#include "raw_line.hpp"

#include <fcntl.h>
#include <glob.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <system_error>

namespace midrow {
namespace {

using namespace std::chrono_literals;

/// Holds bytes in a ring until their time, so that all the work but the write is done early.
class RawOutput final : public MidiOutput {
public:
    explicit RawOutput(const std::string& path)
        : line_(path, "MIDI", &guardian_), changes_(line_.opened_at_first() ? 0 : 1) {}

    bool send(int /*port*/, midi::Message message, Instant due) noexcept override {
        // The last of the room is kept for the messages that end notes.
        const bool ends =
            message.ends_note() || (message.type() == midi::Type::control && message.second == 0);
        if (!prepare(3 + (ends ? 0 : reserve), due)) {
            return false;
        }
        append(encoder_.encode(message), due);
        guardian_.queue(0, message, ticket_of(queued_));
        return true;
    }

    bool send_bytes(int /*port*/, std::string_view bytes, Instant due) noexcept override {
        if (!prepare(bytes.size() + reserve, due)) {
            return false;
        }
        encoder_.restart();
        append(bytes, due);
        // A MIDI file's escapes can hold notes.
        for (const char byte : bytes) {
            if (const auto message = escapes_.feed(byte).message) {
                guardian_.queue(0, *message, ticket_of(queued_));
            }
        }
        return true;
    }

    std::optional<Instant> flush(Instant time) noexcept override {
        for (; first_mark_ != end_mark_ && mark(first_mark_).due <= time; ++first_mark_) {
            ready_ = mark(first_mark_).end;
        }
        const std::size_t before = written_;
        write_ready();
        if (!line_.is_copied()) {
            guardian_.deliver(ticket_of(written_));
        }
        if (written_ != before || !behind_since_) {
            last_progress_ = time;
        }
        behind_since_ = written_ == ready_ ? std::nullopt : earliest(behind_since_, time);
        stuck_ = behind_since_ && time - last_progress_ > 250ms;
        // A cable that is only too slow stalls as well, or a stop would queue behind minutes of
        // notes.
        stalled_ = behind_since_ && (stalled_ || stuck_ || time - *behind_since_ > 500ms);
        if (behind_since_) {
            return time + (stuck_ ? 20ms : 1ms);
        }
        return first_mark_ == end_mark_ ? std::nullopt : std::optional(mark(first_mark_).due);
    }

    [[nodiscard]] Instant lead() const noexcept override { return 1ms; }
    [[nodiscard]] bool stalled() const noexcept override { return stalled_; }
    [[nodiscard]] bool stuck() const noexcept override { return stuck_; }
    [[nodiscard]] unsigned changes(int /*port*/) const noexcept override { return changes_; }

    void finish() noexcept override {
        // A pipe can be made to hold the note-offs for a reader that has paused.
        if (written_ != queued_) {
            fcntl(line_.descriptor(), F_SETPIPE_SZ, static_cast<int>(capacity));
            ready_ = queued_;
            write_ready();
        }
    }

    std::vector<std::string> serve(const std::vector<PortRequest>& /*ports*/) override {
        return guardian_.take_news();
    }

    std::vector<std::string> maintain() override {
        std::vector<std::string> news;
        if (away() && error_ != 0 && !reported_) {
            line_.let_go();
            reported_ = true;
            news.push_back(word_loss());
        } else if (polls() && line_.reopen()) {
            ++changes_;
            news = guardian_.take_news();
            if (std::exchange(reported_, false)) {
                news.push_back(line_.path() + " is connected");
            }
        } else if (away() && !std::exchange(reported_, true)) {
            news.push_back("waiting for something to read " + line_.path());
        }
        return news;
    }

    [[nodiscard]] bool polls() const noexcept override { return away() && may_return(); }
    [[nodiscard]] std::string describe(int /*port*/) const override {
        return "raw=" + line_.path();
    }

private:
    static constexpr std::size_t capacity = 1 << 20;
    static constexpr std::size_t reserve = 1 << 15;

    /// The bytes up to `end` may go at `due`.
    struct Mark {
        Instant due{};
        std::size_t end = 0;
    };

    static Guardian::Ticket ticket_of(std::size_t bytes) noexcept {
        return static_cast<Guardian::Ticket>(bytes);
    }
    [[nodiscard]] bool away() const noexcept { return changes_ % 2 == 1; }
    [[nodiscard]] Mark& mark(std::size_t index) noexcept { return marks_[index % marks_.size()]; }

    [[nodiscard]] bool may_return() const noexcept {
        return line_.can_reopen() && error_ != ENOSPC && error_ != EINVAL && error_ != EPERM;
    }

    [[nodiscard]] std::string word_loss() const {
        if (may_return()) {
            return line_.path() + " is gone; it will be used again when it returns";
        }
        const std::string name = line_.is_standard_output() ? "standard output" : line_.path();
        return name + " takes no more MIDI" +
               (error_ == EPIPE ? "" : ": " + std::generic_category().message(error_));
    }

    bool prepare(std::size_t size, Instant due) noexcept {
        // A synth that was switched on or plugged in during a pause has missed the running status.
        if (due - std::exchange(last_due_, due) > 1s) {
            encoder_.restart();
        }
        return !away() && queued_ - written_ + size <= capacity;
    }

    void append(std::string_view bytes, Instant due) noexcept {
        for (const char byte : bytes) {
            ring_[queued_++ % capacity] = byte;
        }
        const std::size_t waiting = end_mark_ - first_mark_;
        if (waiting == 0 || (due > mark(end_mark_ - 1).due && waiting < marks_.size())) {
            mark(end_mark_++).due = due;
        }
        mark(end_mark_ - 1).end = queued_;
    }

    void write_ready() noexcept {
        while (written_ != ready_) {
            const std::size_t at = written_ % capacity;
            const ssize_t count =
                write(line_.descriptor(), &ring_[at], std::min(ready_ - written_, capacity - at));
            if (count > 0) {
                written_ += count;
            } else if (count == 0 || errno == EAGAIN || errno == EINTR) {
                return;
            } else {
                error_ = errno;
                written_ = ready_ = queued_;
                first_mark_ = end_mark_;
                encoder_.restart();
                ++changes_;
            }
        }
    }

    Guardian guardian_{Guardian::Post::raw_line};
    RawLine line_;
    std::atomic<unsigned> changes_;
    std::atomic<int> error_ = 0; ///< Of the last write that failed.
    bool reported_ = false;

    midi::WireEncoder encoder_;
    midi::WireParser escapes_;
    std::vector<char> ring_ = std::vector<char>(capacity);
    std::size_t written_ = 0;
    std::size_t ready_ = 0;
    std::size_t queued_ = 0;
    std::array<Mark, 256> marks_{};
    std::size_t first_mark_ = 0;
    std::size_t end_mark_ = 0;
    Instant last_due_{};
    Instant last_progress_{};
    std::optional<Instant> behind_since_;
    bool stalled_ = false;
    bool stuck_ = false;
};

} // namespace

std::unique_ptr<MidiOutput> open_raw_output(const std::string& path) {
    return std::make_unique<RawOutput>(path);
}

std::vector<std::string> list_raw_devices() {
    glob_t found{};
    const std::unique_ptr<glob_t, decltype(&globfree)> owner(&found, globfree);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): no tilde is expanded
    if (glob("/dev/snd/midiC*D*", 0, nullptr, &found) != 0) {
        return {};
    }
    return {found.gl_pathv, found.gl_pathv + found.gl_pathc};
}

} // namespace midrow
