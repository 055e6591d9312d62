#ifdef MIDROW_HAS_XMP
#include "draft.hpp"

#include <cmath>

namespace midrow::modules {
namespace {

/// How libxmp plays a format, which its interface does not tell. Others are played as on an Amiga.
struct Kind {
    std::string_view name; ///< The start of libxmp's.
    Tracker style;
    int rate;
    bool is_linear = false;
    bool has_fine_slides = false;
    Rules::EarlySlides early_slides = Rules::EarlySlides::none;
};

using enum Tracker;
using Early = Rules::EarlySlides;

constexpr auto kinds = std::to_array<Kind>({
    {"Impulse Tracker", impulse_tracker, pc_rate, true, true},
    {"Fast Tracker II", fasttracker, pc_rate, true},
    {"Scream Tracker 3", scream_tracker, pc_rate, false, true},
    {"Scream Tracker 2", scream_tracker, pc_rate, false, true, Early::volume},
    {"STMIK", scream_tracker, pc_rate, false, true, Early::volume},
    {"Poly Tracker", scream_tracker, pc_rate, false, true},
    {"Liquid Tracker", scream_tracker, pc_rate, false, true},
    {"Imago Orpheus", fasttracker, pc_rate, true, true},
    {"Galaxy Music System", fasttracker, pc_rate, true, true},
    {"Real Tracker", fasttracker, pc_rate, true, true},
    {"Digitrakker", fasttracker, pc_rate, false, true},
    {"DigiBooster Pro", fasttracker, pc_rate, false, true},
    {"DSMI", protracker, pc_rate, false, true},
    {"General Digital Music", protracker, pc_rate, false, true},
    {"Epic MegaGames", protracker, pc_rate},
    {"Protracker Studio", protracker, pc_rate},
    {"Digital Tracker", protracker, pc_rate},
    {"Megatracker", protracker, pc_rate},
    {"Ultra Tracker", protracker, pc_rate},
    {"Multitracker", protracker, pc_rate},
    {"Composer 669", protracker, pc_rate, false, false, Early::all},
    {"Funktracker", protracker, amiga_rate, true},
    {"MED 2.10/OctaMED", protracker, pc_rate, false, false, Early::all},
    {"OctaMED", protracker, pc_rate, false, false, Early::all},
    {"MED", protracker, amiga_rate, false, false, Early::all},
    {"", protracker, amiga_rate},
});

} // namespace

void set_level(Draft& draft, double gain) {
    draft.song.mix.level = std::clamp(std::round(2000 * std::log10(gain)) / 100, -60.0, 24.0);
}

void set_pan(Draft& draft, int track, int pan) {
    draft.song.track_to_change(track).start.pan = (std::clamp(pan, 0, 256) - 128) * 100.0 / 128;
}

void check_length(Draft& draft, const DraftSample& sample, std::size_t frames) {
    // Many whole files are a few bytes short.
    constexpr std::size_t slack = 8;
    if (sample.sample.frames() + slack < frames) {
        draft.losses.add("sample", "cut short or missing in the file");
    }
}

void set_loop(Zone& zone, LoopKind kind, std::size_t start, std::size_t end, int frames) {
    end = std::min<std::size_t>(end, frames);
    const bool loops = kind != LoopKind::none && start < end;
    zone.loop = loops ? kind : LoopKind::none;
    zone.loop_start = loops ? static_cast<int>(start) : 0;
    zone.loop_end = loops ? static_cast<int>(end) : 0;
}

void settle_defaults(Draft& draft) {
    const xmp_module& head = draft.head;
    const Kind& kind = *std::ranges::find_if(
        kinds, [&](const Kind& each) { return draft.kind.starts_with(each.name); });
    Rules& rules = draft.song.rules = rules_of(kind.style);
    rules.quirks = false;
    rules.slides = kind.is_linear ? Rules::Slides::linear : Rules::Slides::amiga;
    rules.memory = kind.style == scream_tracker                       ? Rules::Memory::paired
                   : kind.has_fine_slides && kind.style == protracker ? Rules::Memory::separate
                                                                      : rules.memory;
    rules.fine_slides = kind.has_fine_slides;
    rules.early_slides = kind.early_slides;
    rules.pan_law = Rules::PanLaw::linear;
    rules.restart = std::max(head.rst, 0);
    rules.volume = std::clamp(head.gvl, 0, 128) * (kind.style == impulse_tracker ? 1 : 2);
    rules.volume = std::min(rules.volume, Rules::full_volume);
    draft.has_markers = kind.style == scream_tracker || kind.style == impulse_tracker;
    draft.song.speed = std::clamp(head.spd, 1, max_speed);
    draft.song.bpm = head.bpm * draft.tempo_factor;
    set_level(draft, std::clamp(2.0 / std::max(head.chn, 1), 0.25, 1.0));
    for (int track = 0; track < head.chn; ++track) {
        // libxmp's Amiga channels are hard left and right, which is tiring on headphones.
        const int pan = head.xxc[track].pan;
        const bool is_amiga = kind.rate == amiga_rate && (pan == 0 || pan == 255);
        set_pan(draft, track, is_amiga ? 64 + (pan + 1) / 2 : pan);
        draft.song.tracks[track].mute = (head.xxc[track].flg & XMP_CHANNEL_MUTE) != 0;
        draft.song.tracks[track].start.level = std::clamp(head.xxc[track].vol, 0, 64);
    }
    for (DraftSample& sample : draft.samples) {
        sample.sample.rate = kind.rate;
    }
    for (DraftInstrument& instrument : draft.instruments) {
        instrument.gain = static_cast<double>(instrument.head.vol) / draft.volume_base;
        for (xmp_subinstrument& part : instrument.parts) {
            part.pan = kind.style == fasttracker || kind.style == impulse_tracker ? part.pan : -1;
        }
    }
}

} // namespace midrow::modules
#endif
