#include "midrow/engine/hands.hpp"

#include <algorithm>

namespace midrow {
namespace {

using namespace std::chrono_literals;

bool is_pedal(midi::Message message) noexcept {
    return message.type() == midi::Type::control && midi::cc::holds_notes(message.first);
}

} // namespace

void Hands::lift(Finger& finger, int velocity, EventSink& sink) noexcept {
    if (finger.id) {
        sink.handle(
            {.kind = Event::Kind::note_off, .voice = voice_of(finger), .velocity = velocity});
    }
    finger = {};
}

void Hands::press(int id, const Touch& touch, const Instrument& instrument, int number,
                  Instant time, EventSink& sink) noexcept {
    // The same key again, else a free finger, else the one that has been down longest.
    Finger& finger = *std::ranges::min_element(fingers_, {}, [id](const Finger& one) {
        return std::pair{one.id != id, one.start};
    });
    lift(finger, midi::usual_release_velocity, sink);
    finger = {id, time, touch.length ? std::optional(time + *touch.length) : std::nullopt};
    sink.handle({.kind = Event::Kind::note_on,
                 .value = touch.message.second / 127.0,
                 .voice = voice_of(finger),
                 .track = no_track,
                 .instrument = &instrument,
                 .instrument_number = number,
                 .key = touch.message.first,
                 .velocity = touch.message.second});
}

void Hands::pass_on(midi::Message message, Channels channels, EventSink& sink) noexcept {
    for (int channel = channels.first; channel < channels.first + channels.count; ++channel) {
        const LaneEvent event{.port = static_cast<std::uint8_t>(channels.port),
                              .message = {midi::make(message.type(), channel, 0).status,
                                          message.first, message.second}};
        sink.handle({.kind = Event::Kind::lane, .lane = &event});
    }
}

void Hands::lift_pedal(int number, EventSink& sink) noexcept {
    pass_on(midi::control(0, number, 0), std::exchange(pedals_[number - midi::cc::sustain], {}),
            sink);
}

bool Hands::lets_go(midi::Message message) noexcept {
    return message.ends_note() || (is_pedal(message) && message.second == 0);
}

void Hands::let_go(midi::Message message, EventSink& sink) noexcept {
    if (is_pedal(message)) {
        lift_pedal(message.first, sink);
        return;
    }
    const int velocity =
        message.type() == midi::Type::note_off ? message.second : midi::usual_release_velocity;
    for (Finger& finger : fingers_) {
        if (finger.id == message.first) {
            lift(finger, velocity, sink);
        }
    }
}

void Hands::play(const Touch& touch, const Instrument& instrument, int number, Instant time,
                 EventSink& sink) noexcept {
    const midi::Message message = touch.message;
    const Channels channels{instrument.port, instrument.channel, instrument.channel_count};
    if (is_pedal(message)) {
        Channels& held = pedals_[message.first - midi::cc::sustain];
        if (held != channels) {
            lift_pedal(message.first, sink);
        }
        held = channels;
    }
    if (message.starts_note()) {
        press(message.first, touch, instrument, number, time, sink);
    } else if (message.type() != midi::Type::system) {
        pass_on(message, channels, sink);
    }
}

void Hands::click(bool first_of_bar, Instant time, EventSink& sink) noexcept {
    constexpr int high_wood_block = 76;
    constexpr int low_wood_block = 77;
    const midi::Message note = first_of_bar ? midi::note_on(0, high_wood_block, 120)
                                            : midi::note_on(0, low_wood_block, 90);
    press(midi::keys, {note, 40ms}, metronome_, 0, time, sink);
}

std::optional<Instant> Hands::end_due(Instant time, EventSink& sink) noexcept {
    std::optional<Instant> next;
    for (Finger& finger : fingers_) {
        if (finger.end && *finger.end <= time) {
            lift(finger, midi::usual_release_velocity, sink);
        }
        next = earliest(next, finger.end);
    }
    return next;
}

void Hands::end_all(EventSink& sink) noexcept {
    for (Finger& finger : fingers_) {
        lift(finger, midi::usual_release_velocity, sink);
    }
    for (const int pedal : {midi::cc::sustain, midi::cc::sostenuto, midi::cc::hold_2}) {
        lift_pedal(pedal, sink);
    }
}

} // namespace midrow
