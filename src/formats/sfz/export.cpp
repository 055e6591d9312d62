#include "midrow/formats/wave_edit.hpp"
#include "midrow/song/text.hpp"
#include "sfz.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace midrow::sfz {
namespace {

/// Nothing can be quoted, so what would end the value must go.
std::string label_of(std::string_view name) {
    std::string label = printable(name);
    std::ranges::replace_if(
        label,
        [](char each) { return std::string_view("=</$\"").find(each) != std::string_view::npos; },
        '_');
    return label;
}

std::string loop_text(const Zone& zone, const Sampler& sampler, Losses& losses) {
    const auto loop = wave::loop_of(zone);
    const bool ignores_end = sampler.note_off == Sampler::NoteOff::ignore;
    if (!loop) {
        return ignores_end ? " loop_mode=one_shot" : " loop_mode=no_loop";
    }
    losses.add("loop", "beside a sustain loop",
               loop->is_sustain && zone.loop != LoopKind::none ? 1 : 0);
    losses.add("looped zone", "that ignored note-offs", ignores_end ? 1 : 0);
    // SFZ's end is the last frame that plays.
    return fmt::format(" loop_mode={} loop_start={} loop_end={}{}",
                       loop->is_sustain ? "loop_sustain" : "loop_continuous", loop->start,
                       loop->end - 1,
                       loop->kind == LoopKind::ping_pong ? " loop_type=alternate" : "");
}

std::string region_text(const Zone& zone, const Instrument& instrument, Losses& losses) {
    // The instrument's tuning moves a note before its zone is chosen.
    const int low = zone.low_key == 0 ? 0 : zone.low_key - instrument.tune;
    const int high = zone.high_key == 127 ? 127 : zone.high_key - instrument.tune;
    std::string text = low > 127 || high < 0 ? "lokey=-1 hikey=-1"
                                             : fmt::format("lokey={} hikey={}", std::max(low, 0),
                                                           std::min(high, 127));
    text += fmt::format(" pitch_keycenter={}", zone.root);
    const auto add = [&](std::string_view name, double value, double usual) {
        text += value == usual ? "" : fmt::format(" {}={}", name, std::round(value * 1e6) / 1e6);
    };
    add("lovel", zone.low_velocity, 0);
    add("hivel", zone.high_velocity, 127);
    const double cents = zone.tune + instrument.finetune + 100 * instrument.tune;
    add("transpose", std::trunc(cents / 100), 0);
    add("tune", std::fmod(cents, 100), 0);
    const Envelope& envelope = instrument.sampler->envelopes[Sampler::volume];
    const double top = envelope.points.empty()
                           ? 100
                           : std::ranges::max(envelope.points, {}, &Envelope::Point::value).value;
    add("volume",
        std::max(20 * std::log10(zone.volume / 100 * top / 100), -144.0) + instrument.strip.level,
        0);
    add("pan", std::clamp(zone.pan + instrument.strip.pan, -100, 100), 0);
    if (instrument.sampler->vibrato_depth > 0) {
        add("pitchlfo_depth", instrument.sampler->vibrato_depth * (zone.vibrato / 100),
            instrument.sampler->vibrato_depth);
    }
    return text + loop_text(zone, *instrument.sampler, losses);
}

/// Whatever shapes the sound after the sampler.
bool has_effects(const Instrument& instrument) {
    Instrument bare;
    bare.strip = {.level = instrument.strip.level, .pan = instrument.strip.pan};
    Instrument rest = instrument;
    const auto forget = [&](auto... members) { ((rest.*members = bare.*members), ...); };
    forget(&Instrument::name, &Instrument::description, &Instrument::voice, &Instrument::volume,
           &Instrument::tune, &Instrument::finetune, &Instrument::port, &Instrument::channel,
           &Instrument::channel_count, &Instrument::bank, &Instrument::bank_lsb,
           &Instrument::program, &Instrument::bend_range, &Instrument::soundfont, &Instrument::chip,
           &Instrument::sampler);
    return rest != bare;
}

} // namespace

std::vector<NewFile> export_instrument(const Instrument& instrument,
                                       const std::filesystem::path& path, Losses& losses) {
    if (instrument.voice != Instrument::Voice::sampler) {
        throw std::runtime_error(fmt::format("SFZ holds only samplers; save this instrument as {}",
                                             instrument_extension));
    }
    const Sampler& sampler = *instrument.sampler;
    std::vector<Zone> zones = sampler.zones;
    losses.add("zone", "with no sample",
               static_cast<long>(std::erase_if(
                   zones, [](const Zone& zone) { return zone.sample->values.empty(); })));
    losses.add("instrument's effects and routing", "", has_effects(instrument) ? 1 : 0);
    std::vector<NewFile> files = sample_files(zones, sample_folder(path), std::nullopt, losses);
    std::string text = fmt::format("{}\n", signature);
    for (const std::string_view line : split(instrument.description, '\n')) {
        text += instrument.description.empty() ? "" : fmt::format("// {}\n", printable(line));
    }
    text += "\n<global>\n";
    text +=
        instrument.name.empty() ? "" : fmt::format("global_label={}\n", label_of(instrument.name));
    // One point makes the curve a straight line, as a tracker's is.
    text += "amp_velcurve_127=1\n" + write_playback(sampler, losses);
    for (std::size_t index = 0; index < zones.size(); ++index) {
        const std::filesystem::path& file = files[index].path;
        text +=
            fmt::format("\n<region> sample={}/{}\n{}\n", file.parent_path().filename().string(),
                        file.filename().string(), region_text(zones[index], instrument, losses));
    }
    files.push_back({path, std::move(text)});
    return files;
}

} // namespace midrow::sfz
