#ifdef MIDROW_HAS_XMP
#include "draft.hpp"

namespace midrow::modules {
namespace {

constexpr const char* encoding = "CP437";
constexpr std::size_t maker_place = 38;
constexpr std::size_t speed_place = 76;
constexpr std::size_t bpm_place = 78;
constexpr std::size_t sample_head_size = 40;
constexpr std::size_t full_instrument_size = 241;

/// Where the instruments' and the samples' headers are.
struct Places {
    std::vector<std::size_t> instruments;
    std::vector<std::size_t> samples;

    explicit Places(Bytes bytes) {
        const bool is_current = bytes.word(58) >= 0x104;
        std::size_t place = 60 + bytes.long_word(60);
        for (int left = is_current ? std::min(bytes.word(70), 256) : 0; left > 0; --left) {
            place += bytes.long_word(place) + bytes.word(place + 7);
        }
        for (int left = std::min(bytes.word(72), 256); left > 0 && place + 29 <= bytes.size();
             --left) {
            instruments.push_back(place);
            const int count = std::min(bytes.word(place + 27), 32);
            place += bytes.long_word(place);
            std::size_t data = 0;
            for (int index = 0; index < count; ++index, place += sample_head_size) {
                const bool is_packed = bytes.byte(place + 17) == 0xAD;
                samples.push_back(place);
                data += is_packed ? 16 + (bytes.long_word(place) + 1) / 2 : bytes.long_word(place);
            }
            place += is_current ? data : 0;
        }
    }
};

/// A right channel follows the left, and libxmp adds up the steps of both as if they were one.
void split_channels(Sample& sample) {
    const std::size_t frames = sample.values.size() / 2;
    sample.values.resize(2 * frames);
    sample.channels = 2;
    const float carried = frames > 0 ? sample.values[frames - 1] : 0;
    for (float& value : std::span(sample.values).subspan(frames)) {
        value -= carried;
        value += value >= 1 ? -2.0F : value < -1 ? 2.0F : 0.0F;
    }
}

void amend_sample(Bytes head, DraftSample& sample, Draft& draft) {
    const int kind = head.byte(14);
    const bool is_stereo = (kind & 0x20) != 0;
    const std::size_t width = ((kind & 0x10) != 0 ? 2 : 1) * (is_stereo ? 2 : 1);
    if (is_stereo && sample.sample.channels == 1) {
        split_channels(sample.sample);
    }
    sample.sample.name = head.text(18, 22, encoding);
    sample.volume = std::min(head.byte(12), 64);
    check_length(draft, sample, head.long_word(0) / width);
    set_loop(sample.loops,
             (kind & 2) != 0   ? LoopKind::ping_pong
             : (kind & 1) != 0 ? LoopKind::forward
                               : LoopKind::none,
             head.long_word(4) / width, head.long_word(4) / width + head.long_word(8) / width,
             sample.sample.frames());
}

bool is_from_modplug(Bytes bytes, const Places& places) {
    // It passes for FastTracker, but pads its title with NULs and leaves a byte of each sample 0.
    const bool is_disguised = bytes.has(maker_place, "FastTracker v2.00   ") &&
                              bytes.view(17, 20).find('\0') != std::string_view::npos &&
                              std::ranges::all_of(places.samples, [&](std::size_t head) {
                                  return bytes.byte(head + 17) % 0xAD == 0;
                              });
    return is_disguised || bytes.has(maker_place, "FastTracker v 2.00");
}

bool pans_by_power(Bytes bytes) {
    const std::string_view version = bytes.view(maker_place + 8, 10);
    return bytes.has(maker_place, "FastTracker v2.00   ") ||
           bytes.has(maker_place, "Fasttracker II clone") ||
           (bytes.has(maker_place, "MilkyTracker ") && bytes.byte(maker_place + 13) != ' ') ||
           (bytes.has(maker_place, "OpenMPT ") && version >= "1.22.07.19");
}

} // namespace

std::string prepare_xm(Bytes bytes) {
    std::string copy(bytes.view(0, bytes.size()));
    const Places places(bytes);
    for (const auto& [place, value] : {std::pair(speed_place, 6), std::pair(bpm_place, 125)}) {
        put_byte(copy, place, value);
        put_byte(copy, place + 1, 0);
    }
    put_byte(copy, 67, 0);
    for (const std::size_t head : places.samples) {
        put_byte(copy, head + 14, bytes.byte(head + 14) & ~3);
    }
    // libxmp drops an envelope whose sustain point is past its end, even if that is not in use.
    for (const std::size_t head : places.instruments) {
        for (std::size_t which = 0; which < 2 && bytes.long_word(head) >= full_instrument_size;
             ++which) {
            const int points = std::min(bytes.byte(head + 225 + which), 12);
            put_byte(copy, head + 225 + which, points);
            if (bytes.byte(head + 227 + 3 * which) >= points) {
                put_byte(copy, head + 227 + 3 * which, 0);
                put_byte(copy, head + 233 + which, bytes.byte(head + 233 + which) & ~2);
            }
        }
    }
    return copy;
}

void amend_xm(Bytes bytes, Draft& draft) {
    const Places places(bytes);
    const bool is_modplug = is_from_modplug(bytes, places);
    draft.song.title = bytes.text(17, 20, encoding);
    draft.song.speed =
        bytes.word(speed_place) == 0 ? 6 : std::min(bytes.word(speed_place), max_speed);
    draft.song.bpm = bytes.word(bpm_place) == 0 ? 125 : std::clamp(bytes.word(bpm_place), 32, 1000);
    Rules& rules = draft.song.rules = rules_of(Tracker::fasttracker);
    rules.quirks = asks_for_quirks(bytes).value_or(!is_modplug);
    rules.memory = rules.quirks ? Rules::Memory::separate : Rules::Memory::paired;
    rules.loops = rules.quirks ? Tracker::fasttracker : Tracker::protracker;
    rules.restart = bytes.word(66);
    // FastTracker pads its title with blanks, and its imitators do not.
    rules.soft_attacks = bytes.has(maker_place, "Fasttracker II clone") ||
                         (bytes.has(maker_place, "FastTracker v2.00   ") &&
                          bytes.view(17, 20).find('\0') == std::string_view::npos);
    if ((bytes.word(74) & 1) == 0) {
        rules.slides = Rules::Slides::amiga;
        rules.tuning = Rules::Tuning::protracker;
    }
    const bool by_power = pans_by_power(bytes) && !is_modplug;
    rules.pan_law = by_power ? Rules::PanLaw::equal_power : Rules::PanLaw::linear;
    // libxmp adds an empty pattern.
    draft.patterns.resize(std::min<std::size_t>(draft.patterns.size(), bytes.word(70)));
    for (std::size_t index = 0; index < std::min(places.samples.size(), draft.samples.size());
         ++index) {
        amend_sample(bytes.from(places.samples[index]), draft.samples[index], draft);
    }
    const std::size_t present = std::min(places.instruments.size(), draft.instruments.size());
    for (std::size_t index = 0; index < present; ++index) {
        DraftInstrument& instrument = draft.instruments[index];
        instrument.name = bytes.text(places.instruments[index] + 4, 22, encoding);
        auto& map = instrument.head.map;
        std::fill(map, map + 12, map[12]);
        std::fill(map + 108, std::end(map), map[107]);
        for (xmp_subinstrument& part : instrument.parts) {
            // FastTracker has 16 steps to a semitone.
            part.fin = rules.quirks ? part.fin & ~7 : part.fin;
        }
    }
    fill_cells(draft, true);
    amend_from_modplug(bytes, is_modplug, by_power ? 0.53 : 0.375, draft);
}

} // namespace midrow::modules
#endif
