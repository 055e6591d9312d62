#include "bank.hpp"
#include "bytes.hpp"
#include "slots.hpp"

#include <fmt/format.h>

namespace midrow::module_export {
namespace {

constexpr int middle_key = 60;
constexpr int key_count = it_target.high_key + 1;
constexpr int version = 0x0214;
constexpr int full_instrument_volume = 128;
constexpr std::size_t longest_message = 8000;
constexpr std::size_t name_size = 25;
constexpr std::size_t file_name_size = 13;

/// What a sample's header holds. Zones that agree on it share one.
struct SampleHeader {
    Zone zone; ///< For its sample and loops.
    std::string name;
    int rate = 0;
    int volume = full_volume;
    double steps = full_volume; ///< Its global volume. A fraction is made up for in the sound.
    std::optional<int> pan;
    std::array<int, 4> vibrato{};

    bool operator==(const SampleHeader&) const = default;
};

int it_pan(double percent) noexcept {
    return nearest(32 + percent * 0.32, 0, 64);
}

/// In 64ths, and whole unless those are too coarse.
double volume_steps(double gain) noexcept {
    const double steps = std::min(gain, 1.0) * full_volume;
    return std::abs(std::round(steps) - steps) <= 0.02 * steps ? std::round(steps) : steps;
}

/// Speed, depth, sweep and wave.
std::array<int, 4> vibrato_of(const Sampler& sampler, const Zone& zone) noexcept {
    const int depth = nearest(sampler.vibrato_depth * zone.vibrato / 100 * 0.64, 0, 64);
    if (depth == 0) {
        return {};
    }
    const LfoWave wave = sampler.vibrato_wave;
    return {nearest(256 / sampler.vibrato_period, 1, 255), depth,
            nearest(depth * 256 / std::max(sampler.vibrato_delay, 1.0), 1, 255),
            wave == LfoWave::fall || wave == LfoWave::rise ? 1
            : wave == LfoWave::square                      ? 2
            : wave == LfoWave::random                      ? 3
                                                           : 0};
}

/// True if sample mode, which has no instruments, loses nothing of it.
bool is_bare_sample(const Instrument& instrument) {
    const Sampler& sampler = *instrument.sampler;
    return std::ranges::all_of(sampler.envelopes,
                               [](auto& shape) { return shape.points.empty(); }) &&
           sampler.cutoff == open_cutoff && sampler.resonance == 0 && sampler.zones.size() <= 1 &&
           std::ranges::all_of(sampler.zones, [](const Zone& zone) {
               return zone.low_key == 0 && zone.high_key == it_target.high_key;
           });
}

/// Values are scaled and moved into IT's range.
void write_envelope(Bytes& out, const Envelope& envelope, double scale, int low, int offset,
                    int more_flags = 0) {
    const auto loop = envelope.loop.value_or(Envelope::Range{});
    const auto sustain = envelope.sustain.value_or(Envelope::Range{});
    const auto count = static_cast<int>(envelope.points.size());
    const int flags = 1 | (envelope.loop ? 2 : 0) | (envelope.sustain ? 4 : 0) |
                      (envelope.carries ? 8 : 0) | more_flags;
    out.add({count > 0 ? flags : 0, count, loop.first, loop.last, sustain.first, sustain.last});
    for (const Envelope::Point& point : envelope.points) {
        out.add({nearest(point.value * scale + offset, low, low + 64)});
        out.add16({nearest(point.time)});
    }
    out.pad(3 * (it_target.envelope_points - count) + 1);
}

void write_envelopes(Bytes& out, const Sampler& sampler) {
    constexpr int drives_filter = 0x80;
    const auto& envelopes = sampler.envelopes;
    write_envelope(out, envelopes[Sampler::volume], 0.64, 0, 0);
    write_envelope(out, envelopes[Sampler::pan], 0.32, -32, 0);
    if (envelopes[Sampler::filter_cutoff].points.empty()) {
        write_envelope(out, envelopes[Sampler::pitch], 2, -32, 0);
    } else {
        write_envelope(out, envelopes[Sampler::filter_cutoff], 0.64, -32, -32, drives_filter);
    }
}

void pack_slot(Bytes& out, const Slot& slot, int channel) {
    const auto column = spell_column(slot.column, it_target);
    const auto effect = spell_effect(slot.effect, it_target);
    out.add({0x80 | (channel + 1), (slot.note ? 1 : 0) | (slot.instrument != 0 ? 2 : 0) |
                                       (column ? 4 : 0) | (effect ? 8 : 0)});
    if (slot.note) {
        out.add({slot.note == off_note    ? 255
                 : slot.note == cut_note  ? 254
                 : slot.note == fade_note ? 246
                                          : *slot.note});
    }
    if (slot.instrument != 0) {
        out.add({slot.instrument});
    }
    if (column) {
        out.add({*column});
    }
    if (effect) {
        out.add({effect->command, effect->value});
    }
}

void write_pattern(Bytes& out, const Grid& grid) {
    Bytes packed;
    for (const Row& row : grid) {
        for (int channel = 0; channel < std::ssize(row); ++channel) {
            if (!row[channel].empty()) {
                pack_slot(packed, row[channel], channel);
            }
        }
        packed.add({0});
    }
    out.add16({static_cast<int>(packed.size()), static_cast<int>(grid.size()), 0, 0});
    out.append(packed.data());
}

class Writer {
public:
    Writer(const Module& module, Losses& losses)
        : module_(module), setup_(module.setup), losses_(losses),
          has_instruments_(setup_.rules.new_note_actions ||
                           !std::ranges::all_of(setup_.instruments, is_bare_sample)) {
        // A module's own volumes are kept. Otherwise the loudest gets the whole range.
        const double loudest = loudest_of(setup_.instruments);
        full_gain_ =
            module.song.rules.is_foreign() || loudest == 0 ? std::max(loudest, 1.0) : loudest;
    }

    std::string run() {
        std::vector<std::string> instruments;
        for (const Instrument& instrument : setup_.instruments) {
            has_instruments_ ? instruments.push_back(pack_instrument(instrument))
                             : add_bare_sample(instrument);
        }
        const std::string message = message_of_song();
        const std::size_t message_pointer = write_header(std::ssize(instruments), message);
        std::size_t pointer = out_.size();
        out_.pad(4 * (instruments.size() + samples_.size() + module_.layout.patterns.size()));
        const auto point_here = [&] { out_.point_here(std::exchange(pointer, pointer + 4)); };
        if (!message.empty()) {
            out_.point_here(message_pointer);
            out_.append(message);
        }
        for (const std::string& instrument : instruments) {
            point_here();
            out_.append(instrument);
        }
        std::vector<std::pair<std::size_t, Pcm>> sounds;
        for (const SampleHeader& sample : samples_) {
            point_here();
            sounds.push_back(write_sample_header(sample));
        }
        for (const Grid& grid : module_.layout.patterns) {
            point_here();
            write_pattern(out_, grid);
        }
        for (const auto& [place, pcm] : sounds) {
            out_.point_here(place);
            pcm.write(out_, false);
        }
        return out_.data();
    }

private:
    [[nodiscard]] SampleHeader header_of(const Instrument& instrument, const Zone& zone, int key,
                                         double full_gain) const {
        return {.zone = {.sample = zone.sample,
                         .loop = zone.loop,
                         .loop_start = zone.loop_start,
                         .loop_end = zone.loop_end,
                         .sustain_loop = zone.sustain_loop,
                         .sustain_start = zone.sustain_start,
                         .sustain_end = zone.sustain_end},
                .name = has_instruments_ ? zone.sample->name : instrument.name,
                .rate = nearest(rate_at(zone, key), 256, 9'999'999),
                .volume = default_volume(instrument, zone),
                .steps = volume_steps(zone.volume / 100 / full_gain),
                .pan = zone.sets_pan ? std::optional(it_pan(zone.pan)) : std::nullopt,
                .vibrato = vibrato_of(*instrument.sampler, zone)};
    }

    void add_bare_sample(const Instrument& instrument) {
        const auto& zones = instrument.sampler->zones;
        samples_.push_back(
            header_of(instrument, zones.empty() ? Zone{} : zones.front(), middle_key, full_gain_));
    }

    /// 0 if there is no room.
    int number_of(const SampleHeader& header) {
        const auto index = std::ranges::find(samples_, header) - samples_.begin();
        if (index == it_target.samples) {
            losses_.add("sample", fmt::format("beyond the first {}", it_target.samples));
            return 0;
        }
        if (index == std::ssize(samples_)) {
            samples_.push_back(header);
        }
        return static_cast<int>(index) + 1;
    }

    /// A note and a sample for each key.
    std::string map_keys(const Instrument& instrument, double gain, bool has_pan) {
        std::string map;
        for (int key = 0; key < key_count; ++key) {
            map += {static_cast<char>(key), '\0'};
        }
        for (const Zone& zone : instrument.sampler->zones) {
            // IT's own songs transpose in this map. Others would slide to the wrong pitch that way.
            const int shift = middle_key - zone.root;
            const bool transposes = module_.song.rules.style == Tracker::impulse_tracker &&
                                    zone.low_key + shift >= 0 && zone.high_key + shift < key_count;
            SampleHeader header =
                header_of(instrument, zone, transposes ? zone.root : middle_key, gain);
            header.pan = has_pan ? std::nullopt : header.pan;
            const int number = number_of(header);
            for (std::size_t key = zone.low_key; std::cmp_less_equal(key, zone.high_key); ++key) {
                map[2 * key] = static_cast<char>(key + (transposes ? shift : 0));
                map[2 * key + 1] = static_cast<char>(number);
            }
        }
        return map;
    }

    std::string pack_instrument(const Instrument& instrument) {
        using SetsFilter = Sampler::SetsFilter;
        constexpr int no_pan = 0x80 | 32;
        const Sampler& sampler = *instrument.sampler;
        const auto& zones = sampler.zones;
        const int volume = zones.empty()
                               ? full_instrument_volume
                               : nearest(std::ceil(loudest_of({&instrument, 1}) / full_gain_ *
                                                       full_instrument_volume -
                                                   0.01),
                                         1, full_instrument_volume);
        const bool has_pan = !zones.empty() && std::ranges::all_of(zones, [&](const Zone& zone) {
            return zone.sets_pan && zone.pan == zones.front().pan;
        });
        const auto filter_part = [&](SetsFilter part, int value) {
            const bool is_set =
                sampler.sets_filter == SetsFilter::both || sampler.sets_filter == part;
            return (is_set ? 0x80 : 0) | value;
        };
        const auto duplicate_action = sampler.duplicate_action;
        Bytes out;
        out.append("IMPI");
        out.pad(file_name_size);
        out.add({static_cast<int>(sampler.new_note), static_cast<int>(sampler.duplicate_check),
                 duplicate_action == Sampler::NewNote::release ? 1
                 : duplicate_action == Sampler::NewNote::fade  ? 2
                                                               : 0});
        out.add16({sampler.fade_out > 0 ? nearest(1024 / sampler.fade_out, 1, 1024) : 0});
        out.add({sampler.pitch_pan, std::min(sampler.pitch_pan_centre, it_target.high_key), volume,
                 has_pan ? it_pan(zones.front().pan) : no_pan, sampler.random_volume,
                 sampler.random_pan, 0, 0, 0, 0});
        out.add_name(instrument.name, name_size, losses_);
        out.add({0, filter_part(SetsFilter::cutoff, sampler.cutoff),
                 filter_part(SetsFilter::resonance, sampler.resonance), 0, 0xFF, 0xFF, 0xFF});
        out.append(map_keys(instrument, full_gain_ * volume / full_instrument_volume, has_pan));
        write_envelopes(out, sampler);
        out.pad(4);
        return out.data();
    }

    /// Returns the place of the pointer to its sound, and that sound.
    std::pair<std::size_t, Pcm> write_sample_header(const SampleHeader& header) {
        const Zone& zone = header.zone;
        const int frames = zone.sample->frames();
        const int volume = nearest(std::ceil(header.steps));
        Pcm pcm = to_pcm(zone.sample->values, volume > 0 ? header.steps / volume : 1);
        const auto loop_flags = [](LoopKind kind, int flag) {
            return kind == LoopKind::none ? 0 : kind == LoopKind::forward ? flag : flag | flag << 2;
        };
        out_.append("IMPS");
        out_.pad(file_name_size);
        out_.add({volume,
                  (frames > 0 ? 1 : 0) | (pcm.is_16_bit ? 2 : 0) |
                      (zone.sample->channels == 2 ? 4 : 0) | loop_flags(zone.loop, 0x10) |
                      loop_flags(zone.sustain_loop, 0x20),
                  header.volume});
        out_.add_name(header.name, name_size, losses_);
        constexpr int is_signed = 1;
        out_.add({0, is_signed, header.pan ? 0x80 | *header.pan : 32});
        for (const int value : {frames, zone.loop_start, zone.loop_end, header.rate,
                                zone.sustain_start, zone.sustain_end}) {
            out_.add32(value);
        }
        const std::size_t place = out_.size();
        out_.add32(0);
        out_.add({header.vibrato[0], header.vibrato[1], header.vibrato[2], header.vibrato[3]});
        return {place, std::move(pcm)};
    }

    std::string message_of_song() {
        const Song& song = module_.song;
        const std::string credit = song.composer.empty() ? "" : "By " + song.composer + "\n\n";
        std::string text = to_dos_text(credit + song.description);
        std::ranges::replace(text, '\n', '\r');
        if (text.size() >= longest_message) {
            losses_.add("character", "of the description",
                        static_cast<long>(text.size() - longest_message + 1));
            text.resize(longest_message - 1);
        }
        return text.empty() ? text : text + '\0';
    }

    /// Returns the place of the pointer to the message.
    std::size_t write_header(std::ptrdiff_t instruments, const std::string& message) {
        constexpr int is_stereo = 1;
        constexpr int has_highlights = 4;
        constexpr int full_separation = 128;
        const Rules& rules = setup_.rules;
        const Layout& layout = module_.layout;
        const Pattern& first = module_.song.pattern_at(0);
        out_.append("IMPM");
        out_.add_name(module_.song.title, name_size, losses_);
        out_.add({0, std::min(first.rows_per_beat, 255), std::min(first.rows_per_bar, 255)});
        out_.add16({static_cast<int>(layout.orders.size()) + 1, static_cast<int>(instruments),
                    static_cast<int>(samples_.size()), static_cast<int>(layout.patterns.size()),
                    version, version,
                    is_stereo | (has_instruments_ ? 4 : 0) |
                        (rules.slides == Rules::Slides::linear ? 8 : 0) |
                        (rules.old_effects ? 0x10 : 0) | (rules.compatible_slides ? 0x20 : 0) |
                        (rules.filter == Rules::Filter::wide ? 0x1000 : 0),
                    has_highlights | (message.empty() ? 0 : 1)});
        out_.add({rules.volume, nearest(128 * setup_.gain * full_gain_, 1, 128), setup_.speed,
                  setup_.tempo, full_separation, 0});
        out_.add16({static_cast<int>(message.size())});
        const std::size_t place = out_.size();
        out_.pad(8);
        std::vector<Channel> channels = setup_.channels;
        channels.resize(Target::channels);
        for (const Channel& channel : channels) {
            constexpr int surround = 100;
            out_.add({(channel.start.surround ? surround : it_pan(channel.start.pan)) |
                      (channel.mute ? 0x80 : 0)});
        }
        for (const Channel& channel : channels) {
            out_.add({channel.start.level});
        }
        for (const int order : layout.orders) {
            out_.add({order});
        }
        out_.add({Layout::end_of_song});
        return place;
    }

    const Module& module_;
    const Setup& setup_;
    Losses& losses_;
    bool has_instruments_;
    double full_gain_ = 1; ///< The zone volume that is written as 64.
    std::vector<SampleHeader> samples_;
    Bytes out_;
};

} // namespace

std::string write_it(const Module& module, Losses& losses) {
    return Writer(module, losses).run();
}

} // namespace midrow::module_export
