#include "child.hpp"
#include "guard.hpp"
#include "instance.hpp"

#include <sys/mman.h>

#include <cmath>
#include <cstdio>
#include <stdexcept>

namespace midrow::plugins {
namespace {

void exercise(Plugin& plugin, const PluginInfo& info) {
    std::vector<float> tone(Plugin::most_frames);
    for (std::size_t frame = 0; frame < tone.size(); ++frame) {
        tone[frame] = 0.5F * std::sin(0.06F * static_cast<float>(frame));
    }
    std::vector blocks(info.outputs, tone);
    const std::vector<const float*> inputs(info.inputs, tone.data());
    std::vector<float*> outputs;
    outputs.reserve(blocks.size());
    for (std::vector<float>& block : blocks) {
        outputs.push_back(block.data());
    }
    for (const int frames : {Plugin::most_frames, 1, 64, 333, Plugin::most_frames, 7}) {
        plugin.send(midi::note_on(0, 60, 100), 0);
        plugin.send(midi::note_off(0, 60), frames - 1);
        // Bad numbers are no reason to refuse it: other settings may be fine.
        (void)plugin.run(inputs, outputs, frames);
    }
}

/// Throws if the plugin is not fit to be in the editor's process, unless it crashes or hangs first.
void try_out(const Recipe& recipe, int rate) {
    const Handle printed(memfd_create("printed", 0));
    (void)std::fflush(nullptr);
    dup2(printed.get(), 1);
    dup2(printed.get(), 2);
    exercise(*host(recipe, rate), recipe.info);
    (void)std::fflush(nullptr);
    // A `Guard` hides the rest, but cannot be held on the audio thread.
    if (lseek(printed.get(), 0, SEEK_END) > 0) {
        throw std::runtime_error("it prints while it runs, which would spoil the screen");
    }
}

} // namespace

void examine([[maybe_unused]] const std::string& file, const Request& request,
             const RecipeSink& sink) {
    [[maybe_unused]] const RecipeSink pass_on = [&](Recipe recipe) {
        if (request.task == Task::try_out && recipe.problem.empty()) {
            try_out(recipe, request.rate);
        }
        sink(std::move(recipe));
    };
#ifdef MIDROW_HAS_LADSPA
    if (request.standard == Standard::ladspa) {
        describe_ladspa(file, request, pass_on);
    }
#endif
#ifdef MIDROW_HAS_LILV
    if (request.standard == Standard::lv2) {
        describe_lv2(file, request, pass_on);
    }
#endif
}

} // namespace midrow::plugins
