#include "notes.hpp"

#include "slots.hpp"

namespace midrow::module_export {
namespace {

namespace cc = midi::cc;

double wheel_share(int value) noexcept {
    return static_cast<double>(value - midi::bend_centre) / midi::bend_centre;
}

/// So that a note's shape shows only what is left.
Song without_waves(Song song) {
    for (PatternPtr& shared : song.patterns) {
        Pattern pattern = *shared;
        for (int row = 0; row < pattern.rows(); ++row) {
            std::vector<Cell> cells(pattern.row(row).begin(), pattern.row(row).end());
            for (Cell& cell : cells) {
                cell.velocity = cell.velocity.command == 'V' ? VolumeColumn{} : cell.velocity;
                for (Effect& effect : cell.effects) {
                    effect.letter = effect.letter == '6' ? 'A' : effect.letter;
                    effect = is_one_of(effect, "47TU") ? Effect{} : effect;
                }
            }
            pattern.set_row(row, std::move(cells));
        }
        shared = std::make_shared<const Pattern>(std::move(pattern));
    }
    return song;
}

/// Follows what src/synth/voices does with the same events.
class Collector final : public RowTimer {
public:
    explicit Collector(const Job& job)
        : job_(job), song_(job.song), tracks_(max_tracks), channels_(max_ports * midi::channels) {
        for (const Instrument& instrument : song_.instruments) {
            performed_.sounds.push_back({instrument});
        }
    }

    void begin(const Event& event, TimeMap::Time time) override {
        RowTimer::begin(event, time);
        if (event.kind == Event::Kind::row) {
            row_start_ = event.time;
        }
        place_ = rows.empty() ? 0
                              : static_cast<double>(rows.size()) - 1 +
                                    static_cast<double>(event.time - row_start_) /
                                        static_cast<double>(rows.back().ticks * pulses_per_tick);
        switch (event.kind) {
        case Event::Kind::row:
            return read_waves(event.position);
        case Event::Kind::note_on:
        case Event::Kind::control:
            return event.is_driven ? void() : play_cell(event);
        case Event::Kind::note_off:
            return lift(event.voice, event.ending);
        case Event::Kind::shape:
            for (Live& live : live_) {
                if (live.voice == event.voice) {
                    live.shape = event.shape;
                    express(live);
                }
            }
            return;
        case Event::Kind::global_volume:
            global_volume_ = event.value;
            return express_all();
        case Event::Kind::lane:
            return play_lane(*event.lane);
        case Event::Kind::end:
            return end_if([](const Live&) { return true; }, Ending::released);
        default:
            return;
        }
    }

    Performed take() {
        performed_.rows = std::move(rows);
        return std::move(performed_);
    }

private:
    struct Live {
        std::size_t note = 0;
        int voice = no_voice; ///< Until its key comes up.
        int number = 0;
        const Instrument* instrument = nullptr;
        double strength = 0;
        Shape shape;
        bool sostenuto = false;
    };
    struct TrackSettings {
        int number = 0;
        int wheel = midi::bend_centre;
        std::optional<int> cutoff;
        std::optional<int> resonance;
    };
    struct TrackWaves {
        Oscillator vibrato;
        Oscillator tremolo;
        std::uint8_t tremor = 0;
        std::array<Effect, 2> running{};
    };
    /// What makes one instrument sound like two.
    using Variant = std::tuple<int, midi::Patch, std::optional<int>, std::optional<int>>;

    midi::ChannelState& channel_of(const Instrument& instrument) {
        return channels_[instrument.port * midi::channels + instrument.channel];
    }
    bool is_down(const Live& live, int pedal) {
        return channel_of(*live.instrument).controllers[pedal].value_or(0) >= 64;
    }

    void read_waves(Position position) {
        const Pattern& pattern = song_.pattern_at(position.order);
        for (int track = 0; track < pattern.tracks(); ++track) {
            const Cell& cell = pattern.cell(position.row, track);
            auto& [vibrato, tremolo, tremor, running] = tracks_[track].second;
            const auto [command, digit] = cell.velocity;
            vibrato.set(command == 'S' ? make_effect('4', digit, 0) : Effect{});
            running = {};
            for (const Effect effect : {command == 'V' ? Effect{'4', digit} : Effect{},
                                        cell.effects[0], cell.effects[1]}) {
                if (is_one_of(effect, "46U")) {
                    vibrato.set(effect.letter == '6' ? Effect{} : effect);
                    running[0] =
                        make_effect(effect.letter == 'U' ? 'U' : '4', vibrato.speed, vibrato.depth);
                } else if (effect.letter == '7') {
                    tremolo.set(effect);
                    running[1] = make_effect('7', tremolo.speed, tremolo.depth);
                } else if (effect.letter == 'T') {
                    running[1] = {'T', tremor = effect.value != 0 ? effect.value : tremor};
                }
            }
        }
        for (auto track = tracks_.begin() + pattern.tracks(); track != tracks_.end(); ++track) {
            track->second.running = {};
        }
        express_all();
    }

    void express(const Live& live) {
        const Instrument& instrument = *live.instrument;
        const midi::ChannelState& channel = channel_of(instrument);
        Note& note = performed_.notes[live.note];
        const auto& [settings, waves] = tracks_[note.track];
        const auto value = [&](int number, int usual) {
            return channel.controllers[number].value_or(usual);
        };
        const double own =
            live.strength * live.shape.gain * global_volume_ * song_.track(note.track).volume / 127;
        const double level = value(cc::volume, 100) / 100.0 * value(cc::expression, 127) / 127;
        const int range =
            channel.bend_range.value_or(instrument.is_built_in() ? instrument.bend_range : 2);
        const int pan = live.shape.pan.value_or(value(cc::pan, 64));
        Moment moment{.place = note.moments.empty() ? place_ : note.moments.back().place,
                      .gain = (instrument.has_own_sound() ? own : own * own) * level * level,
                      .pitch = live.shape.bend + wheel_share(channel.bend) * range +
                               (settings.number == live.number ? wheel_share(settings.wheel) : 0) *
                                   instrument.bend_range,
                      .arpeggio = live.shape.arpeggio,
                      .pan = (pan - 64) / 0.63 + instrument.strip.pan,
                      .replaces_pan = live.shape.pan.has_value(),
                      .wheel =
                          0.5 * std::max<int>(value(cc::modulation, 0), channel.pressure) / 127,
                      .waves = waves.running};
        if (!note.moments.empty() && moment.place == place_) {
            note.moments.back() = moment;
        } else if (note.moments.empty() || moment != note.moments.back()) {
            moment.place = place_;
            note.moments.push_back(moment);
        }
    }

    void express_all() {
        for (const Live& live : live_) {
            express(live);
        }
    }

    template <typename Test>
    void end_if(const Test& ends, Ending ending) {
        std::erase_if(live_, [&](const Live& live) {
            if (!ends(live)) {
                return false;
            }
            Note& note = performed_.notes[live.note];
            note.lifted = live.voice != no_voice ? place_ : note.lifted;
            note.end = place_;
            // A font has only the one way to end a note.
            note.ending = live.instrument->has_own_sound() ? ending : Ending::released;
            return true;
        });
    }

    void lift(int voice, Ending ending) {
        for (Live& live : live_) {
            if (live.voice == voice && ending != Ending::cut &&
                (live.sostenuto || is_down(live, cc::sustain))) {
                live.voice = no_voice;
                performed_.notes[live.note].lifted = place_;
            }
        }
        end_if([=](const Live& live) { return live.voice == voice; }, ending);
    }

    void receive(int port, midi::Message message) {
        midi::ChannelState& channel = channels_[port * midi::channels + message.channel()];
        channel.observe(message);
        const auto is_here = [&](const Live& live) {
            return &channel_of(*live.instrument) == &channel;
        };
        for (Live& live : live_) {
            if (is_here(live)) {
                live.sostenuto = is_down(live, cc::sostenuto) &&
                                 (live.sostenuto ||
                                  (live.voice != no_voice && message.is_control(cc::sostenuto)));
                express(live);
            }
        }
        const bool ends_all =
            message.is_control(cc::all_notes_off) || message.is_control(cc::all_sound_off);
        end_if(
            [&](const Live& live) {
                return is_here(live) && (ends_all || (live.voice == no_voice && !live.sostenuto &&
                                                      !is_down(live, cc::sustain)));
            },
            Ending::released);
        count_if_lost(message);
    }

    void count_if_lost(midi::Message message) {
        constexpr std::array kept{cc::bank, cc::bank_lsb,   cc::modulation, cc::volume,
                                  cc::pan,  cc::expression, cc::sustain,    cc::sostenuto};
        const int number = message.first;
        if (message.type() == midi::Type::key_pressure) {
            job_.losses.add("key pressure message");
        } else if (message.is_control(cc::reverb) || message.is_control(cc::chorus)) {
            job_.losses.add("reverb or chorus setting", "", message.second > 0 ? 1 : 0);
        } else if (message.type() == midi::Type::control && number < cc::all_sound_off &&
                   std::ranges::find(kept, number) == kept.end() && !cc::writes_parameter(number) &&
                   !cc::selects_parameter(number)) {
            job_.losses.add("controller message");
        }
    }

    void play_lane(const LaneEvent& event) {
        if (event.kind == LaneEvent::Kind::channel) {
            receive(event.port, {event.message[0], event.message[1], event.message[2]});
        } else if (event.kind == LaneEvent::Kind::meta) {
            job_.losses.add(event.type == meta::lyric ? "lyric" : "marker", "",
                            event.type == meta::lyric || event.type == meta::marker ? 1 : 0);
        } else if (midi::is_system_reset(event.data)) {
            std::fill_n(channels_.begin() + event.port * midi::channels, midi::channels,
                        midi::ChannelState());
        } else {
            job_.losses.add("SysEx message");
        }
    }

    void play_control(const Control& control, const Event& event) {
        const Instrument& instrument = *event.instrument;
        TrackSettings& track = tracks_[event.track].first;
        const bool is_controller = control.kind == Control::Kind::controller;
        if (is_controller && (control.number == cc::cutoff || control.number == cc::resonance)) {
            (control.number == cc::cutoff ? track.cutoff : track.resonance) = control.value;
            job_.losses.add("filter change", "(Zxx)",
                            event.kind == Event::Kind::control || !instrument.has_own_sound() ? 1
                                                                                              : 0);
        } else if (is_controller) {
            receive(instrument.port,
                    midi::control(instrument.channel, control.number, control.value));
        } else if (control.kind == Control::Kind::pressure) {
            receive(instrument.port,
                    midi::make(midi::Type::pressure, instrument.channel, control.value));
        } else if (control.kind == Control::Kind::bend &&
                   (instrument.has_own_sound() || instrument.channel_count > 1)) {
            track.wheel = control.value;
            express_all();
        } else if (control.kind == Control::Kind::bend) {
            channel_of(instrument).bend_range = instrument.bend_range;
            receive(instrument.port, midi::bend(instrument.channel, control.value));
        } else if (control.kind == Control::Kind::envelope_position) {
            count_unknown({'L'}, job_.losses);
        } else if (control.kind == Control::Kind::automation) {
            job_.losses.add("automation step", "(Zxx)");
        }
    }

    void play_cell(const Event& event) {
        const Instrument& instrument = *song_.instrument(event.instrument_number);
        TrackSettings& track = tracks_[event.track].first;
        track = track.number == event.instrument_number ? track
                                                        : TrackSettings{event.instrument_number};
        int offset = 0;
        for (const Control& control : event.controls) {
            play_control(control, event);
            offset = control.kind == Control::Kind::sample_offset ? control.value : offset;
        }
        const int key = event.key + instrument.tune;
        if (event.kind != Event::Kind::note_on ||
            (!instrument.has_own_sound() && (key < 0 || key >= midi::keys))) {
            return;
        }
        // A key that is struck again ends the note that a pedal or X74 held.
        end_if(
            [&](const Live& live) {
                return live.voice == event.voice ||
                       (live.voice == no_voice && live.number == event.instrument_number &&
                        performed_.notes[live.note].key == key);
            },
            Ending::replaced);
        live_.push_back({performed_.notes.size(), event.voice, event.instrument_number, &instrument,
                         event.value, event.shape});
        performed_.notes.push_back(
            {.sound = sound_of(event, instrument),
             .track = event.track,
             .key = key,
             .velocity = nearest(event.value * 127, 1, 127),
             .offset = instrument.voice == Instrument::Voice::sampler ? offset : 0});
        express(live_.back());
    }

    midi::Patch select_patch(const Instrument& instrument, std::optional<int> program) {
        midi::Patch& patch = channel_of(instrument).patch;
        const auto either = [](auto one, auto other) { return one ? one : other; };
        patch = {either(instrument.bank, patch.bank), either(instrument.bank_lsb, patch.bank_lsb),
                 either(program, either(instrument.program, patch.program))};
        return {patch.bank.value_or(0), patch.bank_lsb.value_or(0), patch.program.value_or(0)};
    }

    int sound_of(const Event& event, Instrument instrument) {
        const TrackSettings& track = tracks_[event.track].first;
        const auto coarse = [&](std::optional<int> value, int step) {
            return value && instrument.has_own_sound()
                       ? std::optional(std::min((*value + step / 2) / step * step, 127))
                       : std::nullopt;
        };
        const Variant variant{event.instrument_number,
                              instrument.has_own_sound() ? midi::Patch()
                                                         : select_patch(instrument, event.program),
                              coarse(track.cutoff, 8), coarse(track.resonance, 32)};
        if (const auto known = variants_.find(variant); known != variants_.end()) {
            return known->second;
        }
        const auto& [number, patch, cutoff, resonance] = variant;
        auto& sounds = performed_.sounds;
        if (sounds[number - 1].is_played && song_.rules.is_foreign()) {
            return number - 1;
        }
        std::tie(instrument.bank, instrument.bank_lsb, instrument.program) =
            std::tuple(patch.bank, patch.bank_lsb, patch.program);
        const auto filtered = [&variant](auto voice) {
            voice.cutoff = std::get<2>(variant).value_or(voice.cutoff);
            voice.resonance = std::get<3>(variant).value_or(voice.resonance);
            return voice;
        };
        instrument.chip = filtered(*instrument.chip);
        instrument.sampler = filtered(*instrument.sampler);
        const int index =
            sounds[number - 1].is_played ? static_cast<int>(sounds.size()) : number - 1;
        sounds.resize(std::max<std::size_t>(sounds.size(), index + 1));
        sounds[index] = {std::move(instrument), true};
        return variants_[variant] = index;
    }

    const Job& job_;
    const Song& song_;
    Performed performed_;
    std::vector<Live> live_;
    std::vector<std::pair<TrackSettings, TrackWaves>> tracks_;
    std::vector<midi::ChannelState> channels_;
    std::map<Variant, int> variants_;
    double global_volume_ = 1;
    Pulses row_start_ = 0;
    double place_ = 0;
};

} // namespace

double Performed::seconds_at(double place) const noexcept {
    const int row = std::min(static_cast<int>(place), static_cast<int>(rows.size()) - 1);
    return rows[row].start + (place - row) * rows[row].length;
}

Performed perform(const Job& job) {
    Collector collector(job);
    play_offline(job.song.rules.is_foreign() ? job.song : without_waves(job.song), collector);
    return collector.take();
}

} // namespace midrow::module_export
