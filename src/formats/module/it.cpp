#ifdef MIDROW_HAS_XMP
#include "letters.hpp"

#include <bit>

namespace midrow::modules {
namespace {

constexpr const char* encoding = "CP437";
constexpr int most_tracks = 64;
constexpr int keys = 120;
constexpr int is_enabled = 0x80;

/// A sample's flags.
constexpr int has_data = 1, is_wide = 2, is_stereo = 4, is_packed = 8, loops = 0x10;
constexpr int sustains = 0x20, loop_returns = 0x40, sustain_returns = 0x80;

struct Header {
    explicit Header(Bytes file)
        : bytes(file), instruments(file.word(34)), samples(file.word(36)), patterns(file.word(38)),
          version(file.word(40)), oldest_reader(file.word(42)), flags(file.word(44)),
          pointers(192 + file.word(32)) {}

    [[nodiscard]] std::size_t pointer(int index) const {
        return bytes.long_word(pointers + std::size_t{4} * index);
    }
    [[nodiscard]] std::size_t sample(int index) const { return pointer(instruments + index); }
    [[nodiscard]] bool has_instruments() const { return (flags & 4) != 0; }
    [[nodiscard]] bool has_new_instruments() const { return oldest_reader >= 0x200; }
    [[nodiscard]] bool is_from_modplug() const {
        const bool is_unsigned = bytes.long_word(60) == 0;
        return version == 0x888 || oldest_reader == 0x888 || bytes.has(60, "OMPT") ||
               (is_unsigned && version == 0x217 && oldest_reader == 0x200 &&
                bytes.view(64, 64).find('\xFF') != std::string_view::npos) ||
               (is_unsigned && version == 0x214 && oldest_reader == 0x202) ||
               (is_unsigned && version == 0x300 && oldest_reader == 0x300);
    }

    Bytes bytes;
    int instruments;
    int samples;
    int patterns;
    int version;
    int oldest_reader;
    int flags;
    std::size_t pointers;
};

std::size_t right_channel_of(Bytes file, Bytes head) {
    const int flags = head.byte(18);
    const std::size_t size = head.long_word(48) * ((flags & is_wide) != 0 ? 2 : 1);
    std::size_t place = head.long_word(72);
    if ((flags & is_packed) == 0) {
        return place + size;
    }
    constexpr std::size_t block = 0x8000;
    for (std::size_t done = 0; done < size && place < file.size(); done += block) {
        place += 2 + file.word(place);
    }
    return place;
}

/// libxmp reads only left channels, so it is given the file again with the right ones in their
/// place.
void add_right_channels(const Header& header, Draft& draft) {
    std::string copy;
    std::vector<int> pairs;
    for (int index = 0; index < std::ssize(draft.samples); ++index) {
        const Bytes head = header.bytes.from(header.sample(index));
        // Impulse Tracker before 2.14 set this flag by mistake.
        if ((head.byte(18) & is_stereo) != 0 && header.version >= 0x214 &&
            !draft.samples[index].sample.values.empty()) {
            copy = copy.empty() ? prepare_it(header.bytes) : std::move(copy);
            const std::size_t right = std::min(right_channel_of(header.bytes, head), copy.size());
            for (std::size_t byte = 0; byte < 4; ++byte) {
                put_byte(copy, header.sample(index) + 72 + byte, right >> 8 * byte);
            }
            pairs.push_back(index);
        }
    }
    const auto other = pairs.empty() ? std::nullopt : read_with_libxmp(copy);
    for (const int index : pairs) {
        Sample& sample = draft.samples[index].sample;
        if (other && index < std::ssize(other->samples)) {
            std::vector<float> right = other->samples[index].sample.values;
            right.resize(sample.values.size());
            sample.values.insert(sample.values.end(), right.begin(), right.end());
            sample.channels = 2;
        }
    }
}

Vibrato vibrato_of(Bytes head, bool quirks) {
    constexpr std::array waves{LfoWave::sine, LfoWave::fall, LfoWave::square, LfoWave::random};
    const int speed = head.byte(76);
    const int depth = head.byte(77) & 0x7F;
    const int sweep = quirks ? head.byte(78) : head.byte(78) == 0 ? 510 : 2 * head.byte(78);
    if (speed == 0 || sweep == 0) {
        return {};
    }
    return {waves[head.byte(79) % 4], depth * 100.0 / 64, 256.0 / speed, 256.0 * depth / sweep};
}

void amend_sample(Bytes head, DraftSample& sample, Draft& draft) {
    const int flags = head.byte(18);
    const auto kind = [flags](int flag, int returns) {
        return (flags & flag) == 0      ? LoopKind::none
               : (flags & returns) != 0 ? LoopKind::ping_pong
                                        : LoopKind::forward;
    };
    const int frames = sample.sample.frames();
    const std::size_t rate = head.long_word(60);
    sample.sample.name = head.text(20, 26, encoding);
    sample.sample.rate =
        rate == 0 ? pc_rate : static_cast<int>(std::clamp<std::size_t>(rate, 256, max_sample_rate));
    sample.volume = std::min(head.byte(19), 64);
    sample.vibrato = vibrato_of(head, draft.song.rules.quirks);
    check_length(draft, sample, (flags & has_data) != 0 ? head.long_word(48) : 0);
    Zone& zone = sample.loops;
    set_loop(zone, kind(sustains, sustain_returns), head.long_word(64), head.long_word(68), frames);
    zone.sustain_loop = zone.loop;
    zone.sustain_start = zone.loop_start;
    zone.sustain_end = zone.loop_end;
    set_loop(zone, kind(loops, loop_returns), head.long_word(52), head.long_word(56), frames);
}

xmp_subinstrument part_for(const Header& header, int sample, xmp_subinstrument part) {
    const Bytes head = header.bytes.from(header.sample(sample));
    part.sid = sample;
    part.xpo = part.fin = 0;
    part.gvl = std::min(head.byte(17), 64);
    part.vol = head.byte(19);
    part.pan = head.byte(47) >= is_enabled ? 4 * (head.byte(47) - is_enabled) : part.pan;
    return part;
}

/// libxmp's key maps stop at the 120th sample.
void amend_instrument(const Header& header, Bytes head, DraftInstrument& instrument, Draft& draft) {
    const bool is_new = header.has_new_instruments();
    xmp_subinstrument usual = instrument.parts.empty() ? xmp_subinstrument{} : instrument.parts[0];
    usual.pan = is_new && head.byte(25) < is_enabled ? 4 * head.byte(25) : -1;
    instrument.name = head.text(32, 26, encoding);
    instrument.parts.clear();
    for (std::size_t key = 0; key < keys; ++key) {
        const int note = head.byte(64 + 2 * key);
        const int sample = head.byte(65 + 2 * key) - 1;
        auto& entry = instrument.head.map[key];
        entry = {0xFF, 0};
        if (sample < 0 || sample >= std::ssize(draft.samples)) {
            continue;
        }
        auto& parts = instrument.parts;
        entry.ins = std::ranges::find(parts, sample, &xmp_subinstrument::sid) - parts.begin();
        entry.xpo = static_cast<signed char>(note < keys ? note - static_cast<int>(key) : 0);
        if (entry.ins == parts.size()) {
            parts.push_back(part_for(header, sample, usual));
        }
    }
    if (is_new) {
        instrument.gain = std::min(head.byte(24), 128) / 128.0;
        instrument.pitch_pan = std::clamp<int>(static_cast<signed char>(head.byte(22)), -32, 32);
        instrument.pitch_pan_centre = instrument.pitch_pan != 0 ? std::min(head.byte(23), 127) : 60;
        draft.losses.add("instrument", "for MIDI gear or a plugin (silent)",
                         head.byte(60) != 0 && instrument.parts.empty() ? 1 : 0);
    }
}

void amend_instruments(const Header& header, Draft& draft) {
    for (int index = 0; index < std::ssize(draft.samples); ++index) {
        amend_sample(header.bytes.from(header.sample(index)), draft.samples[index], draft);
    }
    for (int index = 0; index < std::ssize(draft.instruments); ++index) {
        DraftInstrument& instrument = draft.instruments[index];
        if (header.has_instruments()) {
            amend_instrument(header, header.bytes.from(header.pointer(index)), instrument, draft);
        } else if (index < std::ssize(draft.samples)) {
            instrument.name = draft.samples[index].sample.name;
            instrument.parts.assign(1, part_for(header, index, {.pan = -1}));
        }
    }
}

std::vector<Lettered> effects_of(const Header& header, int pattern) {
    const std::size_t start = header.pointer(header.instruments + header.samples + pattern);
    const Bytes bytes = header.bytes.from(start + 8);
    const std::size_t size = start != 0 ? header.bytes.word(start) : 0;
    std::vector<Lettered> effects;
    std::array<int, most_tracks> masks{};
    std::array<std::pair<int, int>, most_tracks> last{};
    int row = 0;
    for (std::size_t place = 0; place < size;) {
        const int lead = bytes.byte(place++);
        if (lead == 0) {
            ++row;
            continue;
        }
        const int track = (lead - 1) % most_tracks;
        const int mask = masks[track] = lead >= 0x80 ? bytes.byte(place++) : masks[track];
        place += std::popcount(mask & 7U);
        if ((mask & 8) != 0) {
            last[track] = {bytes.byte(place), bytes.byte(place + 1)};
            place += 2;
        }
        if ((mask & 0x88) != 0) {
            effects.push_back({row, track, last[track].first, last[track].second});
        }
    }
    return effects;
}

Macros macros_of(const Header& header) {
    const int special = header.bytes.word(46);
    if ((special & 8) == 0) {
        return header.version < 0x214 ? Macros() : usual_macros();
    }
    constexpr std::size_t size = 32;
    std::size_t place =
        header.pointers + std::size_t{4} * (header.instruments + header.samples + header.patterns);
    // The editing history comes first, and then nine macros that no effect runs.
    place += ((special & 2) != 0 ? 2 + 8 * header.bytes.word(place) : 0) + 9 * size;
    Macros macros;
    for (std::string& macro : macros) {
        macro = header.bytes.text(std::exchange(place, place + size), size, encoding);
        std::erase(macro, ' ');
    }
    return macros;
}

void amend_rules(const Header& header, Draft& draft) {
    const auto flag = [&](int bit) { return (header.flags & bit) != 0; };
    Rules& rules = draft.song.rules = rules_of(Tracker::impulse_tracker);
    rules.quirks = asks_for_quirks(header.bytes).value_or(!header.is_from_modplug());
    rules.new_note_actions = header.has_instruments();
    rules.slides = flag(8) ? Rules::Slides::linear : Rules::Slides::amiga;
    rules.old_effects = flag(0x10);
    rules.compatible_slides = flag(0x20);
    rules.memory = flag(0x20) || !rules.quirks ? Rules::Memory::paired : Rules::Memory::linked;
    rules.filter = flag(0x1000) ? Rules::Filter::wide : Rules::Filter::impulse_tracker;
    rules.volume = std::min(header.bytes.byte(48), Rules::full_volume);
}

} // namespace

std::string prepare_it(Bytes bytes) {
    std::string copy(bytes.view(0, bytes.size()));
    // libxmp drops the end of a packed sample that ends with the file.
    copy.append(4, '\0');
    const Header header(bytes);
    put_byte(copy, 48, std::min(bytes.byte(48), 128));
    put_byte(copy, 49, std::min(bytes.byte(49), 128));
    for (int index = 0; index < std::min(header.samples, 256); ++index) {
        if (const std::size_t head = header.sample(index); bytes.has(head, "IMPS")) {
            put_byte(copy, head + 18, bytes.byte(head + 18) & (has_data | is_wide | is_packed));
        }
    }
    // libxmp drops an envelope whose sustain point is past its end, even if that is not in use.
    for (int index = 0; header.has_new_instruments() && index < std::min(header.instruments, 256);
         ++index) {
        for (const std::size_t offset : {304, 386, 468}) {
            const std::size_t envelope = header.pointer(index) + offset;
            put_byte(copy, envelope + 4,
                     std::min(bytes.byte(envelope + 4), std::max(bytes.byte(envelope + 1) - 1, 0)));
        }
    }
    return copy;
}

void amend_it(Bytes bytes, Draft& draft) {
    const Header header(bytes);
    draft.song.title = bytes.text(4, 26, encoding);
    if ((bytes.word(46) & 1) != 0) {
        draft.song.description = bytes.text(bytes.long_word(56), bytes.word(54), encoding, true);
    }
    if (bytes.byte(30) != 0 && bytes.byte(31) != 0 && (bytes.word(46) & 4) != 0) {
        draft.rows_per_beat = bytes.byte(30);
        draft.rows_per_bar = bytes.byte(31);
    }
    draft.song.bpm = std::max(bytes.byte(51), 31);
    draft.losses.add("order", "past the 256th", bytes.word(32) - 1 - XMP_MAX_MOD_LENGTH);
    amend_rules(header, draft);
    for (int track = 0; track < draft.head.chn; ++track) {
        constexpr int surround = 100;
        const int pan = bytes.byte(64 + track) & 0x7F;
        set_pan(draft, track, pan <= 64 ? 4 * pan : 128);
        draft.song.tracks[track].start.surround = pan == surround;
        draft.song.tracks[track].mute = bytes.byte(64 + track) >= 0x80 && pan != 0x7F;
    }
    add_right_channels(header, draft);
    amend_instruments(header, draft);
    fill_cells(draft, false);
    std::vector<std::vector<Lettered>> effects;
    effects.reserve(draft.patterns.size());
    for (int pattern = 0; pattern < std::ssize(draft.patterns); ++pattern) {
        effects.push_back(effects_of(header, pattern));
    }
    fill_lettered_effects(draft, effects, macros_of(header));
    amend_from_modplug(bytes, header.is_from_modplug(), std::clamp(bytes.byte(49), 1, 128) / 128.0,
                       draft);
}

} // namespace midrow::modules
#endif
