#include "midrow/app/command.hpp"
#include "midrow/song/text.hpp"
#include "wave.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow::cli {
namespace {

struct Setter {
    WaveKey key;
    std::function<void(const std::string&, Instrument&, Sampler&, const wave::Zones&)> set;
};

std::string option_name(std::string_view key) {
    return knob_command("", key).substr(1);
}

template <typename Owner>
WaveKey key_of(const Knob<Owner>& knob) {
    return {option_name(knob.key), fmt::format("{}{}", knob.help, knob.scale.range_text())};
}

template <typename Owner>
double value_of(const Knob<Owner>& knob, const std::string& text) {
    return knob.scale.kind == KnobScale::Kind::note ? wave::parse_note(text)
                                                    : knob.scale.parse(text, option_name(knob.key));
}

std::vector<Setter> all_setters() {
    std::vector<Setter> setters;
    for (const auto& [key, member] :
         {std::pair(WaveKey{"name", "Name the instrument"}, &Instrument::name),
          std::pair(WaveKey{"description", "Describe it, with its author and licence"},
                    &Instrument::description)}) {
        setters.push_back({key, [text = member](const std::string& value, Instrument& instrument,
                                                Sampler&, const wave::Zones&) {
                               instrument.*text = to_utf8(to_characters(value));
                           }});
    }
    setters.push_back(
        {{"sample-name", "Name the zone's sample"},
         [](const std::string& value, Instrument&, Sampler&, const wave::Zones& zones) {
             wave::rename(zones, to_utf8(to_characters(value)));
         }});
    for (const Knob<Zone>& knob : zone_knobs()) {
        if (knob.key == first_foreign_zone_knob) {
            break;
        }
        setters.push_back({key_of(knob), [&knob](const std::string& text, Instrument&, Sampler&,
                                                 const wave::Zones& zones) {
                               const double value = value_of(knob, text);
                               if (zones.empty()) {
                                   throw std::runtime_error(
                                       "the instrument has no zones; `midrow wave add` adds one");
                               }
                               for (Zone* zone : zones) {
                                   knob.set(*zone, value);
                               }
                           }});
    }
    for (const Knob<Sampler>& knob : sampler_knobs()) {
        if (knob.key == first_foreign_sampler_knob) {
            break;
        }
        setters.push_back({key_of(knob), [&knob](const std::string& text, Instrument&,
                                                 Sampler& sampler, const wave::Zones&) {
                               knob.set(sampler, value_of(knob, text));
                           }});
    }
    for (std::size_t target = 0; target < envelope_table.size(); ++target) {
        setters.push_back(
            {{fmt::format("{}-envelope", envelope_table[target].name),
              "Set its points, such as \"0:0 [20:100] 300:0\""},
             [target](const std::string& text, Instrument&, Sampler& sampler, const wave::Zones&) {
                 const KnobScale& scale = envelope_table[target].scale;
                 sampler.envelopes[target] = parse_envelope(text, scale.low, scale.high);
             }});
    }
    return setters;
}

} // namespace

std::vector<WaveKey> wave_keys() {
    std::vector<WaveKey> keys;
    std::ranges::transform(all_setters(), std::back_inserter(keys), &Setter::key);
    return keys;
}

bool set_wave_key(const std::string& key, const std::string& value, Instrument& instrument,
                  Sampler& sampler, const wave::Zones& zones) {
    for (const Setter& setter : all_setters()) {
        if (setter.key.name == option_name(lower_case(key))) {
            setter.set(value, instrument, sampler, zones);
            return true;
        }
    }
    return false;
}

} // namespace midrow::cli
