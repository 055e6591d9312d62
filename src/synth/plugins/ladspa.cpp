#ifdef MIDROW_HAS_LADSPA

#include "guard.hpp"
#include "instance.hpp"
#include "midrow/song/text.hpp"

#include <ladspa.h>

#include <cmath>
#include <set>
#include <stdexcept>

namespace midrow::plugins {
namespace {

std::string text_of(const char* text) {
    return text != nullptr ? text : "";
}

std::string id_of(const LADSPA_Descriptor& descriptor) {
    return "ladspa:" + std::to_string(descriptor.UniqueID);
}

std::vector<const LADSPA_Descriptor*> descriptors_in(const Library& library) {
    const auto descriptor_at = library.find<LADSPA_Descriptor_Function>("ladspa_descriptor");
    if (descriptor_at == nullptr) {
        throw std::runtime_error("it is not a LADSPA library");
    }
    std::vector<const LADSPA_Descriptor*> all;
    std::set<unsigned long> seen;
    // Some libraries never say that the list is over.
    for (unsigned long index = 0; index < 10'000; ++index) {
        const LADSPA_Descriptor* const descriptor = descriptor_at(index);
        if (descriptor == nullptr) {
            break;
        }
        if (seen.insert(descriptor->UniqueID).second) {
            all.push_back(descriptor);
        }
    }
    return all;
}

/// Not a number if the plugin gives none.
double default_of(LADSPA_PortRangeHintDescriptor hints, double low, double high) {
    const auto between = [&](double part) {
        return LADSPA_IS_HINT_LOGARITHMIC(hints) && low >= 0 && high >= 0
                   ? std::pow(low, 1 - part) * std::pow(high, part)
                   : low * (1 - part) + high * part;
    };
    switch (hints & LADSPA_HINT_DEFAULT_MASK) {
    case LADSPA_HINT_DEFAULT_MINIMUM:
        return low;
    case LADSPA_HINT_DEFAULT_LOW:
        return between(0.25);
    case LADSPA_HINT_DEFAULT_MIDDLE:
        return between(0.5);
    case LADSPA_HINT_DEFAULT_HIGH:
        return between(0.75);
    case LADSPA_HINT_DEFAULT_MAXIMUM:
        return high;
    case LADSPA_HINT_DEFAULT_0:
        return 0;
    case LADSPA_HINT_DEFAULT_1:
        return 1;
    case LADSPA_HINT_DEFAULT_100:
        return 100;
    case LADSPA_HINT_DEFAULT_440:
        return 440;
    default:
        return NAN;
    }
}

PluginControl control_of(const char* name, const LADSPA_PortRangeHint& range, int rate) {
    const LADSPA_PortRangeHintDescriptor hints = range.HintDescriptor;
    const float scale = LADSPA_IS_HINT_SAMPLE_RATE(hints) ? static_cast<float>(rate) : 1;
    const bool is_switch = LADSPA_IS_HINT_TOGGLED(hints);
    const double low = is_switch ? 0 : range.LowerBound * scale;
    const double high = is_switch ? 1 : range.UpperBound * scale;
    return {.name = text_of(name),
            .low = low,
            .high = high,
            .usual = static_cast<float>(default_of(hints, low, high)),
            .has_low = is_switch || LADSPA_IS_HINT_BOUNDED_BELOW(hints),
            .has_high = is_switch || LADSPA_IS_HINT_BOUNDED_ABOVE(hints),
            .is_whole = is_switch || LADSPA_IS_HINT_INTEGER(hints),
            .is_logarithmic = LADSPA_IS_HINT_LOGARITHMIC(hints) != 0};
}

void describe(const LADSPA_Descriptor& descriptor, int rate, Recipe& recipe) {
    recipe.info.name = printable(text_of(descriptor.Name));
    recipe.info.maker = printable(text_of(descriptor.Maker));
    if (descriptor.instantiate == nullptr || descriptor.connect_port == nullptr ||
        descriptor.run == nullptr || descriptor.PortDescriptors == nullptr ||
        descriptor.PortNames == nullptr || descriptor.PortRangeHints == nullptr) {
        recipe.problem = "its description is incomplete";
        return;
    }
    for (unsigned long index = 0; index < descriptor.PortCount; ++index) {
        const LADSPA_PortDescriptor port = descriptor.PortDescriptors[index];
        if (LADSPA_IS_PORT_AUDIO(port)) {
            recipe.add_port({LADSPA_IS_PORT_INPUT(port) ? Role::audio_in : Role::audio_out});
        } else if (LADSPA_IS_PORT_INPUT(port)) {
            recipe.add_control(
                control_of(descriptor.PortNames[index], descriptor.PortRangeHints[index], rate));
        } else {
            recipe.add_port({Role::ignored});
        }
    }
}

class Ladspa final : public Instance {
public:
    Ladspa(const Recipe& recipe, int rate) : library_(recipe.library) {
        for (const LADSPA_Descriptor* descriptor : descriptors_in(library_)) {
            if (id_of(*descriptor) == recipe.info.id) {
                descriptor_ = descriptor;
            }
        }
        if (descriptor_ == nullptr || descriptor_->PortCount != recipe.ports.size()) {
            throw std::runtime_error("its file has changed; start Midrow again");
        }
        handle_ = descriptor_->instantiate(descriptor_, rate);
        if (handle_ == nullptr) {
            throw std::runtime_error("it refuses to start at " + std::to_string(rate) + " Hz");
        }
    }

    ~Ladspa() override {
        if (is_active_ && descriptor_->deactivate != nullptr) {
            descriptor_->deactivate(handle_);
        }
        if (descriptor_->cleanup != nullptr) {
            descriptor_->cleanup(handle_);
        }
    }

    void connect(std::uint32_t port, float* values) noexcept override {
        descriptor_->connect_port(handle_, port, values);
    }

    void activate() override {
        if (descriptor_->activate != nullptr) {
            descriptor_->activate(handle_);
        }
        is_active_ = true;
    }

    void run(int frames) noexcept override { descriptor_->run(handle_, frames); }

private:
    Library library_;
    const LADSPA_Descriptor* descriptor_ = nullptr;
    LADSPA_Handle handle_ = nullptr;
    bool is_active_ = false;
};

} // namespace

void describe_ladspa(const std::string& file, const Request& request, const RecipeSink& sink) {
    // None is closed before the child ends, since loading what they share again takes longer.
    static std::vector<Library> libraries;
    for (const LADSPA_Descriptor* descriptor : descriptors_in(libraries.emplace_back(file))) {
        Recipe recipe{.info = {.id = id_of(*descriptor)}, .library = file};
        if (request.id.empty() || request.id == recipe.info.id) {
            if (request.task != Task::name) {
                describe(*descriptor, request.rate, recipe);
            }
            sink(std::move(recipe));
        }
    }
    if (request.task == Task::try_out) {
        libraries.clear(); // Unloading is part of the trial.
    }
}

std::unique_ptr<Instance> make_ladspa(const Recipe& recipe, int rate) {
    return std::make_unique<Ladspa>(recipe, rate);
}

} // namespace midrow::plugins

#endif
