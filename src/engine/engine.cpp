#include "midrow/engine/engine.hpp"

#include "inputs.hpp"
#include "watcher.hpp"

#include <algorithm>

namespace midrow {

Engine::Engine(Outputs outputs, SongPtr song, const std::vector<DriverSpec>& inputs)
    : outputs_(std::move(outputs)), song_(std::move(song)),
      tick_thread_(std::make_unique<TickThread>(outputs_, song_, bell_, device_bell_)),
      watcher_(std::make_unique<Watcher>(outputs_, *tick_thread_, bell_, device_bell_)),
      inputs_(std::make_unique<Inputs>(inputs, *tick_thread_, bell_)) {
    watcher_->serve(song_->ports);
}

Engine::~Engine() = default;

void Engine::set_song(SongPtr song) {
    if (song == song_) {
        return;
    }
    if (song->ports != song_->ports) {
        const auto [old_port, new_port] =
            std::ranges::mismatch(song_->ports, song->ports, {}, &Port::device, &Port::device);
        if (old_port != song_->ports.end() && new_port != song->ports.end()) {
            // The note-offs must reach the old device before it is let go.
            stop();
            tick_thread_->wait_until_drained();
        }
        watcher_->serve(song->ports);
    }
    song_ = std::move(song);
    tick_thread_->send({.kind = Order::Kind::song, .song = song_});
}

void Engine::play(const Playback& playback) {
    auto performance = std::make_unique<Performance>(*song_, playback.request);
    tick_thread_->send({.kind = Order::Kind::play,
                        .performance = std::move(performance),
                        .playback = playback,
                        .number = static_cast<int>(++run_)});
    started_ = true;
}

void Engine::stop() {
    started_ = false;
    tick_thread_->send({Order::Kind::stop});
}

void Engine::panic() {
    started_ = false;
    tick_thread_->send({Order::Kind::panic});
}

void Engine::touch(const Hands::Touch& touch, int instrument) {
    tick_thread_->send({.kind = Order::Kind::touch, .touch = touch, .number = instrument});
}

void Engine::lift_hands() {
    tick_thread_->send({Order::Kind::lift_hands});
}

void Engine::set_metronome(bool on) {
    tick_thread_->send({.kind = Order::Kind::metronome, .number = on ? 1 : 0});
}

void Engine::set_thru(int instrument) {
    inputs_->set_thru(instrument);
}

void Engine::report_rows() {
    tick_thread_->report_rows();
}

std::vector<RowMark> Engine::take_rows() {
    std::vector<RowMark> marks;
    for (RowMark mark; tick_thread_->take_row(mark);) {
        if (mark.run == run_) {
            marks.push_back(mark);
        }
    }
    return marks;
}

std::vector<Incoming> Engine::take_input() {
    return inputs_->take_messages();
}

std::vector<std::string> Engine::take_news() {
    std::vector<std::string> news = watcher_->take_news();
    std::ranges::move(inputs_->take_news(), std::back_inserter(news));
    return news;
}

bool Engine::playing() const noexcept {
    return started_ && tick_thread_->finished_run() != run_;
}

std::string Engine::describe_port(int port) const {
    return watcher_->describe(port);
}

std::vector<std::string> Engine::describe_inputs() const {
    return inputs_->describe();
}

bool Engine::is_stalled(int port) const noexcept {
    return (tick_thread_->stalled_ports() >> port & 1) != 0;
}

RealTimeRights Engine::rights() const noexcept {
    return tick_thread_->rights();
}

Activity& Engine::activity() noexcept {
    return tick_thread_->activity();
}

std::string remark_on(RealTimeRights rights) {
    if (rights.priority && rights.locked_memory) {
        return {};
    }
    return std::string("playing without ") +
           (rights.priority ? "locked memory" : "real-time priority") + "; see TIMING in midrow(1)";
}

} // namespace midrow
