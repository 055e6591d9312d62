#include "midrow/edit/structure.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow {
namespace {

void require_room(std::size_t count, int limit, std::string_view things) {
    if (std::cmp_greater_equal(count, limit)) {
        throw std::runtime_error(fmt::format("a song holds at most {} {}", limit, things));
    }
}

void require_another(std::size_t count, std::string_view thing) {
    if (count <= 1) {
        throw std::runtime_error(fmt::format("the last {} stays", thing));
    }
}

std::vector<Block> every_pattern(const Song& song) {
    std::vector<Block> blocks(song.patterns.size());
    for (int pattern = 0; pattern < std::ssize(blocks); ++pattern) {
        blocks[pattern] = whole_pattern(song, pattern);
    }
    return blocks;
}

bool has_jump(const Pattern& pattern) noexcept {
    for (int row = 0; row < pattern.rows(); ++row) {
        for (const Cell& cell : pattern.row(row)) {
            if (cell.effects[0].letter == 'B' || cell.effects[1].letter == 'B') {
                return true;
            }
        }
    }
    return false;
}

void renumber_orders(Song& song, const std::function<int(int)>& renumber) {
    for (Cue& cue : song.cues) {
        cue.position.order = renumber(cue.position.order);
    }
    std::vector<Block> blocks = every_pattern(song);
    std::erase_if(blocks,
                  [&](const Block& block) { return !has_jump(*song.patterns[block.pattern]); });
    edit_cells(song, blocks, [&](Cell& cell) {
        for (Effect& effect : cell.effects) {
            effect.value =
                effect.letter == 'B' ? std::min(renumber(effect.value), 0xFF) : effect.value;
        }
    });
}

/// Adds a place at `index` or takes it away, if the list reaches that far.
template <typename Item>
void splice(std::vector<Item>& items, int index, bool adds) {
    if (index < std::ssize(items) && adds) {
        items.emplace(items.begin() + index);
    } else if (index < std::ssize(items)) {
        items.erase(items.begin() + index);
    }
}

void splice_track(Song& song, int track, bool adds) {
    const int change = adds ? 1 : -1;
    for (int number = 0; number < std::ssize(song.patterns); ++number) {
        edit_pattern(song, number, [&](Pattern& pattern) {
            if (track >= pattern.tracks() + (adds ? 1 : 0)) {
                return;
            }
            const int tracks = std::max(pattern.tracks() + change, 1);
            pattern.resize(pattern.rows(), std::max(tracks, pattern.tracks()));
            for (int row = 0; row < pattern.rows(); ++row) {
                std::vector<Cell> cells(pattern.row(row).begin(), pattern.row(row).end());
                splice(cells, track, adds);
                pattern.set_row(row, std::move(cells));
            }
            pattern.resize(pattern.rows(), tracks);
        });
    }
    splice(song.tracks, track, adds);
    song.tracks.resize(std::min<std::size_t>(song.tracks.size(), max_tracks));
    const auto renumber = [&](auto& tracks) {
        std::erase_if(tracks, [&](int one) { return adds ? one == max_tracks - 1 : one == track; });
        for (auto& one : tracks) {
            one += one >= track ? change : 0;
        }
    };
    edit_lane_events(song, [&](LaneEvent& event) { renumber(event.waiting_tracks); });
    for (Cue& cue : song.cues) {
        renumber(cue.tracks);
    }
}

} // namespace

void edit_lane_events(Song& song, const std::function<void(LaneEvent&)>& edit) {
    const auto edited = [&](std::span<const LaneEvent> events) {
        Lane lane(events.begin(), events.end());
        std::ranges::for_each(lane, std::cref(edit));
        return lane;
    };
    song.setup = std::make_shared<const Lane>(edited(*song.setup));
    for (int number = 0; number < std::ssize(song.patterns); ++number) {
        edit_pattern(song, number,
                     [&](Pattern& pattern) { pattern.set_lane(edited(pattern.lane())); });
    }
}

void insert_order(Song& song, int order, int pattern) {
    require_room(song.orders.size(), max_orders, "orders");
    const int count = song.order_count();
    song.orders.insert(song.orders.begin() + order, pattern);
    renumber_orders(song, [=](int old) { return old >= order && old < count ? old + 1 : old; });
}

void delete_order(Song& song, int order) {
    require_another(song.orders.size(), "order");
    splice(song.orders, order, false);
    renumber_orders(song, [order](int old) { return old > order ? old - 1 : old; });
}

void swap_orders(Song& song, int first, int second) {
    std::swap(song.orders[first], song.orders[second]);
    renumber_orders(song, [=](int old) {
        return old == first ? second : old == second ? first : old;
    });
}

int add_pattern(Song& song, PatternPtr pattern) {
    require_room(song.patterns.size(), max_patterns, "patterns");
    song.patterns.push_back(std::move(pattern));
    return static_cast<int>(song.patterns.size()) - 1;
}

PatternPtr blank_like(const Pattern& model) {
    Pattern pattern(model.rows(), model.tracks());
    pattern.speed = model.speed;
    pattern.rows_per_beat = model.rows_per_beat;
    pattern.rows_per_bar = model.rows_per_bar;
    return std::make_shared<const Pattern>(std::move(pattern));
}

void delete_pattern(Song& song, int pattern) {
    require_another(song.patterns.size(), "pattern");
    for (int order = song.order_count() - 1; order >= 0 && song.order_count() > 1; --order) {
        if (song.orders[order] == pattern) {
            delete_order(song, order);
        }
    }
    splice(song.patterns, pattern, false);
    for (int& number : song.orders) {
        number = number >= pattern ? std::max(number - 1, 0) : number;
    }
}

void insert_track(Song& song, int track) {
    require_room(song.track_count(), max_tracks, "tracks");
    splice_track(song, track, true);
}

void delete_track(Song& song, int track) {
    require_another(song.track_count(), "track");
    splice_track(song, track, false);
}

int add_instrument(Song& song, const Instrument& instrument) {
    require_room(song.instruments.size(), max_instruments, "instruments");
    song.instruments.push_back(instrument);
    return static_cast<int>(song.instruments.size());
}

void delete_instrument(Song& song, int number) {
    require_another(song.instruments.size(), "instrument");
    const std::vector<Block> blocks = every_pattern(song);
    // The note ended the one before it, and its effects may steer the song.
    edit_notes(song, blocks, [number](Cell& cell, int instrument) {
        if (instrument == number) {
            cell = {.note = off_note, .delay = cell.delay, .effects = cell.effects};
        }
    });
    edit_cells(song, blocks, [number](Cell& cell) {
        if (cell.instrument == number) {
            cell.instrument.reset();
        } else if (cell.instrument > number) {
            --*cell.instrument;
        }
    });
    splice(song.instruments, number - 1, false);
}

void delete_port(Song& song, int port) {
    require_another(song.ports.size(), "port");
    const auto renumber = [port](int old) { return old >= port ? std::max(old - 1, 0) : old; };
    splice(song.ports, port, false);
    for (Instrument& instrument : song.instruments) {
        instrument.port = renumber(instrument.port);
    }
    edit_lane_events(song, [&](LaneEvent& event) { event.port = renumber(event.port); });
}

} // namespace midrow
