#ifdef MIDROW_HAS_XMP
#include "draft.hpp"

#include <cmath>

namespace midrow::modules {
namespace {

/// The list of song properties that OpenMPT puts at the end of a file. Most tags are backwards.
class Properties {
public:
    explicit Properties(Bytes bytes)
        : list_(bytes.from(bytes.view(0, bytes.size()).rfind("STPM")).from(4)) {}

    [[nodiscard]] std::optional<Bytes> field(std::string_view tag) const {
        for (std::size_t place = 0; place + 6 < list_.size(); place += 6 + list_.word(place + 4)) {
            if (list_.has(place, tag)) {
                return Bytes(list_.view(place + 6, list_.word(place + 4)));
            }
        }
        return std::nullopt;
    }
    [[nodiscard]] std::optional<int> number(std::string_view tag) const {
        const auto found = field(tag);
        return found ? std::optional(found->word(0)) : std::nullopt;
    }

private:
    Bytes list_;
};

void take_tempo_mode(int mode, Draft& draft) {
    constexpr int ticks_a_second = 1;
    constexpr int true_beats = 2;
    if (mode == ticks_a_second) {
        draft.tempo_factor = 2.5;
    } else if (mode == true_beats) {
        draft.tempo_factor = draft.rows_per_beat * draft.song.speed / 24.0;
        // There, speed only divides a row.
        for (DraftPattern& pattern : draft.patterns) {
            for (auto& row : pattern.rows) {
                for (Cell& cell : row) {
                    Effect& effect = cell.effects[0];
                    if (effect.letter == 'S' || (effect.letter == 'F' && effect.value < 0x20)) {
                        draft.losses.add("speed change", "in OpenMPT's modern tempo mode",
                                         effect.value != draft.song.speed ? 1 : 0);
                        effect = {};
                    }
                }
            }
        }
    }
    draft.song.bpm *= draft.tempo_factor;
}

/// A tag, a size and so many bytes. Sample data is unlikely to hold both a tag and a size that
/// fits.
Bytes find_chunk(Bytes bytes, std::string_view tag, std::size_t step, std::size_t most) {
    const Bytes chunk = bytes.from(bytes.view(0, bytes.size()).rfind(tag));
    const std::size_t size = chunk.long_word(4);
    const bool fits = size % step == 0 && size <= step * most && size + 8 <= chunk.size();
    return Bytes(chunk.view(8, fits ? size : 0));
}

void take_names(Bytes bytes, Draft& draft) {
    constexpr const char* encoding = "CP1252";
    constexpr std::size_t track_size = 20;
    constexpr std::size_t pattern_size = 32;
    const Bytes tracks = find_chunk(bytes, "CNAM", track_size, max_tracks);
    for (std::size_t track = 0; track < draft.song.tracks.size(); ++track) {
        draft.song.tracks[track].name = tracks.text(track * track_size, track_size, encoding);
    }
    const Bytes patterns = find_chunk(bytes, "PNAM", pattern_size, max_patterns);
    for (std::size_t number = 0; number < draft.patterns.size(); ++number) {
        draft.patterns[number].name = patterns.text(number * pattern_size, pattern_size, encoding);
    }
    if (const Bytes text = find_chunk(bytes, "text", 1, 0xFFFF); text.size() > 0) {
        draft.song.description = text.text(0, text.size(), encoding, true);
    }
}

int count_plugins(Bytes bytes) {
    const std::string_view all = bytes.view(0, bytes.size());
    int count = 0;
    for (auto place = all.find("FX"); place != std::string_view::npos;
         place = all.find("FX", place + 2)) {
        // A slot's number and size, and then a VST's or DirectX's mark.
        count += bytes.has(place + 8, "PtsV") || bytes.has(place + 8, "OMXD") ? 1 : 0;
    }
    return count;
}

} // namespace

std::optional<bool> asks_for_quirks(Bytes bytes) {
    const auto flags = Properties(bytes).number(".FSM");
    return flags ? std::optional((*flags & 1) != 0) : std::nullopt;
}

void amend_from_modplug(Bytes bytes, bool has_old_mixer, double gain, Draft& draft) {
    const Properties properties(bytes);
    Song& song = draft.song;
    constexpr int last_old_mixer = 2;
    constexpr double usual_preamp = 48;
    if (const auto mixer = properties.number(".MMP")) {
        has_old_mixer = (*mixer & 0xFF) <= last_old_mixer;
    }
    if (song.rules.style == Tracker::fasttracker) {
        gain *= std::max(properties.number(".APS").value_or(usual_preamp), 1) / usual_preamp;
        song.rules.volume = std::min(properties.number(".VGD").value_or(256), 256) / 2;
    }
    // ModPlug made room for each channel that a song has.
    set_level(draft,
              has_old_mixer ? gain * std::min(2.0 / 3, std::pow(draft.head.chn, -0.32)) : gain);
    song.bpm = std::clamp<double>(properties.number("..TD").value_or(song.bpm), 31, 1000);
    song.rules.restart = properties.number("..PR").value_or(song.rules.restart);
    draft.rows_per_beat =
        std::clamp(properties.number(".BPR").value_or(draft.rows_per_beat), 1, 255);
    draft.rows_per_bar = std::clamp(properties.number(".MPR").value_or(draft.rows_per_bar), 1, 255);
    if (const auto author = properties.field("AUTH")) {
        song.composer = author->text(0, author->size(), "UTF-8");
    }
    take_names(bytes, draft);
    take_tempo_mode(properties.number("..MT").value_or(0), draft);
    draft.losses.add("plugin", "of ModPlug's or OpenMPT's", count_plugins(bytes));
}

} // namespace midrow::modules
#endif
