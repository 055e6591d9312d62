#ifdef MIDROW_HAS_XMP
#include "letters.hpp"

namespace midrow::modules {
namespace {

constexpr const char* encoding = "CP437";
constexpr int most_tracks = 32;

struct Header {
    explicit Header(Bytes file)
        : bytes(file), samples(file.word(34)), patterns(file.word(36)), flags(file.word(38)),
          version(file.word(40)), pointers(96 + file.word(32)) {}

    [[nodiscard]] std::size_t pointer(int index) const {
        return std::size_t{16} * bytes.word(pointers + std::size_t{2} * index);
    }
    [[nodiscard]] bool is_modplug() const {
        return version == 0x1320 && bytes.word(62) == 0 && bytes.word(32) % 16 == 0 &&
               bytes.byte(52) == 0 && (flags & ~0x50) == 0;
    }
    [[nodiscard]] bool is_scream_tracker() const { return version >> 12 == 1 && !is_modplug(); }

    Bytes bytes;
    int samples;
    int patterns;
    int flags;
    int version;
    std::size_t pointers;
};

/// libxmp reads neither a right channel nor anything past the first megabyte.
void read_frames(const Header& header, Bytes head, Sample& sample) {
    const Bytes data = header.bytes.from(std::size_t{16} * (head.byte(13) << 16 | head.word(14)));
    const std::size_t width = (head.byte(31) & 4) != 0 ? 2 : 1;
    const int sign = header.bytes.word(42) == 1 ? 0 : 0x8000;
    sample.channels = (head.byte(31) & 2) != 0 ? 2 : 1;
    const std::size_t frames = std::min(head.long_word(16), data.size() / width / sample.channels);
    sample.values.resize(frames * sample.channels);
    for (std::size_t index = 0; index < sample.values.size(); ++index) {
        const int value = width == 2 ? data.word(2 * index) : data.byte(index) << 8;
        sample.values[index] =
            static_cast<float>(static_cast<std::int16_t>(value ^ sign)) * 0x1p-15F;
    }
}

/// Returns true if the samples were in a Gravis Ultrasound's memory when the song was saved.
bool amend_samples(const Header& header, Draft& draft) {
    int addresses = 0;
    // Samples may overlap, but not so that a small file makes a huge song.
    std::size_t room = std::min(4 * header.bytes.size(), max_song_sample_values / 2);
    for (int index = 0; index < std::min(draft.head.smp, draft.head.ins); ++index) {
        const Bytes head = header.bytes.from(header.pointer(index));
        DraftSample& sample = draft.samples[index];
        DraftInstrument& instrument = draft.instruments[index];
        instrument.name = sample.sample.name = head.text(48, 28, encoding);
        if (head.byte(0) != 1) {
            draft.losses.add("AdLib instrument", "(silent)", head.byte(0) > 1 ? 1 : 0);
            sample.sample.values.clear();
            continue;
        }
        if ((head.byte(13) != 0 || (head.byte(31) & 2) != 0) && head.long_word(16) <= room / 2) {
            read_frames(header, head, sample.sample);
            room -= sample.sample.values.size();
        }
        check_length(draft, sample, head.long_word(16));
        const std::size_t rate = head.long_word(32);
        sample.sample.rate =
            rate == 0 ? pc_rate
                      : static_cast<int>(std::clamp<std::size_t>(
                            rate, 1024, header.is_scream_tracker() ? 0xFFFF : max_sample_rate));
        set_loop(sample.loops, (head.byte(31) & 1) != 0 ? LoopKind::forward : LoopKind::none,
                 head.long_word(20), head.long_word(24), sample.sample.frames());
        instrument.parts.assign(1, {.vol = head.byte(28), .gvl = 64, .pan = -1, .sid = index});
        addresses |= head.word(40);
    }
    return addresses > 1;
}

void amend_tracks(const Header& header, Draft& draft) {
    const bool is_stereo = header.bytes.byte(51) >= 0x80 || header.version >> 12 == 5;
    const bool has_pans = header.bytes.byte(53) == 0xFC;
    const Bytes pans =
        header.bytes.from(header.pointers + std::size_t{2} * (header.samples + header.patterns));
    for (int track = 0; track < std::min(draft.head.chn, most_tracks); ++track) {
        const int kind = header.bytes.byte(64 + track);
        const int pan = has_pans ? pans.byte(track) : 0;
        set_pan(draft, track,
                (pan & 0x20) != 0 ? (pan % 16 * 256 + 8) / 15
                : !is_stereo      ? 128
                : (kind & 8) != 0 ? 0xCC
                                  : 0x33);
        draft.song.tracks[track].mute = kind >= 0x80;
    }
    const int master = header.bytes.byte(51) & 0x7F;
    set_level(draft,
              (master == 0 ? 48 : std::max(master, 16)) / 128.0 * (is_stereo ? 1 : 8.0 / 11));
}

std::vector<Lettered> effects_of(const Header& header, int pattern) {
    std::vector<Lettered> effects;
    const Bytes& bytes = header.bytes;
    const std::size_t start = header.pointer(header.samples + pattern);
    std::size_t place = start + 2;
    for (int row = 0; start != 0 && row < 64 && effects.size() < std::size_t{64} * most_tracks;) {
        const int mask = bytes.byte(place++);
        row += mask == 0 ? 1 : 0;
        place += ((mask & 0x20) != 0 ? 2 : 0) + ((mask & 0x40) != 0 ? 1 : 0);
        if ((mask & 0x80) == 0) {
            continue;
        }
        Lettered effect{row, mask % most_tracks, bytes.byte(place), bytes.byte(place + 1)};
        place += 2;
        if (effect.command == 'S' - '@' && effect.value >> 4 == 0xA && header.version < 0x1320) {
            // The first versions' pan.
            effect.value ^= 0x28;
        }
        effects.push_back(effect);
    }
    return effects;
}

} // namespace

std::string prepare_s3m(Bytes bytes) {
    std::string copy(bytes.view(0, bytes.size()));
    const Header header(bytes);
    for (int index = 0; index < header.samples; ++index) {
        if (const std::size_t head = header.pointer(index);
            bytes.byte(head) == 1 && head >= header.pointers) {
            put_byte(copy, head + 31, bytes.byte(head + 31) & ~3);
        }
    }
    // libxmp reads patterns only up to the highest that an order plays.
    if (const int last = header.patterns - 1;
        last >= 0 && last < 0xFE && bytes.word(32) > 1 && bytes.word(32) <= XMP_MAX_MOD_LENGTH &&
        header.pointer(header.samples + last) + 64 < bytes.size()) {
        put_byte(copy, header.pointers - 1, last);
    }
    return copy;
}

void amend_s3m(Bytes bytes, Draft& draft) {
    const Header header(bytes);
    const int maker = header.version >> 12;
    const bool is_original = header.is_scream_tracker();
    draft.song.title = bytes.text(0, 28, encoding);
    for (std::size_t order = 0; order < draft.orders.size(); ++order) {
        draft.orders[order] = bytes.byte(96 + order);
    }
    draft.song.speed =
        bytes.byte(49) == 0 || (bytes.byte(49) == 255 && is_original) ? 6 : bytes.byte(49);
    draft.song.bpm = bytes.byte(50) > 32 ? bytes.byte(50) : is_original ? 125 : 32;
    Rules& rules = draft.song.rules = rules_of(Tracker::scream_tracker);
    rules.quirks = !header.is_modplug() && (maker < 2 || maker > 4);
    rules.memory = rules.quirks ? Rules::Memory::shared : Rules::Memory::paired;
    rules.tuning = maker == 3 ? Rules::Tuning::equal : rules.tuning;
    rules.amiga_limits = (header.flags & 0x10) != 0;
    if (header.version == 0x1300 || (header.flags & 0x40) != 0) {
        rules.early_slides = Rules::EarlySlides::volume;
    }
    const int volume = std::min(bytes.byte(48), 64);
    rules.volume = 2 * (volume == 0 && header.version < 0x1320 ? 64 : volume);
    amend_tracks(header, draft);
    const bool is_gravis = amend_samples(header, draft) && is_original;
    rules.sample_swap = maker == 3 || (is_original && !is_gravis);
    if (is_gravis) {
        set_level(draft, 48.0 / 128);
    }
    fill_cells(draft, false);
    std::vector<std::vector<Lettered>> effects;
    effects.reserve(draft.patterns.size());
    for (int pattern = 0; pattern < std::ssize(draft.patterns); ++pattern) {
        effects.push_back(effects_of(header, pattern));
    }
    draft.losses.add("pattern", "that no order plays",
                     header.patterns - std::ssize(draft.patterns));
    fill_lettered_effects(draft, effects, is_original ? Macros() : usual_macros());
    rules.filter = Rules::Filter::impulse_tracker;
}

} // namespace midrow::modules
#endif
