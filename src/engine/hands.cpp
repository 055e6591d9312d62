#include "midrow/engine/hands.hpp"

#include <algorithm>

namespace midrow {
namespace {

using namespace std::chrono_literals;

bool is_pedal(midi::Message message) noexcept {
    return message.type() == midi::Type::control && midi::cc::holds_notes(message.first);
}

} // namespace

void Hands::lift(Finger& finger, int velocity, MidiTranslator& translator,
                 Router& router) noexcept {
    if (finger.id) {
        translator.translate(
            {.kind = Event::Kind::note_off, .voice = voice_of(finger), .velocity = velocity},
            router);
    }
    finger = {};
}

void Hands::press(int id, const Touch& touch, const Instrument& instrument, Instant time,
                  MidiTranslator& translator, Router& router) noexcept {
    // The same key again, else a free finger, else the one that has been down longest.
    Finger& finger = *std::ranges::min_element(fingers_, {}, [id](const Finger& one) {
        return std::pair{one.id != id, one.start};
    });
    lift(finger, midi::usual_release_velocity, translator, router);
    finger = {id, time, touch.length ? std::optional(time + *touch.length) : std::nullopt};
    translator.translate({.kind = Event::Kind::note_on,
                          .voice = voice_of(finger),
                          .instrument = &instrument,
                          .key = touch.message.first,
                          .velocity = touch.message.second},
                         router);
}

void Hands::pass_on(midi::Message message, Channels channels, MidiTranslator& translator,
                    Router& router) noexcept {
    for (int channel = channels.first; channel < channels.first + channels.count; ++channel) {
        const LaneEvent event{.port = static_cast<std::uint8_t>(channels.port),
                              .message = {midi::make(message.type(), channel, 0).status,
                                          message.first, message.second}};
        translator.translate({.kind = Event::Kind::lane, .lane = &event}, router);
    }
}

void Hands::lift_pedal(int number, MidiTranslator& translator, Router& router) noexcept {
    pass_on(midi::control(0, number, 0), std::exchange(pedals_[number - midi::cc::sustain], {}),
            translator, router);
}

bool Hands::lets_go(midi::Message message) noexcept {
    return message.ends_note() || (is_pedal(message) && message.second == 0);
}

void Hands::let_go(midi::Message message, MidiTranslator& translator, Router& router) noexcept {
    if (is_pedal(message)) {
        lift_pedal(message.first, translator, router);
        return;
    }
    const int velocity =
        message.type() == midi::Type::note_off ? message.second : midi::usual_release_velocity;
    for (Finger& finger : fingers_) {
        if (finger.id == message.first) {
            lift(finger, velocity, translator, router);
        }
    }
}

void Hands::play(const Touch& touch, const Instrument& instrument, Instant time,
                 MidiTranslator& translator, Router& router) noexcept {
    const midi::Message message = touch.message;
    const Channels channels{instrument.port, instrument.channel, instrument.channel_count};
    if (is_pedal(message)) {
        Channels& held = pedals_[message.first - midi::cc::sustain];
        if (held != channels) {
            lift_pedal(message.first, translator, router);
        }
        held = channels;
    }
    if (message.starts_note()) {
        press(message.first, touch, instrument, time, translator, router);
    } else if (message.type() != midi::Type::system) {
        pass_on(message, channels, translator, router);
    }
}

void Hands::click(bool first_of_bar, Instant time, MidiTranslator& translator,
                  Router& router) noexcept {
    constexpr int high_wood_block = 76;
    constexpr int low_wood_block = 77;
    const midi::Message note = first_of_bar ? midi::note_on(0, high_wood_block, 120)
                                            : midi::note_on(0, low_wood_block, 90);
    press(midi::keys, {note, 40ms}, metronome_, time, translator, router);
}

std::optional<Instant> Hands::end_due(Instant time, MidiTranslator& translator,
                                      Router& router) noexcept {
    std::optional<Instant> next;
    for (Finger& finger : fingers_) {
        if (finger.end && *finger.end <= time) {
            lift(finger, midi::usual_release_velocity, translator, router);
        }
        next = earliest(next, finger.end);
    }
    return next;
}

void Hands::end_all(MidiTranslator& translator, Router& router) noexcept {
    for (Finger& finger : fingers_) {
        lift(finger, midi::usual_release_velocity, translator, router);
    }
    for (const int pedal : {midi::cc::sustain, midi::cc::sostenuto, midi::cc::hold_2}) {
        lift_pedal(pedal, translator, router);
    }
}

} // namespace midrow
