#include "guard.hpp"
#include "instance.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace midrow::plugins {
namespace {

/// Above any frequency in hertz, which some plugins put out as a signal.
constexpr float absurd = 1e6F;

std::unique_ptr<Instance> make_instance([[maybe_unused]] const Recipe& recipe,
                                        [[maybe_unused]] int rate) {
#ifdef MIDROW_HAS_LADSPA
    if (recipe.bundle.empty()) {
        return make_ladspa(recipe, rate);
    }
#endif
#ifdef MIDROW_HAS_LILV
    if (!recipe.bundle.empty()) {
        return make_lv2(recipe, rate);
    }
#endif
    throw std::runtime_error("this build cannot host it");
}

/// Gives each port memory of its own for good. So nothing is processed in place, and a plugin that
/// writes to its input or keeps an old pointer does no harm.
class Hosted final : public Plugin {
public:
    Hosted(const Recipe& recipe, int rate) : blocks_(recipe.ports.size()) {
        for (std::size_t index = 0; index < recipe.ports.size(); ++index) {
            add_block(recipe, recipe.ports[index].role, blocks_[index]);
        }
        const Guard guard;
        auto instance = make_instance(recipe, rate);
        for (std::uint32_t index = 0; index < blocks_.size(); ++index) {
            if (!blocks_[index].empty()) {
                instance->connect(index, blocks_[index].data());
            }
        }
        instance->activate();
        instance_ = std::move(instance);
    }

    ~Hosted() override {
        const Guard guard;
        instance_.reset();
    }

    void set(int control, float value) noexcept override {
        if (control >= 0 && control < std::ssize(controls_) && std::isfinite(value)) {
            const Control& it = controls_[control];
            std::ranges::fill(it.values,
                              std::clamp(it.is_whole ? std::round(value) : value, it.low, it.high));
        }
    }

    void send(midi::Message message, int frame) noexcept override {
        instance_->send(message, frame);
    }

    bool run(std::span<const float* const> inputs, std::span<float* const> outputs,
             int frames) noexcept override {
        int faults = 0;
        for (int done = 0; done < frames; done += most_frames) {
            const int count = std::min(frames - done, most_frames);
            for (std::size_t index = 0; index < std::min(inputs.size(), inputs_.size()); ++index) {
                std::copy_n(inputs[index] + done, count, inputs_[index]);
            }
            // A plugin with nothing to say may leave its output untouched.
            for (float* const output : outputs_) {
                std::fill_n(output, count, 0.0F);
            }
            instance_->run(count);
            for (std::size_t index = 0; index < outputs.size(); ++index) {
                float* const out = outputs[index] + done;
                if (index >= outputs_.size()) {
                    std::fill_n(out, count, 0.0F);
                    continue;
                }
                std::copy_n(outputs_[index], count, out);
                for (int frame = 0; frame < count; ++frame) {
                    faults += std::abs(out[frame]) <= absurd ? 0 : 1;
                }
            }
        }
        if (faults > 0) {
            for (float* const output : outputs) {
                std::fill_n(output, frames, 0.0F);
            }
        }
        return faults == 0;
    }

private:
    struct Control {
        std::span<float> values;
        float low;
        float high;
        bool is_whole;
    };

    void add_block(const Recipe& recipe, Role role, std::vector<float>& block) {
        if (role == Role::control || role == Role::voltage) {
            const PluginControl& control = recipe.info.controls.at(controls_.size());
            constexpr float most = std::numeric_limits<float>::max();
            block.assign(role == Role::control ? 1 : most_frames,
                         static_cast<float>(control.usual));
            controls_.push_back({block, control.has_low ? static_cast<float>(control.low) : -most,
                                 control.has_high ? static_cast<float>(control.high) : most,
                                 control.is_whole});
        } else if (role == Role::audio_in || role == Role::audio_out || role == Role::ignored) {
            block.resize(most_frames);
            if (role != Role::ignored) {
                (role == Role::audio_in ? inputs_ : outputs_).push_back(block.data());
            }
        }
    }

    std::vector<std::vector<float>> blocks_;
    std::vector<Control> controls_;
    std::vector<float*> inputs_;
    std::vector<float*> outputs_;
    std::unique_ptr<Instance> instance_;
};

} // namespace

std::unique_ptr<Plugin> host(const Recipe& recipe, int rate) {
    return std::make_unique<Hosted>(recipe, rate);
}

} // namespace midrow::plugins
