#include "midrow/edit/cells.hpp"
#include "midrow/midi/general_midi.hpp"
#include "midrow/song/effect_table.hpp"
#include "midrow/song/notation.hpp"
#include "views.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow::ui {
namespace {

std::string explain_effect(const EffectInfo* info, const std::string& text) {
    if (info == nullptr) {
        return fmt::format("{} is not an effect; the help lists them", text);
    }
    return fmt::format("{} {} ({}): {}", text, info->name, info->form, info->help);
}

std::string explain_note(const Song& song, const Cell& cell) {
    if (!cell.has_key()) {
        return !cell.note               ? "Note: empty"
               : cell.note == cut_note  ? "Note cut: silences the track's note at once"
               : cell.note == fade_note ? "Note fade: starts the instrument's fade-out"
                                        : "Note off: ends the track's note";
    }
    const Instrument* instrument = song.instrument(cell.instrument.value_or(0));
    const std::string_view drum =
        instrument != nullptr && is_drums(*instrument) ? midi::drum_name(*cell.note) : "";
    return fmt::format("Note {}, MIDI key {}{}", note_name(*cell.note), *cell.note,
                       instrument == nullptr ? ""
                       : drum.empty()        ? ", on " + instrument_title(*instrument)
                                             : fmt::format(": {}", drum));
}

std::string explain_instrument(const Song& song, const Cell& cell) {
    if (!cell.instrument) {
        return "Instrument: empty, so the track's last one; type two hex digits";
    }
    const Instrument* instrument = song.instrument(*cell.instrument);
    return fmt::format("Instrument {:02X}: {}", *cell.instrument,
                       instrument == nullptr
                           ? "the song has none with this number, so it is silent"
                           : fmt::format("{}, channel {}", instrument_title(*instrument),
                                         instrument->channel + 1));
}

std::string explain_pan(int pan) {
    constexpr int centre = 64;
    return pan == centre
               ? "Pan 40: centre"
               : fmt::format("Pan {:02X}: {}% {}", pan,
                             pan < centre ? (centre - pan) * 100 / 64 : (pan - centre) * 100 / 63,
                             pan < centre ? "left" : "right");
}

} // namespace

Ink track_ink(const Song& song, int track) {
    const auto index =
        std::ranges::find(track_colours, song.track(track).colour) - track_colours.begin();
    const int count = track_colours.size();
    return static_cast<Ink>(static_cast<int>(Ink::cyan) + (index == count ? track % count : index));
}

std::string track_title(const Song& song, int track) {
    const std::string& name = song.track(track).name;
    return name.empty() ? fmt::format("Track {}", track + 1)
                        : fmt::format("{} {}", track + 1, name);
}

std::string instrument_title(const Instrument& instrument) {
    return !instrument.name.empty() ? instrument.name
           : instrument.has_own_sound()
               ? (instrument.voice == Instrument::Voice::chip    ? "Chip"
                  : instrument.voice == Instrument::Voice::patch ? "Patch"
                                                                 : "Sampler")
           : is_drums(instrument) ? "Drums"
           : instrument.program   ? std::string(midi::program_name(*instrument.program))
                                  : fmt::format("Channel {}", instrument.channel + 1);
}

std::string explain_field(const Song& song, const Cell& cell, Field field) {
    const std::string text = field_text(cell, field);
    switch (field) {
    case Field::note:
        return explain_note(song, cell);
    case Field::instrument:
        return explain_instrument(song, cell);
    case Field::velocity:
        return cell.velocity.empty() ? "Velocity: empty, so the instrument's; type 00 to 7F"
               : cell.velocity.is_level()
                   ? fmt::format("Velocity {}: {} of 127", text, cell.velocity.value)
                   : explain_effect(find_volume_effect(cell.velocity.command), text);
    case Field::pan:
        return cell.pan ? explain_pan(*cell.pan)
                        : "Pan: empty; type 00 for left, 40 for centre, 7F for right";
    case Field::delay:
        return cell.delay ? fmt::format("Delay {}: {}% of a row late", text,
                                        (*cell.delay * 100 + 128) / steps_per_row)
                          : "Delay: empty; type 256ths of a row, 00 to FF";
    case Field::length:
        return cell.length
                   ? fmt::format("Length {}: {:.2f} rows", text, 1.0 * *cell.length / steps_per_row)
                   : "Length: empty, so until the next note or OFF; type rows and 256ths";
    default:
        const Effect effect = cell.effects[field == Field::effect1 ? 0 : 1];
        return effect.empty() ? "Effect: empty; type a letter and two hex digits, as the help lists"
                              : explain_effect(find_effect(effect), text);
    }
}

Span port_state(const Session& session, int port) {
    const Engine* engine = session.transport.engine();
    if (engine == nullptr) {
        return {"no output", Ink::dim};
    }
    const std::string text = engine->describe_port(port);
    if (engine->is_stalled(port) || engine->is_away(port)) {
        return {(engine->is_away(port) ? "away: " : "stalled: ") + text, Ink::warning};
    }
    if (!engine->sound().stand_ins()[port]) {
        return {text};
    }
    const Span sound = sound_state(session);
    return sound.ink == Ink::warning || engine->sound().output() == nullptr
               ? Span{"no synth, no sound", Ink::warning}
               : Span{"built-in: " + engine->sound().general_midi()};
}

Span sound_state(const Session& session) {
    const Engine* engine = session.transport.engine();
    const AudioOutput* output = engine == nullptr ? nullptr : engine->sound().output();
    if (output == nullptr) {
        const bool lacks = engine != nullptr && !engine->sound().lack().empty();
        return lacks ? Span{"no audio device", Ink::warning} : Span{"no audio output", Ink::dim};
    }
    if (output->state() != AudioOutput::State::running) {
        return {"away: " + output->describe(), Ink::warning};
    }
    return {"built-in, " + output->describe()};
}

} // namespace midrow::ui
