#include "wave_bar.hpp"

#include "midrow/formats/wave_audio.hpp"

#include <fmt/core.h>

#include <cmath>

namespace midrow::ui {

void draw_wave_bar(Workspace& workspace, Canvas& canvas, Rect line) {
    const std::array<Hint, 6> tools{{{"wave", "Wave tools"},
                                     {"wave-clip", "Clip"},
                                     {"wave-normalize", "Normalize"},
                                     {"wave-loop", "Loop"},
                                     {"wave-highpass", "Highpass"},
                                     {"wave-lowpass", "Lowpass"}}};
    int x = line.x;
    for (const Hint& tool : tools) {
        const std::string key = workspace.keymap.key_for(workspace.view().contexts(), tool.command);
        const Rect place{x, line.y, text_width(key) + text_width(tool.label) + 1, 1};
        if (!key.empty() && place.right() <= line.right()) {
            canvas.write_line(place, {{key, Ink::accent}, {" " + tool.label, Ink::dim}});
            canvas.on_click(place, [&workspace, name = tool.command] { workspace.run(name); });
            x = place.right() + 2;
        }
    }
}

std::string wave_caption(const Sample& sample, double peak) {
    if (sample.frames() == 0) {
        return "this sample could not be read";
    }
    return fmt::format(
        "{:.2f} s, {} frames, {} Hz, {}, {}{}", 1.0 * sample.frames() / sample.rate,
        sample.frames(), sample.rate, sample.channels == 1 ? "mono" : "stereo",
        peak == 0 ? "silent"
                  : fmt::format("{:.1f} dB", std::round(200 * std::log10(peak)) / 10 + 0.0),
        sample.stored.encoding == wave::vorbis_encoding ? ", Vorbis" : "");
}

} // namespace midrow::ui
