#pragma once

#include "midrow/drivers/jack.hpp"
#include "midrow/drivers/timeline.hpp"

#include <jack/jack.h>
#include <jack/midiport.h>
#include <jack/ringbuffer.h>

namespace midrow {

/// JACK's functions, loaded when they are first needed so that Midrow runs where JACK is absent.
class Jack {
    [[nodiscard]] static void* find(const char* name);
    Jack();

public:
    /// Throws if the library is not installed.
    [[nodiscard]] static const Jack& get();

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name
#define MIDROW_FIND(name)                                                                          \
    decltype(&jack_##name) name = reinterpret_cast<decltype(&jack_##name)>(find("jack_" #name))
    // NOLINTEND(bugprone-macro-parentheses)
    MIDROW_FIND(set_error_function);
    MIDROW_FIND(set_info_function);
    MIDROW_FIND(client_open);
    MIDROW_FIND(client_close);
    MIDROW_FIND(activate);
    MIDROW_FIND(on_shutdown);
    MIDROW_FIND(set_process_callback);
    MIDROW_FIND(set_xrun_callback);
    MIDROW_FIND(set_port_registration_callback);
    MIDROW_FIND(set_graph_order_callback);
    MIDROW_FIND(set_latency_callback);
    MIDROW_FIND(get_sample_rate);
    MIDROW_FIND(get_buffer_size);
    MIDROW_FIND(frames_since_cycle_start);
    MIDROW_FIND(get_ports);
    MIDROW_FIND(free);
    MIDROW_FIND(connect);
    MIDROW_FIND(disconnect);
    MIDROW_FIND(port_register);
    MIDROW_FIND(port_name);
    MIDROW_FIND(port_flags);
    MIDROW_FIND(port_connected_to);
    MIDROW_FIND(port_get_buffer);
    MIDROW_FIND(port_get_latency_range);
    MIDROW_FIND(midi_clear_buffer);
    MIDROW_FIND(midi_max_event_size);
    MIDROW_FIND(midi_event_reserve);
    MIDROW_FIND(midi_event_get);
    MIDROW_FIND(midi_get_event_count);
    MIDROW_FIND(ringbuffer_create);
    MIDROW_FIND(ringbuffer_free);
    MIDROW_FIND(ringbuffer_write);
    MIDROW_FIND(ringbuffer_read);
    MIDROW_FIND(ringbuffer_read_advance);
    MIDROW_FIND(ringbuffer_peek);
#undef MIDROW_FIND
};

/// A connection to the server. Its listener is called until it ends, so declare it last.
class JackClient {
public:
    class Listener {
    public:
        virtual ~Listener() = default;
        /// On the real-time thread.
        virtual void process(int frames) noexcept = 0;
        /// On another of JACK's threads, which may ask nothing of the server.
        virtual void server_gone() noexcept {}
        virtual void overran() noexcept {}
        virtual void ports_changed() noexcept {}
        virtual void connections_changed() noexcept {}
        virtual void latency_changed() noexcept {}
    };

    explicit JackClient(const char* name);

    void activate(Listener& listener);
    [[nodiscard]] jack_client_t* get() const noexcept { return handle_.get(); }
    [[nodiscard]] int rate() const noexcept {
        return static_cast<int>(jack.get_sample_rate(get()));
    }
    [[nodiscard]] Instant time_of(std::int64_t frames) const noexcept {
        return Instant(frames * 1'000'000'000 / rate());
    }
    [[nodiscard]] Instant period() const noexcept { return time_of(jack.get_buffer_size(get())); }
    [[nodiscard]] Instant cycle_start() const noexcept {
        return now() - time_of(jack.frames_since_cycle_start(get()));
    }
    /// The time that a cycle's frames run up to. Call it once in each. Any server may change its
    /// period while it runs, and PipeWire its rate too.
    [[nodiscard]] Instant advance(int frames) noexcept;

    [[nodiscard]] jack_port_t* make_port(const std::string& name, const char* type,
                                         unsigned long flags) const;
    /// The ports whose names hold `part`, with one that has just that name first.
    [[nodiscard]] std::vector<std::string> ports(const char* type, unsigned long flags,
                                                 const std::string& part = {}) const;
    [[nodiscard]] bool connect(const std::string& from, const std::string& to) const;

    const Jack& jack = Jack::get();

private:
    Timeline timeline_{1};
    std::pair<int, int> frames_and_rate_;
    std::unique_ptr<jack_client_t, decltype(&jack_client_close)> handle_{nullptr,
                                                                         jack.client_close};
};

[[noreturn]] void refuse_jack_port(const std::string& name);

/// The port that one of ours has been connected to. For one thread, but for `is_awaited`.
class JackPeer {
public:
    /// To the first MIDI port whose name holds `part`, if there is one.
    bool connect(const JackClient& client, jack_port_t* own, const std::string& part);
    [[nodiscard]] bool is_lost(const JackClient& client, jack_port_t* own);
    /// Gives the name that it had.
    std::string forget() noexcept;

    /// Empty if there is none.
    [[nodiscard]] const std::string& name() const noexcept { return name_; }
    /// PipeWire agrees to a connection at once, and shows it only when it has been made.
    [[nodiscard]] bool is_awaited() const noexcept { return awaited_; }

private:
    std::string name_;
    std::atomic<bool> awaited_ = false;
};

/// MIDI on its way between JACK's thread and one other.
class JackQueue {
public:
    static constexpr std::size_t capacity = 1 << 20;

    struct Heading {
        Instant time{};
        std::uint32_t size = 0;
    };

    /// Returns false, unless `spare` bytes would still be free.
    bool put(Instant time, std::string_view bytes, std::size_t spare = 0) noexcept;
    [[nodiscard]] std::optional<Heading> next() const noexcept;
    /// Removes the next message. With null its bytes are dropped.
    void take(const Heading& heading, char* bytes) noexcept;
    [[nodiscard]] std::size_t used() const noexcept { return used_; }

private:
    const Jack& jack_ = Jack::get();
    std::unique_ptr<jack_ringbuffer_t, decltype(&jack_ringbuffer_free)> ring_{
        jack_.ringbuffer_create(capacity), jack_.ringbuffer_free};
    /// JACK's ring has no memory barriers, which ARM needs, so this hands the bytes over.
    std::atomic<std::size_t> used_ = 0;
};

} // namespace midrow
