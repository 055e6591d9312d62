#include "tick_thread.hpp"

namespace midrow {
namespace {

using namespace std::chrono_literals;

/// How long an output may take over its last messages.
constexpr auto patience = 5s;
constexpr auto longest_turn = 2ms;

} // namespace

TickThread::TickThread(const Outputs& outputs, SoundFeed& feed, SongPtr song, const Bell& bell,
                       const Bell& device_bell)
    : bell_(bell), device_bell_(device_bell), song_(std::move(song)),
      performance_(std::make_unique<Performance>(*song_,
                                                 PlayRequest{.repeat = PlayRequest::Repeat::song},
                                                 MidiTranslator::Audience::gear)),
      router_(outputs), player_(*song_, *performance_, router_, feed, *this),
      thread_([this] { work(); }) {
    ready_.wait(false);
}

TickThread::~TickThread() {
    send({Order::Kind::close});
    thread_.join();
}

void TickThread::free_spent_orders() {
    for (Order spent; spent_.try_dequeue(spent); spent = {}) {
        --in_flight_;
    }
}

// Never more orders out than the way back can hold, so the tick thread never has to free one.
void TickThread::send(Order order) {
    for (free_spent_orders(); in_flight_ == queue_size; free_spent_orders()) {
        std::this_thread::sleep_for(100us);
    }
    ++in_flight_;
    orders_.enqueue(std::move(order));
    alarm_.wake();
}

void TickThread::send_from_input(Order order) {
    input_orders_.enqueue(std::move(order));
    alarm_.wake();
}

void TickThread::wait_until_drained() {
    const Instant limit = now() + patience;
    for (free_spent_orders(); (in_flight_ > 0 || !drained_) && now() < limit; free_spent_orders()) {
        std::this_thread::sleep_for(1ms);
    }
}

void TickThread::obey(Order& order) noexcept {
    const Instant time = now();
    switch (order.kind) {
    case Order::Kind::song:
        player_.change_song(*order.song, time);
        song_.swap(order.song);
        break;
    case Order::Kind::play:
        run_ = order.number;
        player_.start(*order.performance, order.playback, time, order.sound_prelude);
        performance_.swap(order.performance);
        player_.set_route(order.route.get());
        route_.swap(order.route);
        break;
    case Order::Kind::stop:
        player_.stop(time);
        break;
    case Order::Kind::panic:
        player_.panic(time);
        break;
    case Order::Kind::touch:
        player_.touch(order.touch, order.number, time);
        break;
    case Order::Kind::lift_hands:
        player_.lift_hands(time);
        break;
    case Order::Kind::metronome:
        player_.set_metronome(order.number != 0);
        break;
    case Order::Kind::direct:
        player_.direct(order.gestures, time);
        break;
    case Order::Kind::route:
        player_.set_route(order.route.get());
        route_.swap(order.route);
        break;
    case Order::Kind::balance:
        player_.set_balance(order.balance, time);
        break;
    case Order::Kind::close:
        player_.close(time);
        give_up_time_ = time + patience;
        break;
    }
    drained_ = false;
}

void TickThread::row_begins(const RowMark& mark) noexcept {
    if (reports_rows_) {
        RowMark numbered = mark;
        numbered.run = run_;
        rows_.try_enqueue(numbered);
        has_news_ = true;
    }
}

void TickThread::publish() noexcept {
    drained_ = router_.drained();
    if (!player_.playing() && finished_run_ != run_) {
        finished_run_ = run_;
        has_news_ = true;
    }
    if (std::exchange(has_news_, false)) {
        bell_.ring();
    }
    if (player_.take_device_change()) {
        device_bell_.ring();
    }
}

void TickThread::work() noexcept {
    begin_thread("midrow-tick");
    rights_ = claim_real_time();
    ready_ = true;
    ready_.notify_one();
    while (true) {
        for (Order order; orders_.try_dequeue(order);) {
            obey(order);
            spent_.try_enqueue(std::move(order));
        }
        for (Order order; input_orders_.try_dequeue(order);) {
            obey(order);
        }
        const Instant began = now();
        auto next = player_.run(began);
        // A song too fast to keep up with must leave some of the core to everything else.
        if (const Instant ended = now(); next && *next < ended && ended - began > longest_turn) {
            next = ended + 1ms;
        }
        publish();
        if (give_up_time_ && (router_.drained() || now() >= *give_up_time_)) {
            router_.finish();
            return;
        }
        alarm_.sleep_until(earliest(next, give_up_time_));
    }
}

} // namespace midrow
