#include "program.hpp"

#include "midrow/synth/rack.hpp"

#include <fmt/core.h>

#include <bit>

namespace midrow {
namespace {

using Tap = PlannedModule::Tap;
using Feed = PlannedModule::Feed;

/// An instance may hold megabytes, and each voice has its own.
constexpr int most_plugin_voices = 16;

bool is_product(ModuleKind kind) {
    return kind == ModuleKind::amplifier || kind == ModuleKind::mixer || kind == ModuleKind::ring;
}

double reach_of_note(NoteOutput output) {
    return output == NoteOutput::frequency                             ? 20'000
           : output == NoteOutput::key || output == NoteOutput::period ? 127
                                                                       : 1;
}

class Compiler {
public:
    Compiler(const Patch& patch, int rate, std::vector<Dial>& dials, std::vector<std::string>& news)
        : plan_(plan_patch(patch)), dials_(dials), news_(news),
          program_{rate, patch.mode, patch.mode == Patch::Mode::poly ? patch.voices : 1} {}

    Program compile() {
        for (const PlannedModule& module : plan_) {
            for (const Feed& feed : module.feeds) {
                program_.dials += 1 + static_cast<int>(feed.taps.size());
            }
        }
        program_.levels = program_.dials + static_cast<int>(note_output_names.size());
        // Every result gets its place first, because a loop reads one that comes later.
        for (const PlannedModule& module : plan_) {
            program_.steps.push_back(place(module));
            traits_.push_back(traits_of(module));
        }
        for (std::size_t index = 0; index < plan_.size(); ++index) {
            connect(index);
        }
        if (program_.takes_midi) {
            program_.mode = Patch::Mode::legato;
            program_.voices = 1;
        }
        return std::move(program_);
    }

private:
    using Step = Program::Step;
    struct Traits {
        double reach = 1;
        bool is_of_note = false; ///< Made only of numbers and of what the note gives.
    };

    [[nodiscard]] bool is_level(const Tap& tap) const {
        return tap.module == Tap::from_note || program_.steps[tap.module].makes_level;
    }
    [[nodiscard]] bool is_stereo(const Tap& tap) const {
        return tap.module != Tap::from_note && tap.output == PlannedModule::both &&
               program_.steps[tap.module].left != program_.steps[tap.module].right;
    }
    [[nodiscard]] bool has_sides(const PlannedModule& module) const {
        const auto is_set = [&](std::size_t index) {
            const auto& [setting, taps] = module.feeds[index];
            return setting.value != 0 || setting.automation || !taps.empty();
        };
        return is_set(1) || is_set(2) || !module.is_heard ||
               std::ranges::any_of(module.feeds[0].taps,
                                   [this](const Tap& tap) { return is_stereo(tap); });
    }

    /// The most that it can be, if what makes a sound or a level stays within 1.
    [[nodiscard]] double reach_of(const Feed& feed) const {
        const Automation sweep = feed.setting.automation.value_or(Automation{.high = 0});
        double reach =
            std::max({std::abs(feed.setting.value), std::abs(sweep.low), std::abs(sweep.high)});
        for (const Tap& tap : feed.taps) {
            reach +=
                std::abs(tap.amount) * (tap.module == Tap::from_note
                                            ? reach_of_note(static_cast<NoteOutput>(tap.output))
                                            : traits_[tap.module].reach);
        }
        return std::min(reach, Setting::largest);
    }
    [[nodiscard]] bool is_of_note(const Feed& feed) const {
        return std::ranges::all_of(feed.taps, [this](const Tap& tap) {
            return tap.module == Tap::from_note || traits_[tap.module].is_of_note;
        });
    }
    [[nodiscard]] Traits traits_of(const PlannedModule& module) const {
        const auto& feeds = module.feeds;
        if (module.kind == ModuleKind::output) {
            return {reach_of(feeds[0]) + reach_of(feeds[1]) + reach_of(feeds[2])};
        }
        return is_product(module.kind) ? Traits{reach_of(feeds[0]) * reach_of(feeds[1]),
                                                is_of_note(feeds[0]) && is_of_note(feeds[1])}
                                       : Traits{};
    }

    void place_delay(const PlannedModule& module, Step& step) {
        // Room for beats at 40 BPM.
        const double milliseconds =
            std::min(std::max(reach_of(module.feeds[1]), reach_of(module.feeds[2]) * 1500), 4000.0);
        const auto frames = static_cast<unsigned>(milliseconds * program_.rate / 1000);
        step.memory = static_cast<int>(std::bit_ceil(frames + 4 * patch_block)) - 2;
        step.place = delays_++;
        program_.gap_frames += step.memory;
    }

    void place_plugin(const PlannedModule& module, Step& step) {
        try {
            const PluginInfo info = find_plugin(module.target, program_.rate);
            step.plugin = module.target;
            step.plugin_inputs = info.inputs;
            step.plugin_outputs = info.outputs;
            step.takes_midi = info.takes_midi && info.inputs == 0;
            step.place = plugins_++;
            program_.takes_midi = program_.takes_midi || step.takes_midi;
            program_.voices = std::min(program_.voices, most_plugin_voices);
            program_.gap_frames += static_cast<int>(longest_gap_seconds * program_.rate) / 2;
        } catch (const std::runtime_error& error) {
            news_.push_back(fmt::format("bypassed: {}", error.what()));
        }
    }

    Step place(const PlannedModule& module) {
        using enum ModuleKind;
        const ModuleKind kind = module.kind;
        Step step{module.path, kind, {}, module.low_key, module.high_key};
        step.closes_loop = module.closes_loop;
        const auto has_only_levels = [this](const Feed& feed) {
            return std::ranges::all_of(feed.taps, [this](const Tap& tap) { return is_level(tap); });
        };
        step.makes_level = kind == envelope || kind == lfo ||
                           (is_product(kind) && std::ranges::all_of(module.feeds, has_only_levels));
        step.left = step.right = step.makes_level ? program_.levels++ : program_.buffers++;
        if (kind == sample || kind == plugin || (kind == output && has_sides(module))) {
            step.right = program_.buffers++;
        }
        if (kind == envelope) {
            step.holds_note = is_of_note(module.feeds.back());
        } else if (kind == delay) {
            place_delay(module, step);
        } else if (kind == plugin) {
            place_plugin(module, step);
        }
        return step;
    }

    int note_level(int output) {
        const int controller = output - static_cast<int>(note_output_names.size());
        program_.reads_wheel = program_.reads_wheel || controller == midi::cc::modulation ||
                               output == static_cast<int>(NoteOutput::pressure);
        if (controller < 0) {
            return program_.dials + output;
        }
        program_.controllers.push_back({controller, program_.levels});
        return program_.levels++;
    }

    /// The dials start at `dial`. A stereo sound is mixed down unless a `side` is asked for.
    Program::Input input_of(const Feed& feed, int dial, int side) {
        Program::Input input{dial};
        for (const Tap& tap : feed.taps) {
            ++dial;
            if (tap.module == Tap::from_note) {
                input.levels.push_back({note_level(tap.output), dial});
                continue;
            }
            const Step& source = program_.steps[tap.module];
            if (is_stereo(tap) && side == PlannedModule::both) {
                input.sounds.insert(input.sounds.end(),
                                    {{source.left, dial, 0.5F}, {source.right, dial, 0.5F}});
            } else {
                const int wanted = tap.output == PlannedModule::both ? side : tap.output;
                (source.makes_level ? input.levels : input.sounds)
                    .push_back({wanted == PlannedModule::right ? source.right : source.left, dial});
            }
        }
        return input;
    }

    int add_dials(const Feed& feed, Dial dial) {
        const int first = static_cast<int>(dials_.size());
        dial.value = static_cast<float>(feed.setting.value);
        dial.automation = feed.setting.automation;
        dials_.push_back(dial);
        for (const Tap& tap : feed.taps) {
            dials_.push_back({static_cast<float>(tap.amount)});
        }
        return first;
    }

    void connect_control(Step& step, const Feed& feed) {
        std::optional<PluginControl> control;
        int number = 0;
        if (!step.plugin.empty()) {
            const PluginInfo info = find_plugin(step.plugin, program_.rate);
            number = control_of_key(info, feed.setting.key, news_);
            control = number < 0 ? control : info.controls[number];
        }
        const int dial = add_dials(feed, {.by_ratio = control && control->is_logarithmic,
                                          .is_whole = control && control->is_whole});
        if (control) {
            Program::Input& input = step.inputs.emplace_back(input_of(feed, dial, 0));
            input.control = number;
            input.high = Setting::largest;
            input.low = -input.high;
        }
    }

    void connect(std::size_t index) {
        const PlannedModule& module = plan_[index];
        Step& step = program_.steps[index];
        const auto sockets = info_of(module.kind).sockets;
        program_.heard = module.is_heard ? static_cast<int>(index) : program_.heard;
        for (std::size_t place = 0; place < module.feeds.size(); ++place) {
            const Feed& feed = module.feeds[place];
            if (place >= sockets.size()) {
                connect_control(step, feed);
                continue;
            }
            const Socket& socket = sockets[place];
            const int dial =
                add_dials(feed, {.by_ratio = socket.scale.step == KnobScale::by_ratio});
            if (place == 0 &&
                (step.kind == ModuleKind::plugin || step.kind == ModuleKind::output)) {
                step.inputs = {input_of(feed, dial, PlannedModule::left),
                               input_of(feed, dial, PlannedModule::right)};
                continue;
            }
            Program::Input& input = step.inputs.emplace_back(input_of(feed, dial, 0));
            input.low = static_cast<float>(socket.scale.low);
            input.high = static_cast<float>(socket.scale.high);
            input.choice =
                socket.takes == Socket::Takes::choice ? static_cast<int>(feed.setting.value) : 0;
        }
    }

    std::vector<PlannedModule> plan_;
    std::vector<Traits> traits_;
    std::vector<Dial>& dials_;
    std::vector<std::string>& news_;
    Program program_;
    int delays_ = 0;
    int plugins_ = 0;
};

} // namespace

std::size_t Program::memory() const noexcept {
    constexpr std::size_t of_step = 160;
    constexpr std::size_t of_plugin = 1 << 20;
    std::size_t of_voice = 2 * sizeof(float) * levels;
    for (const Step& step : steps) {
        of_voice += of_step + sizeof(float) * step.memory + (step.plugin.empty() ? 0 : of_plugin);
    }
    return of_voice * room();
}

Program compile_patch(const Patch& patch, int rate, std::vector<Dial>& dials,
                      std::vector<std::string>& news) {
    return Compiler(patch, rate, dials, news).compile();
}

} // namespace midrow
