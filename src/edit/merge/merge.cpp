#include "midrow/edit/merge.hpp"

#include "midrow/song/text.hpp"
#include "parts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <stdexcept>

namespace midrow {
namespace {

using namespace merging;

/// For cells whose instrument does not exist, which must stay silent.
constexpr std::uint8_t nobody = max_instruments;
constexpr int last_jump = 0xFF;

void share_samples(const Song& song, Song& other) {
    std::vector<Shared<Sample>> known = samples_of(song);
    std::map<const Sample*, Shared<Sample>> twins;
    const std::vector<Shared<Sample>> samples = samples_of(other);
    for (const Shared<Sample>& sample : samples) {
        if (const auto twin = std::ranges::find(known, sample); twin != known.end()) {
            twins.emplace(sample.get(), *twin);
        } else {
            known.push_back(sample);
        }
    }
    for (Instrument& instrument : other.instruments) {
        Sampler sampler = *instrument.sampler;
        for (Zone& zone : sampler.zones) {
            if (const auto twin = twins.find(zone.sample.get()); twin != twins.end()) {
                zone.sample = twin->second;
            }
        }
        if (!sampler.zones.empty()) {
            instrument.sampler = std::move(sampler);
        }
    }
}

/// Returns the new number of the instrument that the other song's tracks start with.
std::uint8_t add_instruments(Song& song, Song& other) {
    const std::size_t had = song.instruments.size();
    std::vector<std::size_t> numbers;
    for (const Instrument& instrument : other.instruments) {
        const auto twin = std::ranges::find(song.instruments, instrument);
        numbers.push_back(twin - song.instruments.begin() + 1);
        if (twin == song.instruments.end()) {
            song.instruments.push_back(instrument);
        }
    }
    const std::size_t has = song.instruments.size();
    require_at_most(has, max_instruments, "instruments");
    std::size_t values = 0;
    for (const Shared<Sample>& sample : samples_of(song)) {
        values += sample->values.size();
    }
    require_at_most(values, max_song_sample_values, "sample values");

    const auto silence = [&](Cell& cell) {
        require_at_most(has + 1, max_instruments, "instruments, with one that cells name but lack");
        cell.instrument = nobody;
    };
    change_cells(song, [&](Cell& cell) {
        if (cell.instrument > had && cell.instrument <= has) {
            silence(cell);
        }
    });
    change_cells(other, [&](Cell& cell) {
        if (cell.instrument && other.instrument(*cell.instrument) != nullptr) {
            cell.instrument = numbers[*cell.instrument - 1];
        } else if (cell.instrument) {
            silence(cell);
        }
    });
    // In other trackers a track has none until a cell names one.
    return other.rules.is_foreign() && has < nobody ? nobody : numbers.front();
}

void fit_jumps(Song& song, Song& other) {
    const int first = song.order_count();
    // A jump past the last order ends a song. This one's now leads on, as its last row does.
    change_cells(song, [&](Cell& cell) {
        for (Effect& effect : cell.effects) {
            effect.value = effect.letter == 'B' ? std::min<int>(effect.value, first) : effect.value;
        }
    });
    change_cells(other, [&](Cell& cell) {
        for (Effect& effect : cell.effects) {
            if (effect.letter != 'B') {
                continue;
            }
            if (effect.value >= other.order_count()) {
                effect = {'F', 0};
            } else if (first + effect.value <= last_jump) {
                effect.value += first;
            } else {
                throw std::runtime_error(fmt::format(
                    "nothing was merged: its B{:02X} would have to jump to order {}, and Bxx "
                    "reaches only {}",
                    effect.value, first + effect.value, last_jump));
            }
        }
    });
}

void fit_rules(Song& song, const Song& other, Remarks& remarks) {
    if (!any_cell(song, [](const Cell& cell) { return !cell.empty(); })) {
        // No cell depends on the old ones.
        const int restart = other.rules.restart;
        song.mix = song.mix == Mix{} ? other.mix : song.mix;
        song.rules = other.rules;
        song.rules.restart = restart > 0 ? restart + song.order_count() : 0;
        for (int track = 0; track < std::ssize(other.tracks); ++track) {
            if (song.track(track) == Track{}) {
                song.track_to_change(track) = other.tracks[track];
            }
        }
        return;
    }
    std::vector<std::string_view> keys;
    for (const Knob<Rules>& knob : rules_knobs()) {
        if (knob.get(song.rules) != knob.get(other.rules) && knob.key != "volume") {
            keys.push_back(knob.key);
        }
    }
    if (song.rules.style != other.rules.style) {
        remarks.emplace_back("It was written in another tracker's style and now plays in this "
                             "song's, so effects and volumes may sound different");
    } else if (!keys.empty()) {
        remarks.push_back(fmt::format("It now plays by this song's playback settings for {}",
                                      fmt::join(keys, ", ")));
    }
}

void fit_tracks(Song& song, const Song& other, Remarks& remarks) {
    std::vector<int> unlike;
    const int width = song.track_count();
    for (int track = 0, count = other.track_count(); track < count; ++track) {
        const Track& ours = song.track(track);
        const Track& theirs = other.track(track);
        if (track >= width && ours == Track{} && theirs != Track{}) {
            song.track_to_change(track) = theirs;
        } else if (ours.volume != theirs.volume || ours.mute != theirs.mute ||
                   ours.start != theirs.start) {
            unlike.push_back(track + 1);
        }
    }
    if (!unlike.empty()) {
        remarks.push_back(fmt::format("It takes this song's volume, mute and pan on track {}",
                                      fmt::join(unlike, ", ")));
    }
    const auto lasts = [](Effect effect) {
        return std::string_view("8PMN").find(effect.letter) != std::string_view::npos ||
               effect.is('E', 8);
    };
    if (any_effect(song, lasts) ||
        any_cell(song, [](const Cell& cell) { return cell.pan.has_value(); })) {
        remarks.emplace_back("Pans and track levels set in this song's cells carry on into it");
    }
}

void add_cues(Song& song, const Song& other, Remarks& remarks) {
    std::vector<std::string> taken;
    for (Cue cue : other.cues) {
        if (std::ranges::count(song.cues, lower_case(cue.name),
                               [](const Cue& it) { return lower_case(it.name); }) > 0) {
            taken.push_back(cue.name);
        } else {
            cue.position.order += song.order_count();
            song.cues.push_back(std::move(cue));
        }
    }
    if (!taken.empty()) {
        remarks.push_back(
            fmt::format("Cues whose names are taken were left out: {}", fmt::join(taken, ", ")));
    }
}

} // namespace

Merged merge_song(Song& song, Song other) {
    Song sum = song;
    Merged merged{.first_order = song.order_count()};
    Remarks& remarks = merged.remarks;
    require_at_most(song.orders.size() + other.orders.size(), max_orders, "orders");
    fit_rules(sum, other, remarks);
    fit_routing(sum, other, remarks);
    share_samples(sum, other);
    const std::uint8_t first_instrument = add_instruments(sum, other);
    fit_jumps(sum, other);
    fit_tracks(sum, other, remarks);
    write_opening(sum, other, first_instrument, remarks);
    add_cues(sum, other, remarks);
    if (other.mix != sum.mix) {
        remarks.emplace_back("Its master settings were left out");
    }
    require_at_most(song.patterns.size() + other.patterns.size(), max_patterns, "patterns");
    for (const int pattern : other.orders) {
        sum.orders.push_back(static_cast<int>(song.patterns.size()) + pattern);
    }
    sum.patterns.insert(sum.patterns.end(), other.patterns.begin(), other.patterns.end());
    merged.new_patterns = static_cast<int>(other.patterns.size());
    merged.new_instruments = static_cast<int>(sum.instruments.size() - song.instruments.size());
    song = std::move(sum);
    return merged;
}

} // namespace midrow
