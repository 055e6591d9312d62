#include "alsa_routes.hpp"
#include "guardian/guardian.hpp"
#include "midrow/midi/wire.hpp"

#include <algorithm>

namespace midrow {
namespace {

using namespace std::chrono_literals;

void fill_event(snd_seq_event_t& event, midi::Message message) noexcept {
    using midi::Type;
    const int channel = message.channel();
    switch (message.type()) {
    case Type::note_off:
        snd_seq_ev_set_noteoff(&event, channel, message.first, message.second);
        break;
    case Type::note_on:
        snd_seq_ev_set_noteon(&event, channel, message.first, message.second);
        break;
    case Type::key_pressure:
        snd_seq_ev_set_keypress(&event, channel, message.first, message.second);
        break;
    case Type::control:
        snd_seq_ev_set_controller(&event, channel, message.first, message.second);
        break;
    case Type::program:
        snd_seq_ev_set_pgmchange(&event, channel, message.first);
        break;
    case Type::pressure:
        snd_seq_ev_set_chanpress(&event, channel, message.first);
        break;
    case Type::bend:
        snd_seq_ev_set_pitchbend(&event, channel, message.bend() - midi::bend_centre);
        break;
    case Type::system:
        constexpr auto none = SND_SEQ_EVENT_NONE;
        constexpr std::array types{none,
                                   SND_SEQ_EVENT_QFRAME,
                                   SND_SEQ_EVENT_SONGPOS,
                                   SND_SEQ_EVENT_SONGSEL,
                                   none,
                                   none,
                                   SND_SEQ_EVENT_TUNE_REQUEST,
                                   none,
                                   SND_SEQ_EVENT_CLOCK,
                                   none,
                                   SND_SEQ_EVENT_START,
                                   SND_SEQ_EVENT_CONTINUE,
                                   SND_SEQ_EVENT_STOP,
                                   none,
                                   SND_SEQ_EVENT_SENSING,
                                   SND_SEQ_EVENT_RESET};
        event.type = types[channel];
        event.data.control.value = message.size() == 3 ? message.bend() : message.first;
    }
}

/// libasound's calls on one handle touch its output buffer, its input buffer or only the kernel.
/// The tick thread alone uses the first, and the routes use the others.
class AlsaOutput final : public MidiOutput {
public:
    AlsaOutput()
        : queue_(check_alsa(snd_seq_alloc_named_queue(client_.get(), "Midrow"),
                            "make an ALSA queue")) {
        constexpr int largest_kernel_pool = 2000;
        check_alsa(snd_seq_set_output_buffer_size(client_.get(), capacity), "size the ALSA buffer");
        check_alsa(snd_seq_set_client_pool_output(client_.get(), largest_kernel_pool),
                   "size the ALSA pool");
        check_alsa(snd_seq_set_client_pool_output_room(client_.get(), 1), "size the ALSA pool");
        choose_timer();
        guardian_.watch(client_.input_descriptor());
    }

    bool send(int port, midi::Message message, Instant due) noexcept override {
        snd_seq_event_t event{};
        fill_event(event, message);
        if (event.type == SND_SEQ_EVENT_NONE) {
            return true;
        }
        // A device that came while the note was in the queue would get it before its program.
        if ((message.starts_note() && routes_.is_deserted(port)) ||
            !put(port, event, due, message.ends_note() ? 0 : reserve, event_gap)) {
            return false;
        }
        // What is late leaves at the next flush, and not at its time.
        guardian_.queue(port, message, std::max({due, lines_[port].paced, last_flush_}).count());
        return true;
    }

    bool send_bytes(int port, std::string_view bytes, Instant due) noexcept override {
        bool sent = true;
        std::size_t size = 0;
        const auto send_piece = [&] {
            snd_seq_event_t event{};
            snd_seq_ev_set_sysex(&event, size, piece_.data());
            sent = (size == 0 || put(port, event, due, reserve,
                                     sysex_gap(lines_[port], static_cast<int>(size), due))) &&
                   sent;
            size = 0;
        };
        for (const char byte : bytes) {
            const auto result = lines_[port].parser.feed(byte);
            if (result.sysex) {
                piece_[size++] = byte;
            }
            if (result.message || size == piece_.size() ||
                static_cast<std::uint8_t>(byte) == midi::sysex_end) {
                send_piece();
            }
            if (result.message) {
                sent = send(port, *result.message, due) && sent;
            }
        }
        send_piece();
        return sent;
    }

    std::optional<Instant> flush(Instant time) noexcept override {
        last_flush_ = time;
        if (snd_seq_event_output_pending(client_.get()) > 0) {
            drain();
        }
        if (snd_seq_event_output_pending(client_.get()) > 0) {
            return time + 1ms;
        }
        // The kernel does not say when it has passed an event on, so this allows it some time.
        guardian_.deliver((time - 20ms).count());
        // The timer interrupts thousands of times a second, so it runs only while it has work.
        const Instant rest_time = last_due_ + 50ms;
        if (running_ && time >= rest_time && is_empty()) {
            set_running(false);
        }
        return running_ ? std::optional(std::max(rest_time, time + 5ms)) : std::nullopt;
    }

    [[nodiscard]] Instant lead() const noexcept override { return 8ms; }
    [[nodiscard]] bool stalled() const noexcept override {
        return static_cast<std::size_t>(snd_seq_event_output_pending(client_.get())) > capacity / 2;
    }
    [[nodiscard]] unsigned changes(int port) const noexcept override {
        return routes_.changes(port);
    }

    std::vector<std::string> serve(const std::vector<PortRequest>& ports) override {
        std::vector<std::string> news = routes_.serve(ports);
        std::ranges::move(guardian_.take_news(), std::back_inserter(news));
        return news;
    }
    std::vector<std::string> maintain() override { return routes_.maintain(); }
    [[nodiscard]] bool is_heard(int port) const noexcept override {
        return client_.has_listener(port);
    }
    [[nodiscard]] int watched() const noexcept override { return client_.input_descriptor(); }
    [[nodiscard]] std::string describe(int port) const override { return routes_.describe(port); }

private:
    static constexpr std::size_t capacity = 1 << 20;
    static constexpr std::size_t reserve = 1 << 17;
    /// A program that listens has room for 200 events and loses the rest, so a burst beyond
    /// `free_burst` is spread out.
    static constexpr Instant event_gap = 25us;
    static constexpr int free_burst = 128;

    struct Line {
        midi::WireParser parser;
        Instant stamp{};
        Instant paced{};      ///< The earliest time for the next event.
        Instant cable_free{}; ///< When a cable would have carried all the SysEx so far.
    };

    /// The kernel has 4 KB for a MIDI cable and drops what does not fit. So beyond the first few
    /// kilobytes, SysEx goes at the cable's speed.
    static Instant sysex_gap(Line& line, int size, Instant due) noexcept {
        constexpr Instant byte_time = 320us;
        line.cable_free = std::max(line.cable_free, due) + byte_time * size;
        return std::max(line.cable_free - std::max(due, line.paced) - byte_time * 3072, event_gap);
    }

    /// Where the high-resolution timer is not loaded, the system timer has to do.
    void choose_timer() {
        constexpr unsigned highest_frequency = 6250;
        snd_seq_queue_timer_t* timer = nullptr;
        snd_timer_id_t* id = nullptr;
        snd_seq_queue_timer_alloca(&timer);
        snd_timer_id_alloca(&id);
        check_alsa(snd_seq_get_queue_timer(client_.get(), queue_, timer), "read the ALSA timer");
        snd_timer_id_set_class(id, SND_TIMER_CLASS_GLOBAL);
        snd_timer_id_set_sclass(id, SND_TIMER_SCLASS_NONE);
        snd_timer_id_set_card(id, -1);
        snd_seq_queue_timer_set_resolution(timer, highest_frequency);
        for (const int device : {SND_TIMER_GLOBAL_HRTIMER, SND_TIMER_GLOBAL_SYSTEM}) {
            snd_timer_id_set_device(id, device);
            snd_seq_queue_timer_set_id(timer, id);
            if (snd_seq_set_queue_timer(client_.get(), queue_, timer) >= 0) {
                return;
            }
        }
    }

    /// An event that the kernel refuses stays first in the buffer, and would block the rest.
    void drain() noexcept {
        int result = snd_seq_drain_output(client_.get());
        while (result < 0 && result != -EAGAIN &&
               snd_seq_extract_output(client_.get(), nullptr) == 0) {
            result = snd_seq_drain_output(client_.get());
        }
        measured_ = false;
    }

    void set_running(bool running) noexcept {
        snd_seq_control_queue(client_.get(), queue_,
                              running ? SND_SEQ_EVENT_START : SND_SEQ_EVENT_STOP, 0, nullptr);
        drain();
        running_ = running;
        for (Line& line : lines_) {
            line.stamp = {};
        }
        origin_ = now();
    }

    [[nodiscard]] bool is_empty() const noexcept {
        snd_seq_queue_status_t* status = nullptr;
        snd_seq_queue_status_alloca(&status);
        return snd_seq_get_queue_status(client_.get(), queue_, status) < 0 ||
               snd_seq_queue_status_get_events(status) == 0;
    }

    /// The queue counts timer ticks, so it is held against our clock before each batch.
    void measure() noexcept {
        snd_seq_queue_status_t* status = nullptr;
        snd_seq_queue_status_alloca(&status);
        const Instant before = now();
        if (snd_seq_get_queue_status(client_.get(), queue_, status) >= 0 &&
            now() - before < 500us) {
            const snd_seq_real_time_t* time = snd_seq_queue_status_get_real_time(status);
            origin_ = before - (std::chrono::seconds(time->tv_sec) + Instant(time->tv_nsec));
        }
        measured_ = true;
    }

    bool put(int port, snd_seq_event_t& event, Instant due, std::size_t spare,
             Instant gap) noexcept {
        if (snd_seq_event_output_pending(client_.get()) + snd_seq_event_length(&event) + spare >=
            capacity) {
            return false;
        }
        if (!running_) {
            set_running(true);
        }
        if (!measured_) {
            measure();
        }
        Line& line = lines_[port];
        due = std::max(due, line.paced);
        line.paced = gap > event_gap
                         ? due + gap
                         : std::max(line.paced, due - event_gap * free_burst) + event_gap;
        last_due_ = std::max(last_due_, due);
        // Stamps never go back, or a note-off could pass its note-on. What is already due gets
        // the oldest stamp that it may, and the kernel passes it on at once.
        line.stamp = due <= now() ? line.stamp : std::max(line.stamp, due - origin_);
        const auto seconds = std::chrono::floor<std::chrono::seconds>(line.stamp);
        const snd_seq_real_time_t stamp{static_cast<unsigned>(seconds.count()),
                                        static_cast<unsigned>((line.stamp - seconds).count())};
        snd_seq_ev_set_source(&event, port);
        snd_seq_ev_set_subs(&event);
        snd_seq_ev_schedule_real(&event, queue_, 0, &stamp);
        return snd_seq_event_output_buffer(client_.get(), &event) >= 0;
    }

    AlsaClient client_{"Midrow"};
    int queue_;
    AlsaRoutes routes_{client_};
    Guardian guardian_{Guardian::Post::sequencer};

    std::array<Line, max_output_ports> lines_{};
    std::array<char, 256> piece_{};
    bool running_ = false;
    bool measured_ = false;
    Instant origin_{}; ///< When the queue's time was 0.
    Instant last_due_{};
    Instant last_flush_{};
};

} // namespace

std::unique_ptr<MidiOutput> open_alsa_output() {
    return std::make_unique<AlsaOutput>();
}

} // namespace midrow
