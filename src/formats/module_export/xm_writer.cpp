#include "bank.hpp"
#include "bytes.hpp"
#include "slots.hpp"

namespace midrow::module_export {
namespace {

constexpr std::size_t name_size = 22;
constexpr int sample_header_size = 40;
constexpr int key_off = 97;

void pack_slot(Bytes& out, const Slot& slot) {
    const Spelling effect = spell_effect(slot.effect, xm_target).value_or(Spelling{});
    const std::array<int, 5> fields{!slot.note               ? 0
                                    : *slot.note >= off_note ? key_off
                                                             : *slot.note - xm_target.low_key + 1,
                                    slot.instrument,
                                    spell_column(slot.column, xm_target).value_or(0),
                                    effect.command, effect.value};
    int mask = 0x80;
    for (std::size_t index = 0; index < fields.size(); ++index) {
        mask |= fields[index] != 0 ? 1 << index : 0;
    }
    out.add({mask});
    for (const int field : fields) {
        if (field != 0) {
            out.add({field});
        }
    }
}

void write_pattern(Bytes& out, const Grid& grid, int width) {
    constexpr int header_size = 9;
    Bytes packed;
    for (const Row& row : grid) {
        for (int channel = 0; channel < width; ++channel) {
            pack_slot(packed, channel < std::ssize(row) ? row[channel] : Slot{});
        }
    }
    out.add32(header_size);
    out.add({0});
    out.add16({static_cast<int>(grid.size()), static_cast<int>(packed.size())});
    out.append(packed.data());
}

void write_points(Bytes& out, const Envelope& envelope, double scale, int offset) {
    for (const Envelope::Point& point : envelope.points) {
        out.add16({nearest(point.time), nearest(point.value * scale + offset, 0, 64)});
    }
    out.pad(4 * (xm_target.envelope_points - envelope.points.size()));
}

void write_settings(Bytes& out, const Sampler& sampler) {
    const std::array shapes{&sampler.envelopes[Sampler::volume], &sampler.envelopes[Sampler::pan]};
    write_points(out, *shapes[0], 0.64, 0);
    write_points(out, *shapes[1], 0.32, 32);
    for (const Envelope* shape : shapes) {
        out.add({static_cast<int>(shape->points.size())});
    }
    for (const Envelope* shape : shapes) {
        const auto loop = shape->loop.value_or(Envelope::Range{});
        out.add({shape->sustain ? shape->sustain->last : 0, loop.first, loop.last});
    }
    for (const Envelope* shape : shapes) {
        out.add({shape->points.empty() ? 0 : 1 | (shape->sustain ? 2 : 0) | (shape->loop ? 4 : 0)});
    }
    const LfoWave wave = sampler.vibrato_wave;
    const double share = std::ranges::max(sampler.zones, {}, &Zone::vibrato).vibrato / 100;
    const int depth = nearest(sampler.vibrato_depth * share * 0.64, 0, 15);
    out.add({wave == LfoWave::square ? 1
             : wave == LfoWave::rise ? 2
             : wave == LfoWave::fall ? 3
                                     : 0,
             nearest(sampler.vibrato_delay, 0, 255), depth,
             depth == 0 ? 0 : nearest(256 / sampler.vibrato_period, 1, 63)});
    out.add16({sampler.fade_out > 0 ? nearest(0x8000 / sampler.fade_out, 1, 0x7FFF) : 0});
}

std::vector<float> in_mono(const Sample& sample, Losses& losses) {
    std::vector<float> values(sample.frames());
    for (int channel = 0; channel < sample.channels; ++channel) {
        std::ranges::transform(
            values, sample.channel(channel), values.begin(),
            [&](float sum, float value) { return sum + value / sample.channels; });
    }
    losses.add("stereo sample", "(written in mono)", sample.channels - 1);
    return values;
}

Pcm write_sample_header(Bytes& out, const Instrument& instrument, const Zone& zone, double gain,
                        Losses& losses) {
    constexpr double middle_rate = 8363;
    // FastTracker 2 ignores the lowest three bits of a finetune.
    constexpr int steps = 16;
    Pcm pcm = to_pcm(in_mono(*zone.sample, losses), zone.volume / 100 * gain);
    const int tuning = nearest(12 * steps * std::log2(rate_at(zone, 60) / middle_rate));
    const int semitones = nearest(static_cast<double>(tuning) / steps, -96, 95);
    const std::size_t width = pcm.is_16_bit ? 2 : 1;
    out.add32(pcm.values.size() * width);
    out.add32(zone.loop_start * width);
    out.add32((zone.loop_end - zone.loop_start) * width);
    out.add({default_volume(instrument, zone),
             std::clamp((tuning - semitones * steps) * (128 / steps), -128, 127),
             static_cast<int>(zone.loop) | (pcm.is_16_bit ? 0x10 : 0),
             zone.sets_pan ? pan_of_percent(zone.pan) : centre_pan, semitones, 0});
    out.add_name(zone.sample->name, name_size, losses);
    return pcm;
}

void write_instrument(Bytes& out, const Instrument& instrument, double gain, Losses& losses) {
    constexpr std::size_t empty_size = 33;
    constexpr std::size_t full_size = 263;
    std::vector<Zone> samples;
    // A key with no zone points past the last sample.
    constexpr char unset = -1;
    std::string map(xm_target.high_key - xm_target.low_key + 1, unset);
    for (const Zone& zone : instrument.sampler->zones) {
        const auto index =
            std::ranges::find_if(samples,
                                 [&](const Zone& other) { return share_sample(zone, other); }) -
            samples.begin();
        if (index == std::ssize(samples)) {
            samples.push_back(zone);
        }
        std::fill(map.begin() + (zone.low_key - xm_target.low_key),
                  map.begin() + (zone.high_key - xm_target.low_key + 1), static_cast<char>(index));
    }
    const auto count = static_cast<int>(samples.size());
    std::ranges::replace(map, unset,
                         static_cast<char>(std::min(count, xm_target.instrument_samples - 1)));
    const std::size_t start = out.size();
    out.add32(count == 0 ? empty_size : full_size);
    out.add_name(instrument.name, name_size, losses);
    out.add({0});
    out.add16({count});
    out.add32(sample_header_size);
    if (count == 0) {
        return;
    }
    out.append(map);
    write_settings(out, *instrument.sampler);
    out.pad(start + full_size - out.size());
    std::vector<Pcm> sounds;
    sounds.reserve(samples.size());
    for (const Zone& zone : samples) {
        sounds.push_back(write_sample_header(out, instrument, zone, gain, losses));
    }
    for (const Pcm& pcm : sounds) {
        pcm.write(out, true);
    }
}

/// XM has no mixing volume, so a song's level goes into its samples, as far as they have room.
double gain_of(const Module& module) {
    // Players mix every XM at one of two levels, which go with the pan law.
    const double gain = module.setup.gain /
                        (module.setup.rules.pan_law == Rules::PanLaw::equal_power ? 0.53 : 0.375);
    const double room = 1 / std::max(loudest_of(module.setup.instruments), 1e-6);
    // A module's samples stay as they are unless it would be far too loud.
    return std::min(module.song.rules.is_foreign() && gain > 0.8 ? 1 : gain, room);
}

} // namespace

std::string write_xm(const Module& module, Losses& losses) {
    constexpr int version = 0x0104;
    constexpr int header_size = 276;
    constexpr std::size_t title_size = 20;
    constexpr std::size_t order_table_size = 256;
    const auto& [song, setup, layout] = module;
    const int width = (width_of(module) + 1) / 2 * 2;
    Bytes out;
    out.append("Extended Module: ");
    out.add_name(song.title, title_size, losses, ' ');
    out.add({0x1A});
    // Players choose their pan law by this name.
    out.add_name(setup.rules.pan_law == Rules::PanLaw::equal_power ? "FastTracker v2.00" : "Midrow",
                 title_size, losses, ' ');
    out.add16({version});
    out.add32(header_size);
    out.add16({static_cast<int>(layout.orders.size()), layout.restart, width,
               static_cast<int>(layout.patterns.size()), static_cast<int>(setup.instruments.size()),
               setup.rules.slides == Rules::Slides::linear ? 1 : 0, setup.speed, setup.tempo});
    for (const int order : layout.orders) {
        out.add({order});
    }
    out.pad(order_table_size - layout.orders.size());
    for (const Grid& grid : layout.patterns) {
        write_pattern(out, grid, width);
    }
    const double gain = gain_of(module);
    for (const Instrument& instrument : setup.instruments) {
        write_instrument(out, instrument, gain, losses);
    }
    losses.add("channel", "beyond FastTracker 2's 32 (written for other players)",
               width - xm_target.own_channels);
    losses.add("composer's name", "", song.composer.empty() ? 0 : 1);
    losses.add("song description", "", song.description.empty() ? 0 : 1);
    return out.data();
}

} // namespace midrow::module_export
