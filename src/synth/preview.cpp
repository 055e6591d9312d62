#include "midrow/synth/preview.hpp"

#include "dsp/oscillator.hpp"
#include "midrow/synth/render.hpp"

namespace midrow {

std::vector<float> preview_wave(const Chip& chip) {
    std::vector<float> values(1024);
    ChipOscillator(1).run({chip.wave, 2.0 / static_cast<double>(values.size()), chip.width / 100.0,
                           chip.fm_ratio, chip.fm_depth},
                          values.data(), static_cast<int>(values.size()));
    return values;
}

NotePreview preview_note(Instrument instrument, int key, const FontSearch& fonts) {
    constexpr int rate = 11025;
    Pattern pattern(8, 1);
    pattern.set_cell(0, 0, {.note = static_cast<std::uint8_t>(key), .instrument = 1});
    instrument.port = 0;
    instrument.strip = {};
    const auto song =
        std::make_shared<const Song>(Song{.bpm = 120,
                                          .instruments = {std::move(instrument)},
                                          .patterns = {std::make_shared<const Pattern>(pattern)}});
    NotePreview preview;
    preview.warnings = render_song(
        song, {.rate = rate, .channels = 1, .tail = rate / 2, .instrument = 1, .fonts = fonts},
        [&](std::span<const float* const> channels, int frames) {
            preview.values.insert(preview.values.end(), channels[0], channels[0] + frames);
        });
    return preview;
}

} // namespace midrow
