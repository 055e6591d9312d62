#ifdef MIDROW_HAS_XMP
#include "draft.hpp"

namespace midrow::modules {
namespace {

constexpr int sample_count = 31;
constexpr std::size_t length_place = 950;
constexpr std::size_t tag_place = 1080;
constexpr const char* encoding = "ISO-8859-1";

struct SampleHead {
    static constexpr std::size_t size = 30;

    SampleHead(Bytes file, int index) : place(20 + index * size), bytes(file.from(place)) {}

    [[nodiscard]] int frames() const { return 2 * bytes.amiga_word(22); }
    [[nodiscard]] int volume() const { return std::min(bytes.byte(25), 64); }
    [[nodiscard]] int loop_start() const { return 2 * bytes.amiga_word(26); }
    [[nodiscard]] int loop_frames() const { return 2 * bytes.amiga_word(28); }

    std::size_t place;
    Bytes bytes;
};

void amend_sample(const SampleHead& head, int index, Draft& draft) {
    DraftSample& sample = draft.samples[index];
    DraftInstrument& instrument = draft.instruments[index];
    instrument.name = sample.sample.name = head.bytes.text(0, 22, encoding);
    instrument.parts.resize(1, {.vol = head.volume(), .gvl = 64, .pan = -1, .sid = index});
    check_length(draft, sample, head.frames());
    const int frames = head.frames();
    const int length = head.loop_frames();
    // Soundtracker counted a loop's start in bytes.
    const bool is_halved =
        head.loop_start() + length > frames && head.loop_start() / 2 + length <= frames;
    const int start = head.loop_start() / (is_halved ? 2 : 1);
    // A tiny loop at the start of a longer sample is how some editors say "no loop".
    const bool is_sham =
        length < 4 || (start == 0 && length <= 8 && frames > length && draft.head.chn == 4);
    set_loop(sample.loops, is_sham ? LoopKind::none : LoopKind::forward, start, start + length,
             sample.sample.frames());
    if (frames <= 2) {
        sample.sample.values.clear();
    }
}

/// What the patterns give away about the tracker that made them.
struct Clues {
    bool keeps_to_amiga = true;
    bool suits_noisetracker = true;
    int highest_pan = 0;
    bool pans_left = false;
    bool pans_far_right = false;
    bool has_slow_tempo = false;
    bool has_speed_with_tempo = false;
    bool swaps_samples = false;

    void read_effect(Effect effect) {
        const int value = effect.value;
        const bool is_tempo = effect.letter == 'F' && value >= 0x20;
        suits_noisetracker = suits_noisetracker && !is_tempo && effect.letter != 'E' &&
                             (effect.letter < '7' || effect.letter > '9');
        has_slow_tempo = has_slow_tempo || (is_tempo && value < 100);
        if (effect.letter == '8') {
            highest_pan = std::max(highest_pan, value);
            pans_left = pans_left || value < 0x80;
            pans_far_right = pans_far_right || (value > 0x8F && value != 0xA4);
        } else if (effect.is('E', 8)) {
            highest_pan = std::max(highest_pan, effect.low() << 4);
        }
    }

    void read(const DraftPattern& pattern) {
        std::array<std::pair<int, int>, XMP_MAX_CHANNELS> last_and_swaps{};
        int breaks = 0;
        for (const auto& row : pattern.rows) {
            std::array<bool, 2> paces{};
            for (std::size_t track = 0; track < row.size(); ++track) {
                const Cell& cell = row[track];
                const Effect effect = cell.effects[0];
                read_effect(effect);
                keeps_to_amiga =
                    keeps_to_amiga && (!cell.note || (cell.note >= 48 && cell.note < 84));
                breaks += effect.letter == 'D' ? 1 : 0;
                paces[effect.value >= 0x20 ? 1 : 0] |= effect.letter == 'F';
                auto& [last, swaps] = last_and_swaps[track];
                swaps = cell.note
                            ? 0
                            : swaps + (last != 0 && cell.instrument.value_or(last) != last ? 1 : 0);
                last = cell.instrument.value_or(last);
                swaps_samples = swaps_samples || swaps >= 4;
            }
            has_speed_with_tempo = has_speed_with_tempo || (paces[0] && paces[1]);
        }
        suits_noisetracker = suits_noisetracker && keeps_to_amiga && breaks <= 1;
    }
};

/// libxmp drops every pan, and more in a song that it takes for NoiseTracker's.
void read_effects(Bytes bytes, Draft& draft) {
    std::size_t place = tag_place + 4;
    for (DraftPattern& pattern : draft.patterns) {
        for (int row = 0; row < std::ssize(pattern.rows); ++row) {
            for (int track = 0; track < draft.head.chn; ++track, place += 4) {
                const Effect effect =
                    numbered_effect(bytes.byte(place + 2) & 0xF, bytes.byte(place + 3), draft);
                if (!effect.empty()) {
                    pattern.cell(row, track).effects[0] = effect;
                }
            }
        }
    }
}

Effect settled(Effect effect, const Clues& clues, bool ignores_pan) {
    constexpr int surround = 0xA4;
    if (ignores_pan && (effect.letter == '8' || effect.is('E', 8))) {
        return {};
    }
    if (effect.letter == '8' && clues.pans_left && !clues.pans_far_right &&
        clues.highest_pan >= 0x30) {
        // These count to 80.
        return effect.value == surround
                   ? Effect{'X', 0x91}
                   : Effect{'8', static_cast<std::uint8_t>(std::min(effect.value * 2, 255))};
    }
    return effect.letter == 'D' && clues.suits_noisetracker ? Effect{'D', 0} : effect;
}

} // namespace

std::string prepare_mod(Bytes bytes) {
    std::string copy(bytes.view(0, bytes.size()));
    for (int index = 0; index < sample_count; ++index) {
        const SampleHead head(bytes, index);
        put_byte(copy, head.place + 28, 0);
        put_byte(copy, head.place + 29, 1);
    }
    put_byte(copy, length_place, std::min(bytes.byte(length_place), 128));
    return copy;
}

void amend_mod(Bytes bytes, Draft& draft) {
    draft.song.title = bytes.text(0, 20, encoding);
    bool has_zero_loop = false;
    for (int index = 0; index < std::min({sample_count, draft.head.smp, draft.head.ins}); ++index) {
        const SampleHead head(bytes, index);
        has_zero_loop = has_zero_loop || (head.frames() > 0 && head.loop_frames() == 0);
        amend_sample(head, index, draft);
    }
    fill_cells(draft, false);
    read_effects(bytes, draft);
    const bool is_usual = bytes.has(tag_place, "M.K.");
    Clues clues{.suits_noisetracker = is_usual || bytes.has(tag_place, "N.T.")};
    for (const DraftPattern& pattern : draft.patterns) {
        clues.read(pattern);
    }
    const int restart = bytes.byte(length_place + 1);
    Rules& rules = draft.song.rules = rules_of(Tracker::protracker);
    rules.quirks = rules.amiga_limits =
        (is_usual || bytes.has(tag_place, "M!K!")) && clues.keeps_to_amiga && !has_zero_loop;
    // On an Amiga 8xx does nothing, and demos used it to keep their pictures in time.
    const bool ignores_pan = rules.quirks && clues.highest_pan < 0x30;
    rules.sample_swap = rules.quirks || clues.swaps_samples;
    rules.one_shot_loops = ignores_pan && restart != 0x7F;
    rules.restart = restart == 0x78 ? 0 : restart;
    draft.may_be_vblank = is_usual && clues.has_slow_tempo && !clues.has_speed_with_tempo;
    for (DraftPattern& pattern : draft.patterns) {
        for (auto& row : pattern.rows) {
            for (Cell& cell : row) {
                cell.effects[0] = settled(cell.effects[0], clues, ignores_pan);
            }
        }
    }
}

} // namespace midrow::modules
#endif
