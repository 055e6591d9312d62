#ifdef MIDROW_HAS_XMP
#include "draft.hpp"

#include <cmath>

namespace midrow::modules {
namespace {

/// `value` = (libxmp's - `zero`) * `scale`.
Envelope envelope_of(const xmp_envelope& source, Sampler::Target target, int zero, double scale) {
    Envelope envelope;
    if ((source.flg & XMP_ENVELOPE_ON) == 0 || source.npt <= 0) {
        return envelope;
    }
    const int count = std::min(source.npt, XMP_MAX_ENV_POINTS);
    const KnobScale& range = envelope_table[target].scale;
    int time = 0;
    for (std::ptrdiff_t point = 0; point < count; ++point) {
        int next = point == 0 ? 0 : static_cast<std::uint16_t>(source.data[2 * point]);
        // Some editors save only a time's low byte.
        next += next < time && next < 256 ? (time + 255 - next) / 256 * 256 : 0;
        time = std::max(time, next);
        envelope.points.push_back(
            {static_cast<double>(time),
             std::clamp((source.data[2 * point + 1] - zero) * scale, range.low, range.high)});
    }
    const auto points = [count](int first, int last) {
        last = std::clamp(last, 0, count - 1);
        return Envelope::Range{std::clamp(first, 0, last), last};
    };
    if ((source.flg & XMP_ENVELOPE_SUS) != 0) {
        envelope.sustain =
            points(source.sus, (source.flg & XMP_ENVELOPE_SLOOP) != 0 ? source.sue : source.sus);
    }
    if ((source.flg & XMP_ENVELOPE_LOOP) != 0) {
        envelope.loop = points(source.lps, source.lpe);
    }
    envelope.carries = (source.flg & XMP_ENVELOPE_CARRY) != 0;
    return envelope;
}

Vibrato vibrato_of(const xmp_subinstrument& part) {
    constexpr std::array waves{LfoWave::sine, LfoWave::square, LfoWave::fall, LfoWave::rise};
    if (part.vde <= 0 || part.vra <= 0) {
        return {};
    }
    return {waves[part.vwf & 3], std::min(part.vde * 100.0 / 256, 1200.0),
            std::max(256.0 / part.vra, 1.0), static_cast<double>(std::clamp(part.vsw, 0, 255))};
}

void take_settings(const DraftInstrument& source, const Rules& rules, Sampler& sampler) {
    const xmp_instrument& head = source.head;
    sampler.timing = Sampler::Timing::ticks;
    sampler.fade_out = head.rls > 0 ? 65536.0 / head.rls : 0;
    sampler.envelopes[Sampler::volume] = envelope_of(head.aei, Sampler::volume, 0, 100.0 / 64);
    sampler.envelopes[Sampler::pan] = envelope_of(head.pei, Sampler::pan, 32, 100.0 / 32);
    const bool is_filter = (head.fei.flg & XMP_ENVELOPE_FLT) != 0;
    const Sampler::Target third = is_filter ? Sampler::filter_cutoff : Sampler::pitch;
    sampler.envelopes[third] = envelope_of(head.fei, third, 0, is_filter ? 100.0 / 256 : 0.01);
    if (rules.style != Tracker::impulse_tracker || source.parts.empty()) {
        return;
    }
    const xmp_subinstrument& part = source.parts.front();
    constexpr int is_set = 0x80;
    using Sets = Sampler::SetsFilter;
    sampler.new_note = static_cast<Sampler::NewNote>(part.nna & 3);
    sampler.duplicate_check = static_cast<Sampler::Duplicate>(part.dct > 3 ? 0 : part.dct & 3);
    sampler.duplicate_action = static_cast<Sampler::NewNote>(part.dca & 3);
    sampler.cutoff = (part.ifc & is_set) != 0 ? part.ifc & 0x7F : open_cutoff;
    sampler.resonance = (part.ifr & is_set) != 0 ? part.ifr & 0x7F : 0;
    sampler.sets_filter =
        std::array{Sets::neither, Sets::cutoff, Sets::resonance,
                   Sets::both}[(part.ifc & is_set) >> 7 | (part.ifr & is_set) >> 6];
    sampler.random_volume = std::min(part.rvv & 0xFF, 100);
    sampler.random_pan = std::min(part.rvv >> 8 & 0xFF, 64);
    sampler.pitch_pan = source.pitch_pan;
    sampler.pitch_pan_centre = source.pitch_pan_centre;
}

class Builder {
public:
    explicit Builder(Draft& draft) : draft_(draft), used_(draft.samples.size()) {
        for (DraftSample& sample : draft.samples) {
            // A key with an empty sample ends the old note, and a key with none does not.
            const bool needs_a_frame =
                draft.song.rules.new_note_actions && sample.sample.values.empty();
            sample.sample.values.resize(needs_a_frame ? sample.sample.channels
                                                      : sample.sample.values.size());
            samples_.emplace_back(std::move(sample.sample));
        }
    }

    [[nodiscard]] Instrument build(const DraftInstrument& source) {
        Sampler sampler;
        take_settings(source, draft_.song.rules, sampler);
        volumes_.clear();
        vibratos_.clear();
        const auto& map = source.head.map;
        constexpr int last_key = 119;
        for (int low = 0, high = 0; low <= last_key; low = ++high) {
            while (high < last_key && map[high + 1].ins == map[low].ins &&
                   map[high + 1].xpo == map[low].xpo) {
                ++high;
            }
            if (map[low].ins < source.parts.size()) {
                add_zone(sampler, source, source.parts[map[low].ins], map[low].xpo, low,
                         high == last_key ? 127 : high);
            }
        }
        share_vibrato(sampler);
        const bool has_own_volume = volumes_.empty() && !source.parts.empty();
        const int volume = has_own_volume     ? volume_of(source.parts.front())
                           : volumes_.empty() ? 0
                                              : std::ranges::max(volumes_);
        for (std::size_t zone = 0; zone < volumes_.size() && volume > 0; ++zone) {
            sampler.zones[zone].strength = std::round(1e4 * volumes_[zone] / volume) / 100;
        }
        return {.name = source.name,
                .voice = Instrument::Voice::sampler,
                .volume = velocity_of_volume(volume),
                .sampler = std::move(sampler)};
    }

    /// Instruments for the samples that no other has.
    [[nodiscard]] std::vector<DraftInstrument> spare_samples() const {
        std::vector<DraftInstrument> spares;
        for (std::size_t index = 0; index < samples_.size(); ++index) {
            if (!used_[index] && samples_[index]->frames() > 1) {
                spares.push_back(
                    {.parts = {{.vol = draft_.samples[index].volume * draft_.volume_base / 64,
                                .gvl = draft_.volume_base,
                                .pan = -1,
                                .sid = static_cast<int>(index)}},
                     .name = samples_[index]->name});
            }
        }
        return spares;
    }

private:
    [[nodiscard]] int volume_of(const xmp_subinstrument& part) const {
        const int base = draft_.volume_base;
        return (std::clamp(part.vol, 0, base) * 64 + base / 2) / base;
    }

    void add_zone(Sampler& sampler, const DraftInstrument& source, const xmp_subinstrument& part,
                  int transpose, int low, int high) {
        if (part.sid < 0 || part.sid >= std::ssize(samples_) || samples_[part.sid]->frames() == 0) {
            return;
        }
        const DraftSample& sample = draft_.samples[part.sid];
        const int root = 60 - transpose - std::clamp(part.xpo, -128, 128);
        Zone zone = sample.loops;
        zone.sample = samples_[part.sid];
        zone.low_key = low;
        zone.high_key = high;
        zone.root = std::clamp(root, 0, 127);
        zone.tune =
            std::clamp(part.fin * 100.0 / 128 + 100 * (zone.root - root), -12'700.0, 12'700.0);
        zone.volume = std::clamp(100 * source.gain * part.gvl / draft_.volume_base, 0.0, 100.0);
        zone.sets_pan = part.pan >= 0;
        zone.pan = zone.sets_pan
                       ? static_cast<int>(std::lround((std::min(part.pan, 256) - 128) / 1.28))
                       : 0;
        sampler.zones.push_back(zone);
        volumes_.push_back(volume_of(part));
        vibratos_.push_back(sample.vibrato.value_or(vibrato_of(part)));
        used_[part.sid] = true;
    }

    /// An instrument has one vibrato, of which each zone has a share.
    void share_vibrato(Sampler& sampler) {
        const auto deepest = std::ranges::max_element(vibratos_, {}, &Vibrato::depth);
        if (deepest == vibratos_.end() || deepest->depth == 0) {
            return;
        }
        sampler.vibrato_wave = deepest->wave;
        sampler.vibrato_depth = deepest->depth;
        sampler.vibrato_period = deepest->period;
        sampler.vibrato_delay = deepest->delay;
        bool differs = false;
        for (std::size_t zone = 0; zone < vibratos_.size(); ++zone) {
            const Vibrato& own = vibratos_[zone];
            sampler.zones[zone].vibrato = 100 * (own.depth / deepest->depth);
            differs = differs || (own.depth > 0 &&
                                  (own.period != deepest->period || own.wave != deepest->wave));
        }
        draft_.losses.add("instrument", "whose samples had vibratos of their own speeds",
                          differs ? 1 : 0);
    }

    Draft& draft_;
    std::vector<Shared<Sample>> samples_;
    std::vector<bool> used_;
    /// Of the zones of the instrument that is being built.
    std::vector<int> volumes_;
    std::vector<Vibrato> vibratos_;
};

int highest_instrument_named(const Draft& draft) {
    int highest = 0;
    for (const DraftPattern& pattern : draft.patterns) {
        for (const DraftEvent& each : pattern.events) {
            highest = std::max<int>(highest, each.event.ins);
        }
    }
    return highest;
}

} // namespace

void build_instruments(Draft& draft, Song& song) {
    Builder builder(draft);
    song.instruments.clear();
    for (const DraftInstrument& instrument : draft.instruments) {
        song.instruments.push_back(builder.build(instrument));
    }
    // Cells may name instruments that the file does not have, and those must stay silent.
    song.instruments.resize(
        std::max({std::ssize(song.instruments), std::ptrdiff_t{highest_instrument_named(draft)},
                  std::ptrdiff_t{1}}),
        {.voice = Instrument::Voice::sampler, .volume = 0});
    for (const DraftInstrument& spare : builder.spare_samples()) {
        if (song.instruments.size() < max_instruments) {
            song.instruments.push_back(builder.build(spare));
        } else {
            draft.losses.add("sample", "that no instrument uses");
        }
    }
    // On MIDI each note takes a free channel, so that its slides bend no other.
    for (int index = 0; index < std::ssize(song.instruments); ++index) {
        Instrument& instrument = song.instruments[index];
        instrument.channel_count = 16;
        instrument.program = index % 128;
        instrument.bend_range = 24;
    }
}

} // namespace midrow::modules
#endif
