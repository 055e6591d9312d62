#ifdef MIDROW_HAS_XMP
#include "apart.hpp"
#include "draft.hpp"

#include <cmath>
#include <cstring>

namespace midrow::modules {
namespace {

enum class Verdict : std::uint8_t { unknown, known };

std::size_t channels_of(const xmp_sample& sample) noexcept {
    // From libxmp 4.6.1 on.
    constexpr int stereo_flag = 1 << 7;
    return (sample.flg & stereo_flag) != 0 ? 2 : 1;
}

/// Patterns and samples may share their bytes in the file, so its size says little of these.
struct Bulk {
    static constexpr std::size_t most_cells = std::size_t{1} << 23;

    std::size_t cells = 0;
    std::size_t sample_values = 0;

    [[nodiscard]] bool fits() const noexcept {
        return cells <= most_cells && sample_values <= max_song_sample_values;
    }
};

std::size_t values_of(const xmp_sample& sample) noexcept {
    const bool has_data = sample.data != nullptr && (sample.flg & XMP_SAMPLE_SYNTH) == 0;
    return has_data ? std::max(sample.len, 0) * channels_of(sample) : 0;
}

Bulk bulk_of(const xmp_module& module) noexcept {
    Bulk bulk;
    for (const xmp_pattern* pattern : std::span(module.xxp, module.pat)) {
        bulk.cells += static_cast<std::size_t>(pattern->rows) * module.chn;
    }
    for (const xmp_sample& sample : std::span(module.xxs, module.smp)) {
        bulk.sample_values += values_of(sample);
    }
    return bulk;
}

void send_patterns(const xmp_module& module, Sender& out) noexcept {
    for (int number = 0; number < module.pat; ++number) {
        const xmp_pattern& pattern = *module.xxp[number];
        out.put(pattern.rows);
        for (int track = 0; track < module.chn; ++track) {
            // These arrays are declared with one item, and are longer.
            const xmp_track& column = *module.xxt[*(std::data(pattern.index) + track)];
            for (int row = 0; row < std::min(pattern.rows, column.rows); ++row) {
                const xmp_event& event = *(std::data(column.event) + row);
                if ((event.note | event.ins | event.vol | event.fxt | event.fxp | event.f2t |
                     event.f2p) != 0) {
                    out.put(DraftEvent{row, track, event});
                }
            }
        }
        out.put(DraftEvent{-1});
    }
}

/// Only the player knows how long a format's tick is.
double tempo_factor_of(xmp_context context) noexcept {
    xmp_frame_info frame{};
    if (xmp_start_player(context, XMP_MIN_SRATE, XMP_FORMAT_MONO) == 0) {
        xmp_get_frame_info(context, &frame);
    }
    return frame.frame_time > 0 && frame.bpm > 0 ? 2.5e6 / frame.frame_time / frame.bpm : 1;
}

void send_module(std::string_view bytes, Sender& out) noexcept {
    xmp_test_info test{};
    if (xmp_test_module_from_memory(bytes.data(), std::ssize(bytes), &test) != 0) {
        out.put(Verdict::unknown);
        return;
    }
    out.put(Verdict::known);
    out.put(test);
    out.flush();
    xmp_context context = xmp_create_context();
    if (xmp_load_module_from_memory(context, bytes.data(), std::ssize(bytes)) != 0) {
        return;
    }
    xmp_module_info info{};
    xmp_get_module_info(context, &info);
    const xmp_module& module = *info.mod;
    out.put(bulk_of(module));
    if (!bulk_of(module).fits()) {
        return;
    }
    out.put(module);
    out.put(info.vol_base);
    out.put_sized(info.comment, info.comment != nullptr ? std::strlen(info.comment) : 0);
    send_patterns(module, out);
    for (const xmp_instrument& instrument : std::span(module.xxi, module.ins)) {
        out.put(instrument);
        out.put_sized(instrument.sub,
                      instrument.sub != nullptr ? instrument.nsm * sizeof *instrument.sub : 0);
    }
    for (const xmp_sample& sample : std::span(module.xxs, module.smp)) {
        const std::size_t width = (sample.flg & XMP_SAMPLE_16BIT) != 0 ? 2 : 1;
        out.put(sample);
        out.put_sized(sample.data, values_of(sample) * width);
    }
    out.put(tempo_factor_of(context));
}

std::string name_of(std::span<const char> field) {
    return Bytes({field.data(), field.size()}).text(0, field.size(), "ISO-8859-1");
}

DraftPattern take_pattern(Receiver& in, int tracks) {
    DraftPattern pattern;
    pattern.rows.resize(std::max(in.within(in.take<int>(), 0, max_rows), 1));
    for (auto next = in.take<DraftEvent>(); next.row >= 0; next = in.take<DraftEvent>()) {
        in.within(next.row, 0, static_cast<int>(pattern.rows.size()) - 1);
        in.within(next.track, 0, tracks - 1);
        pattern.events.push_back(next);
    }
    return pattern;
}

DraftInstrument take_instrument(Receiver& in) {
    DraftInstrument instrument{in.take<xmp_instrument>()};
    instrument.head.sub = nullptr;
    instrument.head.extra = nullptr;
    instrument.name = name_of(instrument.head.name);
    for (Receiver parts(in.take_sized()); !parts.empty();) {
        instrument.parts.push_back(parts.take<xmp_subinstrument>());
    }
    return instrument;
}

[[noreturn]] void refuse_samples() {
    throw std::runtime_error("its samples are too long; see LIMITS in midrow(5)");
}

DraftSample take_sample(Receiver& in, std::size_t& room) {
    const auto head = in.take<xmp_sample>();
    const std::string_view data = in.take_sized();
    const std::size_t width = (head.flg & XMP_SAMPLE_16BIT) != 0 ? 2 : 1;
    const std::size_t channels = channels_of(head);
    const std::size_t frames = data.size() / width / channels;
    if (frames * channels > std::min<std::size_t>(room, max_sample_values)) {
        refuse_samples();
    }
    room -= frames * channels;
    DraftSample draft{{.name = name_of(head.name), .channels = static_cast<int>(channels)}};
    draft.sample.values.resize(frames * channels);
    for (std::size_t side = 0; side < channels; ++side) {
        for (std::size_t frame = 0; frame < frames; ++frame) {
            const char* place = &data[(frame * channels + side) * width];
            auto value = static_cast<std::int16_t>(static_cast<std::uint8_t>(*place) << 8);
            if (width == 2) {
                std::memcpy(&value, place, 2);
            }
            draft.sample.values[side * frames + frame] = static_cast<float>(value) * 0x1p-15F;
        }
    }
    set_loop(draft.loops,
             (head.flg & XMP_SAMPLE_LOOP) == 0         ? LoopKind::none
             : (head.flg & XMP_SAMPLE_LOOP_BIDIR) != 0 ? LoopKind::ping_pong
                                                       : LoopKind::forward,
             head.lps, head.lpe, draft.sample.frames());
    return draft;
}

} // namespace

std::optional<Draft> read_with_libxmp(std::string_view bytes) {
    const std::string answer =
        run_apart(bytes.size(), [bytes](Sender& out) { send_module(bytes, out); });
    Receiver in(answer);
    if (answer.empty() || in.take<Verdict>() != Verdict::known) {
        return std::nullopt;
    }
    in.kind = name_of(in.take<xmp_test_info>().type);
    const auto bulk = in.take<Bulk>();
    if (bulk.cells > Bulk::most_cells) {
        throw std::runtime_error("its patterns hold more than " + std::to_string(Bulk::most_cells) +
                                 " cells");
    }
    if (!bulk.fits()) {
        refuse_samples();
    }
    Draft draft{in.kind, in.take<xmp_module>(), in.within(in.take<int>(), 1, 1 << 16)};
    xmp_module& head = draft.head;
    head.xxp = nullptr;
    head.xxt = nullptr;
    head.xxi = nullptr;
    head.xxs = nullptr;
    draft.song.title = name_of(head.name);
    std::string comment(in.take_sized());
    std::ranges::replace(comment, '\n', '\r');
    draft.song.description = Bytes(comment).text(0, comment.size(), "ISO-8859-1", true);
    draft.orders.assign(head.xxo, head.xxo + in.within(head.len, 0, XMP_MAX_MOD_LENGTH));
    in.within(head.chn, 0, XMP_MAX_CHANNELS);
    for (int left = in.within(head.pat, 0, max_patterns - 1); left > 0; --left) {
        draft.patterns.push_back(take_pattern(in, head.chn));
    }
    for (int left = in.within(head.ins, 0, max_instruments); left > 0; --left) {
        draft.instruments.push_back(take_instrument(in));
    }
    std::size_t room = max_song_sample_values;
    for (int left = head.smp; left > 0; --left) {
        draft.samples.push_back(take_sample(in, room));
    }
    // The tick is known in whole microseconds.
    const auto factor = in.take<double>();
    draft.tempo_factor = std::abs(factor - 1) > 1e-3 && factor > 1e-3 && factor < 1e3 ? factor : 1;
    return draft;
}

} // namespace midrow::modules
#endif
