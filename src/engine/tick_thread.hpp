#pragma once

#include "midrow/drivers/wakeup.hpp"
#include "midrow/engine/player.hpp"

#include <readerwriterqueue.h>

#include <thread>

namespace midrow {

/// What the tick thread is asked to do. It hands the order back with the song, the performance and
/// the route that these replaced, to be freed elsewhere.
struct Order {
    enum class Kind : std::uint8_t {
        song,
        play,
        stop,
        panic,
        touch,
        lift_hands,
        metronome,
        direct,
        route,
        balance,
        close
    };

    Kind kind = Kind::stop;
    SongPtr song;
    std::unique_ptr<Performance> performance;
    std::vector<SoundEvent> sound_prelude;
    Playback playback;
    std::vector<Gesture> gestures;
    std::unique_ptr<const Route> route;
    Balance balance;
    Hands::Touch touch;
    int number = 0; ///< The run, the instrument, or whether the metronome is on.
};

class TickThread final : private Player::Observer {
public:
    TickThread(const Outputs& outputs, SoundFeed& feed, SongPtr song, const Bell& bell,
               const Bell& device_bell);
    TickThread(const TickThread&) = delete;
    TickThread& operator=(const TickThread&) = delete;
    /// Waits until the notes are released.
    ~TickThread() override;

    /// For the engine's caller.
    void send(Order order);
    void wait_until_drained();
    [[nodiscard]] bool take_row(RowMark& mark) { return rows_.try_dequeue(mark); }
    /// For the input thread. Only for orders that own nothing.
    void send_from_input(Order order);

    /// For any thread.
    void wake() noexcept { alarm_.wake(); }
    void report_rows() noexcept { reports_rows_ = true; }
    [[nodiscard]] unsigned finished_run() const noexcept { return finished_run_; }
    [[nodiscard]] std::uint32_t stalled_ports() const noexcept { return router_.stalled_ports(); }
    [[nodiscard]] RealTimeRights rights() const noexcept { return rights_; }
    [[nodiscard]] Activity& activity() noexcept { return player_.activity(); }

private:
    static constexpr std::size_t queue_size = 255;

    void work() noexcept;
    void obey(Order& order) noexcept;
    void publish() noexcept;
    void row_begins(const RowMark& mark) noexcept override;
    void free_spent_orders();

    const Bell& bell_;
    const Bell& device_bell_;
    SongPtr song_;
    std::unique_ptr<Performance> performance_;
    std::unique_ptr<const Route> route_;
    Router router_;
    Player player_;

    moodycamel::ReaderWriterQueue<Order> orders_{queue_size};
    moodycamel::ReaderWriterQueue<Order> input_orders_{queue_size};
    moodycamel::ReaderWriterQueue<Order> spent_{queue_size};
    moodycamel::ReaderWriterQueue<RowMark> rows_{1023};
    std::size_t in_flight_ = 0;
    Alarm alarm_;

    unsigned run_ = 0;
    bool has_news_ = false;
    std::optional<Instant> give_up_time_;
    RealTimeRights rights_;
    std::atomic<bool> ready_ = false;
    std::atomic<bool> reports_rows_ = false;
    std::atomic<bool> drained_ = true;
    std::atomic<unsigned> finished_run_ = 0;
    std::thread thread_;
};

} // namespace midrow
