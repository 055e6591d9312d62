#include "midrow/synth/kit.hpp"

#include "soundfont/font_player.hpp"

#include <set>

namespace midrow {
namespace {

FontShelf::Need need_of(const Instrument& instrument) {
    return {instrument.voice == Instrument::Voice::soundfont ? instrument.soundfont : "",
            instrument.port};
}

} // namespace

std::vector<FontShelf::Need> FontShelf::needs(const Song& song, StandIns stand_ins) {
    std::set<Need> found;
    for (const Instrument& instrument : song.instruments) {
        if (sounds_here(instrument, stand_ins) && !instrument.has_own_sound()) {
            found.insert(need_of(instrument));
        }
    }
    return {found.begin(), found.end()};
}

std::shared_ptr<FontPlayer> FontShelf::open(const std::string& name, const FontSearch& search) {
    const std::filesystem::path path = find_font(name, search);
    auto player = FontPlayer::open(path, rate_, on_demand_);
    if (name.empty()) {
        std::error_code ignored;
        general_midi_name_ = std::filesystem::weakly_canonical(path, ignored).filename().string();
    }
    return player;
}

std::vector<std::string> FontShelf::stock(const std::vector<Need>& needs,
                                          const FontSearch& search) {
    auto old = std::exchange(players_, {});
    const FontSearch old_search = std::exchange(search_, search);
    if (old_search.general_midi != search.general_midi) {
        general_midi_name_.clear();
        std::erase_if(old, [](const auto& entry) { return entry.first.first.empty(); });
    }
    if (old_search.song_folder != search.song_folder) {
        std::erase_if(old, [](const auto& entry) { return !entry.first.first.empty(); });
    }
    std::set<std::string> news;
    for (std::vector<Need> left = needs; !left.empty();) {
        const Need need = left.back();
        left.pop_back();
        if (players_.contains(need)) {
            continue;
        }
        auto& player = players_[need];
        try {
            player = old.contains(need) ? old[need] : open(need.first, search);
        } catch (const std::runtime_error& error) {
            news.insert(std::string(error.what()) + (need.first.empty()
                                                         ? "; chip voices stand in"
                                                         : "; General MIDI stands in"));
        }
        if (!player) {
            left.emplace_back("", need.second);
        }
    }
    return {news.begin(), news.end()};
}

Kit FontShelf::kit_for(SongPtr song) const {
    Kit kit{std::move(song)};
    for (const auto& [need, player] : players_) {
        if (player) {
            kit.fonts.push_back({need.second, player});
        }
    }
    for (int number = 1; number <= std::ssize(kit.song->instruments); ++number) {
        const Instrument& instrument = *kit.song->instrument(number);
        for (const Need& need : {Need("", instrument.port), need_of(instrument)}) {
            if (const auto found = players_.find(need);
                found != players_.end() && found->second && !instrument.has_own_sound()) {
                kit.font_of_instrument[number] = found->second.get();
            }
        }
    }
    return kit;
}

} // namespace midrow
