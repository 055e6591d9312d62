#include "font_player.hpp"

#ifdef MIDROW_HAS_FLUIDSYNTH
#include "../rack/rack.hpp"
#include "fluid.hpp"
#include "font_channel.hpp"

namespace midrow {
namespace {

namespace cc = midi::cc;

constexpr std::array generators{GEN_FINETUNE, GEN_ATTENUATION, GEN_PAN, GEN_FILTERFC, GEN_FILTERQ};
constexpr int poly = 127;
constexpr std::string_view gs_reset{"\xF0\x41\x10\x42\x12\x40\x00\x7F\x00\x41\xF7", 11};

/// FluidSynth allocates for the MIDI Tuning Standard, so that is left out.
bool selects_tuning(const midi::ChannelState& state, midi::Message message) noexcept {
    return message.is_control(cc::data_entry) && state.registered &&
           state.controllers[cc::rpn] == 0 && state.controllers[cc::rpn_lsb] == 3;
}

class FluidPlayer final : public FontPlayer {
public:
    FluidPlayer(const std::filesystem::path& font, int rate, bool on_demand)
        : halved_(rate > FluidSynth::highest_rate), on_demand_(on_demand),
          synth_(font, halved_ ? rate / 2 : rate, on_demand) {
        part_channels();
        for (int channel = 0; channel < midi::channels; ++channel) {
            fluid_.fluid_synth_program_change(synth_.get(), channel, 0);
        }
    }

    void send(midi::Message message) noexcept override {
        const int channel = message.channel();
        channels_[channel].state.observe(message);
        fluid_synth_t* synth = synth_.get();
        switch (message.type()) {
        case midi::Type::control:
            if (!selects_tuning(channels_[channel].state, message)) {
                // A mode's value counts the channels that it claims.
                fluid_.fluid_synth_cc(synth, channel, message.first,
                                      message.first > cc::all_notes_off ? 0 : message.second);
            }
            break;
        case midi::Type::program:
            fluid_.fluid_synth_program_change(synth, channel, message.first);
            break;
        case midi::Type::bend:
            fluid_.fluid_synth_pitch_bend(synth, channel, message.bend());
            break;
        case midi::Type::pressure:
            fluid_.fluid_synth_channel_pressure(synth, channel, message.first);
            break;
        case midi::Type::key_pressure:
            fluid_.fluid_synth_key_pressure(synth, channel, message.first, message.second);
            break;
        default:
            break;
        }
    }

    void send_sysex(std::string_view bytes) noexcept override {
        constexpr char tuning = 8;
        constexpr char any_device = 0x7F;
        // Apart from tunings, all that FluidSynth understands is short.
        std::array<char, 32> body{};
        if (bytes.size() <= 4 || bytes.size() > body.size() ||
            (bytes[1] >= 0x7E && bytes[3] == tuning)) {
            return;
        }
        const auto size = bytes.copy(body.data(), bytes.size() - 2, 1);
        // It answers to device 0 before version 2.4 and to 16 since. GS and XG songs call 16.
        body[1] = any_device;
        fluid_.fluid_synth_sysex(synth_.get(), body.data(), static_cast<int>(size), nullptr,
                                 nullptr, nullptr, 0);
        // That is how a reset shows.
        if (are_channels_joined()) {
            part_channels();
            was_reset_ = true;
            for (FontChannel& channel : channels_) {
                channel.state = {};
            }
        }
    }

    void restore(int channel, const midi::ChannelState& state) noexcept override {
        if (was_reset_) {
            // A GM or XG reset changes what bank select means, and only this changes it back.
            send_sysex(gs_reset);
            was_reset_ = false;
        }
        if (state.controllers[cc::mono]) {
            send(midi::control(channel, poly, 0));
        }
        for (int number = 0; number < cc::all_sound_off; ++number) {
            if (const auto usual = midi::default_controller_value(number);
                usual && state.controllers[number]) {
                send(midi::control(channel, number, number == cc::reverb ? 0 : *usual));
            }
        }
        // Reset All Controllers also undoes the tuning that RPNs set.
        send(midi::control(channel, cc::reset_controllers, 0));
        set_bend_range(channel, 2);
        fluid_.fluid_synth_set_channel_type(synth_.get(), channel,
                                            channel == midi::drum_channel ? CHANNEL_TYPE_DRUM
                                                                          : CHANNEL_TYPE_MELODIC);
        send(midi::control(channel, cc::bank, 0));
        send(midi::control(channel, cc::bank_lsb, 0));
        send(midi::program(channel, 0));
        channels_[channel].state = {};
    }

    void set_bend_range(int channel, int semitones) noexcept override {
        // The call stops at six octaves, and the RPN does not.
        if (fluid_.fluid_synth_pitch_wheel_sens(synth_.get(), channel, semitones) != FLUID_OK) {
            for (const midi::Message message : midi::bend_range_messages(channel, semitones)) {
                send(message);
            }
        }
    }

    void set_strip(int channel, const Strip& strip, int instrument) noexcept override {
        channels_[channel].instrument = instrument;
        channels_[channel].strip = strip;
        channels_[channel].level = static_cast<float>(std::pow(10, strip.level / 20));
    }

    std::optional<Note> strike(int channel, int key, int velocity, bool apart) noexcept override {
        fluid_synth_t* synth = synth_.get();
        fluid_preset_t* preset = fluid_.fluid_synth_get_channel_preset(synth, channel);
        if (preset == nullptr) {
            return std::nullopt;
        }
        if (on_demand_) {
            // Or its samples would be read again after each program change.
            fluid_.fluid_synth_pin_preset(
                synth, fluid_.fluid_sfont_get_id(fluid_.fluid_preset_get_sfont(preset)),
                fluid_.fluid_preset_get_banknum(preset), fluid_.fluid_preset_get_num(preset));
        }
        Note note{channel, key};
        if (apart) {
            note.id = first_id_apart | ++notes_apart_;
            fluid_.fluid_synth_start(synth, note.id, preset, 0, channel, key, velocity);
        } else {
            fluid_.fluid_synth_noteon(synth, channel, key, velocity);
        }
        find_layers(note, apart);
        channels_[channel].blocks_to_ring = ring_blocks;
        return note;
    }

    void strike_silently(int channel, int key, int velocity) noexcept override {
        const auto note = strike(channel, key, velocity, false);
        if (!note) {
            return;
        }
        for (fluid_voice_t* voice : playing_voices()) {
            if (fluid_.fluid_voice_get_id(voice) == note->id) {
                for (const auto& [generator, value] :
                     {std::pair(GEN_ATTENUATION, 32767.0F), {GEN_VOLENVRELEASE, -32768.0F}}) {
                    fluid_.fluid_voice_gen_set(voice, generator, value);
                    fluid_.fluid_voice_update_param(voice, generator);
                }
            }
        }
        release(*note);
    }

    void express(Note& note, const Expression& expression) noexcept override {
        const auto& state = channels_[note.channel].state;
        const double channel_pan = (state.controllers[cc::pan].value_or(64) - 64) / 64.0;
        // Centibels, on the curve that General MIDI gives volume.
        const double attenuation = -400 * std::log10(std::clamp(expression.gain, 1e-4, 1.0));
        for (Note::Layer& layer : std::span(note.layer).first(note.layers)) {
            auto* voice = static_cast<fluid_voice_t*>(layer.voice);
            if (fluid_.fluid_voice_is_playing(voice) == 0 ||
                fluid_.fluid_voice_get_id(voice) != note.id) {
                continue;
            }
            // A stereo pair narrows as it moves, so that hard left is only left.
            const double place = expression.place(0);
            const double pan =
                500 * (place - (expression.pan ? channel_pan : 0)) - layer.own[2] * std::abs(place);
            const double cutoff =
                expression.cutoff
                    ? std::min(1549 + *expression.cutoff * (1200 / 12.7), 13500.0) - layer.own[3]
                    : 0;
            const std::array added{expression.pitch * 100, attenuation, pan, cutoff,
                                   expression.resonance.value_or(0) * (240.0 / 127)};
            for (std::size_t index = 0; index < added.size(); ++index) {
                const auto amount = static_cast<float>(added[index]);
                if (std::exchange(layer.added[index], amount) != amount) {
                    fluid_.fluid_voice_gen_set(voice, generators[index], layer.own[index] + amount);
                    fluid_.fluid_voice_update_param(voice, generators[index]);
                }
            }
        }
    }

    void release(const Note& note) noexcept override {
        // A note-off would end every note on the key, but only it can hand over a legato line.
        const auto& controllers = channels_[note.channel].state.controllers;
        if (note.id < first_id_apart &&
            (controllers[cc::mono] || controllers[cc::legato] || controllers[cc::portamento])) {
            fluid_.fluid_synth_noteoff(synth_.get(), note.channel, note.key);
        } else if (note.layers > 0) {
            fluid_.fluid_synth_stop(synth_.get(), note.id);
        }
    }

    void render(Buses& buses, int offset, int frames, double gain,
                const Rack* rack) noexcept override {
        if (offset == 0) {
            find_ringing_channels();
        }
        const FontChannel::Stretch stretch{offset, frames, halved_, odd_};
        const int made = stretch.made();
        std::array<float*, std::size_t{2} * midi::channels> outputs{};
        for (std::size_t index = 0; index < outputs.size(); ++index) {
            if (FontChannel& channel = channels_[index / 2]; channel.blocks_to_ring > 0) {
                outputs[index] = &channel.sides[index % 2][FontChannel::history];
                std::fill_n(outputs[index], made, 0.0F);
            }
        }
        // Silence is skipped in whole blocks, so that every font starts a chord on the same frame.
        fluid_.fluid_synth_process(synth_.get(), is_quiet() ? made % block_frames : made, 0,
                                   nullptr, outputs.size(), outputs.data());
        for (FontChannel& channel : channels_) {
            if (channel.blocks_to_ring > 0) {
                channel.route(buses, stretch, static_cast<float>(gain),
                              rack != nullptr ? rack->insert_input(channel.instrument)
                                              : std::nullopt);
            }
        }
        odd_ = odd_ != (frames % 2 == 1);
    }

    [[nodiscard]] bool is_quiet() const noexcept override {
        return std::ranges::all_of(channels_,
                                   [](const FontChannel& one) { return one.blocks_to_ring == 0; });
    }

private:
    static constexpr unsigned first_id_apart = 1U << 30;
    static constexpr int block_frames = 64;
    /// FluidSynth works a block ahead, so a channel is heard a little after its last voice.
    static constexpr int ring_blocks = 3;

    /// They start as one group, in which Omni Off on the first channel silences all the others.
    void part_channels() noexcept {
        fluid_.fluid_synth_reset_basic_channel(synth_.get(), -1);
        for (int channel = 0; channel < midi::channels; ++channel) {
            fluid_.fluid_synth_set_basic_channel(synth_.get(), channel,
                                                 FLUID_CHANNEL_MODE_OMNION_POLY, 1);
        }
    }

    [[nodiscard]] bool are_channels_joined() const noexcept {
        int leader = 0;
        fluid_.fluid_synth_get_basic_channel(synth_.get(), 1, &leader, nullptr, nullptr);
        return leader == 0;
    }

    [[nodiscard]] std::span<fluid_voice_t* const> playing_voices() noexcept {
        fluid_.fluid_synth_get_voicelist(synth_.get(), voices_.data(),
                                         static_cast<int>(voices_.size()), -1);
        return {voices_.begin(), std::ranges::find(voices_, nullptr)};
    }

    /// A note-on does not say what it started, but its voices have the newest number.
    void find_layers(Note& note, bool apart) noexcept {
        const auto voices = playing_voices();
        if (!apart) {
            const unsigned first_new = next_id_;
            for (fluid_voice_t* voice : voices) {
                const unsigned id = fluid_.fluid_voice_get_id(voice);
                next_id_ = id < first_id_apart ? std::max(next_id_, id + 1) : next_id_;
            }
            note.id = next_id_ > first_new ? next_id_ - 1 : next_id_;
        }
        for (fluid_voice_t* voice : voices) {
            if (fluid_.fluid_voice_get_id(voice) == note.id &&
                note.layers < std::ssize(note.layer)) {
                Note::Layer& layer = note.layer[note.layers++];
                layer.voice = voice;
                std::ranges::transform(generators, layer.own.begin(), [&](int generator) {
                    return fluid_.fluid_voice_gen_get(voice, generator);
                });
                FontChannel& channel = channels_[note.channel];
                channel.own_reverb = fluid_.fluid_voice_gen_get(voice, GEN_REVERBSEND) / 1000;
                channel.own_chorus = fluid_.fluid_voice_gen_get(voice, GEN_CHORUSSEND) / 1000;
            }
        }
    }

    void find_ringing_channels() noexcept {
        if (is_quiet()) {
            return;
        }
        for (FontChannel& channel : channels_) {
            channel.blocks_to_ring = std::max(channel.blocks_to_ring - 1, 0);
            channel.is_new = channel.is_new || channel.blocks_to_ring == 0;
        }
        for (fluid_voice_t* voice : playing_voices()) {
            channels_[fluid_.fluid_voice_get_channel(voice)].blocks_to_ring = ring_blocks;
        }
    }

    const Fluid& fluid_ = Fluid::get();
    bool halved_; ///< It runs at half the rate, which is too high for FluidSynth.
    bool on_demand_;
    FluidSynth synth_;
    std::array<FontChannel, midi::channels> channels_{};
    std::array<fluid_voice_t*, FluidSynth::polyphony + 1> voices_{};
    unsigned next_id_ = 0;
    unsigned notes_apart_ = 0;
    bool odd_ = false;
    bool was_reset_ = false;
};

} // namespace

std::shared_ptr<FontPlayer> FontPlayer::open(const std::filesystem::path& font, int rate,
                                             bool on_demand) {
    return std::make_shared<FluidPlayer>(font, rate, on_demand);
}

} // namespace midrow

#else
#include "midrow/synth/fonts.hpp"

namespace midrow {

std::vector<Preset> presets_of(const std::filesystem::path& /*font*/) {
    throw std::runtime_error("this Midrow was built without SoundFonts (libfluidsynth-dev)");
}

std::shared_ptr<FontPlayer> FontPlayer::open(const std::filesystem::path& font, int /*rate*/,
                                             bool /*on_demand*/) {
    std::ignore = presets_of(font);
    return nullptr;
}

} // namespace midrow

#endif
