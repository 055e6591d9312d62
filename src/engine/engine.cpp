#include "midrow/engine/engine.hpp"

#include "inputs.hpp"
#include "midrow/engine/rehearsal.hpp"
#include "watcher.hpp"

#include <algorithm>

namespace midrow {

Engine::Engine(Outputs outputs, SongPtr song, const std::vector<DriverSpec>& inputs,
               SoundOptions sound, std::filesystem::path song_folder)
    : outputs_(std::move(outputs)), song_(std::move(song)), song_folder_(std::move(song_folder)),
      sound_(std::move(sound), song_, bell_), rehearsal_(std::make_unique<Rehearsal>(song_)),
      tick_thread_(
          std::make_unique<TickThread>(outputs_, sound_.feed(), song_, bell_, device_bell_)),
      watcher_(std::make_unique<Watcher>(outputs_, *tick_thread_, bell_, device_bell_)),
      inputs_(std::make_unique<Inputs>(inputs, *tick_thread_, bell_)) {
    watcher_->serve(song_->ports);
    serve_sound();
}

Engine::~Engine() = default;

void Engine::serve_sound() {
    sound_.serve(song_, watcher_->stand_ins(song_->ports), song_folder_);
}

void Engine::set_soundfont(const std::string& name) {
    sound_.set_soundfont(name);
    serve_sound();
}

void Engine::set_song(SongPtr song, const std::filesystem::path& folder) {
    song_folder_ = folder;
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
    rehearsal_ = std::make_unique<Rehearsal>(song_);
    serve_sound();
    tick_thread_->send({.kind = Order::Kind::song, .song = song_});
}

void Engine::play(const Playback& playback) {
    Rehearsal::Start start = rehearsal_->prepare(playback.request);
    auto route =
        playback.detours == Detours()
            ? nullptr
            : route_for(playback.detours, playback.silenced_by_jump, playback.request.repeat);
    sound_.retry();
    serve_sound();
    sound_.wait_briefly();
    serve_sound();
    tick_thread_->send({.kind = Order::Kind::play,
                        .performance = std::move(start.performance),
                        .sound_prelude = std::move(start.sound_prelude),
                        .playback = playback,
                        .route = std::move(route),
                        .number = static_cast<int>(++run_)});
    started_ = true;
    repeat_ = playback.request.repeat;
}

void Engine::direct(std::vector<Gesture> gestures) {
    tick_thread_->send({.kind = Order::Kind::direct, .gestures = std::move(gestures)});
}

std::unique_ptr<Route> Engine::route_for(const Detours& detours,
                                         std::optional<TrackSet> silenced_by_jump,
                                         PlayRequest::Repeat repeat) {
    auto route = std::make_unique<Route>(Route{detours, silenced_by_jump});
    for (const Position place : detours.destinations()) {
        const PlayRequest request{place, repeat};
        const auto ready = std::ranges::find_if(landings_, [&](const auto& landing) {
            return landing->song == song_ && landing->request == request;
        });
        route->landings.push_back(ready != landings_.end()
                                      ? *ready
                                      : std::make_shared<const Landing>(*rehearsal_, request));
    }
    landings_ = route->landings;
    return route;
}

void Engine::set_detours(const Detours& detours, std::optional<TrackSet> silenced_by_jump) {
    tick_thread_->send(
        {.kind = Order::Kind::route, .route = route_for(detours, silenced_by_jump, repeat_)});
}

void Engine::set_balance(const Balance& balance) {
    tick_thread_->send({.kind = Order::Kind::balance, .balance = balance});
}

void Engine::set_input_uses(const InputUses& uses) {
    inputs_->set_uses(uses);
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
    if (!sound_.is_ready()) {
        sound_.wait_briefly();
        serve_sound();
    }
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
    // Gear may have come or gone, or a font been loaded.
    serve_sound();
    std::ranges::move(sound_.take_news(), std::back_inserter(news));
    return news;
}

std::string Engine::remark() const {
    const AudioOutput* audio = sound_.output();
    if (audio == nullptr || (sound_.options().is_named() && outputs_.remark().empty())) {
        return outputs_.remark();
    }
    std::string voices = "Sound: built-in voices on " + audio->describe();
    if (outputs_.remark().empty()) {
        return voices;
    }
    return sound_.stand_ins()[0]
               ? voices + (sound_.options().is_named() ? "" : "; no MIDI synthesizer is connected")
               : outputs_.remark() + ". " + voices;
}

bool Engine::playing() const noexcept {
    return started_ && tick_thread_->finished_run() != run_;
}

bool Engine::is_ready() const {
    return sound_.is_ready() && std::ranges::none_of(outputs_.all(), &MidiOutput::polls);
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
