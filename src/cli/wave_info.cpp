#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"
#include "wave.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace midrow::cli {
namespace {

double seconds_of(const Sample& sample) {
    return 1.0 * sample.frames() / sample.rate;
}

std::string zone_json(const Zone& zone, int number) {
    const Sample& sample = *zone.sample;
    std::string text = fmt::format(R"("zone": {}, "name": {})", number, quote(sample.name));
    for (const Knob<Zone>& knob : zone_knobs()) {
        if (knob.key == first_foreign_zone_knob) {
            break;
        }
        const double value = knob.get(zone);
        text += fmt::format(", \"{}\": {}", knob.key,
                            knob.scale.words.empty() ? fmt::format("{}", value)
                                                     : quote(knob.scale.text(value)));
    }
    const auto loop = wave::loop_of(zone);
    return fmt::format(
        R"({{{}, "seam": {}, "rate": {}, "channels": {}, "frames": {}, "seconds": {:.6f}, )"
        R"("peak": {:.6f}, "encoding": {}, "bytes": {}}})",
        text, loop ? fmt::format("{:.4f}", wave::seam_of(sample, *loop)) : "null", sample.rate,
        std::max(sample.channels, sample.stored.channels), sample.frames(), seconds_of(sample),
        wave::peak_of(sample), quote(sample.stored.encoding), sample.stored.base64.size() / 4 * 3);
}

void print_json(const LoadedInstrument& loaded, const std::vector<int>& chosen) {
    const Instrument& instrument = loaded.instrument;
    std::string zones;
    for (const int index : chosen) {
        zones += fmt::format("{}\n    {}", zones.empty() ? "" : ",",
                             zone_json(instrument.sampler->zones[index], index + 1));
    }
    std::vector<std::string> warnings;
    std::ranges::transform(loaded.warnings, std::back_inserter(warnings), quote);
    fmt::print(
        "{{\n  \"name\": {},\n  \"description\": {},\n  \"format\": \"{}\",\n  \"voice\": \"{}\",\n"
        "  \"zones\": [{}\n  ],\n  \"warnings\": [{}]\n}}\n",
        quote(instrument.name), quote(instrument.description), loaded.is_sfz ? "sfz" : "instrument",
        voice_names[static_cast<int>(instrument.voice)], zones, fmt::join(warnings, ", "));
}

void print_zone(const Zone& zone, int number) {
    const Sample& sample = *zone.sample;
    const auto loop = wave::loop_of(zone);
    fmt::print(
        "{:>4}  {} {:<+4.0f} {} {}  {:>3}-{:<3} {:>7.3f} {:>6} {:>2} {:>6.1f}  {:<7} {:<13} {}\n",
        number, note_name(zone.root), zone.tune, note_name(zone.low_key), note_name(zone.high_key),
        zone.low_velocity, zone.high_velocity, seconds_of(sample), sample.rate,
        std::max(sample.channels, sample.stored.channels),
        std::round(200 * std::log10(wave::peak_of(sample))) / 10 + 0.0, sample.stored.encoding,
        loop ? fmt::format("{}-{}", loop->start, loop->end) : "none", printable(sample.name));
}

} // namespace

void wave_info(const WaveTarget& target, bool json) {
    const LoadedInstrument loaded = load_instrument(target.file);
    const Instrument& instrument = loaded.instrument;
    const std::vector<int> chosen = chosen_zones(target, *instrument.sampler);
    if (json) {
        print_json(loaded, chosen);
        return;
    }
    fmt::print("name:        {}\n", printable(instrument.name));
    if (!instrument.description.empty()) {
        fmt::print("description: {}\n", printable(instrument.description));
    }
    fmt::print("voice:       {}\nzones:       {}\n",
               voice_names[static_cast<int>(instrument.voice)], instrument.sampler->zones.size());
    if (!chosen.empty()) {
        fmt::print("\nZone  Root     Keys    Velocity Seconds   Rate Ch   Peak  Stored  Loop       "
                   "   Sample\n");
    }
    for (const int index : chosen) {
        print_zone(instrument.sampler->zones[index], index + 1);
    }
}

} // namespace midrow::cli
