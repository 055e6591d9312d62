#include "bank.hpp"

#include <fmt/format.h>

namespace midrow::module_export {
namespace {

using Layer = std::vector<Zone>;

bool has_room(const Layer& layer, const Zone& zone, const Target& target) {
    int samples = 1;
    for (auto other = layer.begin(); other != layer.end(); ++other) {
        if (other->low_key <= zone.high_key && zone.low_key <= other->high_key) {
            return false;
        }
        const auto shares = [&](const Zone& one) { return share_sample(one, *other); };
        samples += shares(zone) || std::any_of(layer.begin(), other, shares) ? 0 : 1;
    }
    return samples <= target.instrument_samples;
}

std::vector<Layer> deal_zones(const std::vector<Zone>& zones, const Target& target) {
    std::vector<Layer> layers(1);
    for (const Zone& zone : zones) {
        const auto found = std::ranges::find_if(
            layers, [&](const Layer& layer) { return has_room(layer, zone, target); });
        (found == layers.end() ? layers.emplace_back() : *found).push_back(zone);
    }
    return layers;
}

int shift_for(int key, const Target& target) noexcept {
    constexpr int two_octaves = 24;
    return key < target.low_key ? two_octaves : key > target.high_key ? -two_octaves : 0;
}

} // namespace

bool share_sample(Zone one, const Zone& other) {
    one.low_key = other.low_key;
    one.high_key = other.high_key;
    return one.sample.get() == other.sample.get() && one == other;
}

double rate_at(const Zone& zone, double key) noexcept {
    return zone.sample->rate * std::exp2((key - zone.root + zone.tune / 100) / 12);
}

double seconds_to_run_out(const Zone& zone, double key) noexcept {
    constexpr double for_ever = 1e9;
    return zone.loop != LoopKind::none || zone.sustain_loop != LoopKind::none
               ? for_ever
               : zone.sample->frames() / rate_at(zone, key);
}

Bank::Tempo usual_tempo(std::span<const TimedRow> rows, std::span<const Pace> paces) {
    std::vector<double> of_song(rows.size());
    std::vector<double> of_module(paces.size());
    std::ranges::transform(rows, of_song.begin(), &TimedRow::bpm);
    std::ranges::transform(paces, of_module.begin(), &Pace::tempo);
    return {usual_of(of_song, 125), usual_of(of_module, 125)};
}

Bank::Bank(std::vector<Sound> sounds, Tempo tempo, const Job& job)
    : job_(job), sounds_(std::move(sounds)) {
    for (Sound& sound : sounds_) {
        Instrument& instrument = sound.instrument;
        Sampler sampler = fit_sampler(*instrument.sampler, tempo, job);
        for (Zone& zone : sampler.zones) {
            zone.tune += instrument.finetune;
            zone.volume *= std::pow(10, instrument.strip.level / 20);
        }
        layers_.push_back(deal_zones(sampler.zones, job.target));
        instrument.sampler = std::move(sampler);
        if (std::ssize(uses_) < job.target.instruments) {
            uses_.push_back({static_cast<int>(uses_.size())});
        }
    }
}

std::optional<int> Bank::number_of(Use use) {
    auto found = std::ranges::find(uses_, use);
    if (found == uses_.end() && std::ssize(uses_) < job_.target.instruments) {
        found = uses_.insert(found, use);
    } else if (found == uses_.end()) {
        found = std::ranges::find_if(uses_, [&](Use old) { return !sounds_[old.sound].is_played; });
        if (found == uses_.end()) {
            return std::nullopt;
        }
        *found = use;
    }
    return found - uses_.begin() + 1;
}

std::vector<Placement> Bank::place(int sound, int key, int velocity) {
    key = std::clamp(key, 0, 127);
    sounds_[sound].is_played = true;
    const int shift = shift_for(key, job_.target);
    const int volume = volume_of_velocity(sounds_[sound].instrument.volume);
    std::vector<Placement> placements;
    bool sounds = false;
    const auto add = [&](int layer, const Zone& zone) {
        sounds = true;
        if (const auto number = number_of({sound, layer, shift})) {
            placements.push_back(
                {*number, key + shift, zone, nearest(volume * zone.strength / 100)});
        } else {
            job_.losses.add(
                "note", fmt::format("of instruments beyond the first {}", job_.target.instruments));
        }
    };
    for (int layer = 0; layer < std::ssize(layers_[sound]); ++layer) {
        for (const Zone& zone : layers_[sound][layer]) {
            if (zone.plays(key, velocity)) {
                add(layer, zone);
            }
        }
    }
    if (!sounds) {
        add(0, {});
    }
    return placements;
}

std::optional<int> Bank::number_of_copy(Use use) {
    // Notes that have no instrument yet must still find one.
    const bool has_room = std::ssize(uses_) < job_.target.instruments * 3 / 4;
    return has_room || std::ranges::find(uses_, use) != uses_.end() ? number_of(use) : std::nullopt;
}

std::optional<int> Bank::panned(int number, int pan) {
    constexpr int step = 16;
    Use use = uses_[number - 1];
    // In IT a copy shares its samples only if the pan is the instrument's, and not theirs.
    const auto& zones = layers_[use.sound][use.layer];
    if (job_.target.is_it() && std::ranges::any_of(zones, [&](const Zone& zone) {
            return zone.pan != zones.front().pan;
        })) {
        return std::nullopt;
    }
    use.pan = (pan + step / 2) / step * step;
    return number_of_copy(use);
}

std::optional<int> Bank::starting_at(int number, int tick) {
    Use use = uses_[number - 1];
    // Later ticks are rounded, by less than can be heard, to need fewer copies.
    const int step = 1 + tick / 16;
    use.first_tick = tick / step * step;
    return number_of_copy(use);
}

bool Bank::is_one_to_one() const noexcept {
    return uses_.size() == sounds_.size() &&
           std::ranges::all_of(layers_, [](const auto& layers) { return layers.size() == 1; });
}

std::vector<Instrument> Bank::instruments() const {
    std::vector<Instrument> list;
    for (const Use& use : uses_) {
        Instrument& instrument = list.emplace_back(sounds_[use.sound].instrument);
        Sampler sampler = *instrument.sampler;
        sampler.zones = layers_[use.sound][use.layer];
        for (Zone& zone : sampler.zones) {
            zone.low_key = std::max(zone.low_key + use.shift, job_.target.low_key);
            zone.high_key = std::min(zone.high_key + use.shift, job_.target.high_key);
            zone.root += use.shift;
            if (use.pan) {
                zone.sets_pan = true;
                zone.pan = nearest((*use.pan - centre_pan) * 100.0 / centre_pan);
            }
        }
        std::erase_if(sampler.zones, [](const Zone& zone) { return zone.low_key > zone.high_key; });
        for (Envelope& envelope : sampler.envelopes) {
            skip_start(envelope, use.first_tick, job_.target);
        }
        instrument.sampler = std::move(sampler);
    }
    // An import makes these up for the numbers that cells name, and would do so again.
    while (list.size() > 1 && list.back().name.empty() && list.back().sampler->zones.empty() &&
           list.back().volume == 0) {
        list.pop_back();
    }
    for (int sound = 0; sound < std::ssize(sounds_); ++sound) {
        const bool is_gone = std::ranges::find(uses_, sound, &Use::sound) == uses_.end();
        job_.losses.add("instrument", fmt::format("beyond the first {}", job_.target.instruments),
                        is_gone ? 1 : 0);
    }
    return list;
}

} // namespace midrow::module_export
