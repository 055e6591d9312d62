#ifdef MIDROW_HAS_LILV

#include "instance.hpp"
#include "midrow/song/text.hpp"
#include "uri_map.hpp"

#include <lilv/lilv.h>
#include <lv2/atom/atom.h>
#include <lv2/midi/midi.h>
#include <lv2/port-props/port-props.h>
#include <lv2/resize-port/resize-port.h>
#include <lv2/state/state.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <stdexcept>

namespace midrow::plugins {
namespace {

template <auto Free>
struct Freer {
    void operator()(auto* pointer) const { Free(pointer); }
};
using World = std::unique_ptr<LilvWorld, Freer<lilv_world_free>>;
using Node = std::unique_ptr<LilvNode, Freer<lilv_node_free>>;
using Nodes = std::unique_ptr<LilvNodes, Freer<lilv_nodes_free>>;
using State = std::unique_ptr<LilvState, Freer<lilv_state_free>>;

std::string text_of(const Node& node) {
    return node ? lilv_node_as_string(node.get()) : "";
}

double number_of(const Node& node) {
    if (node && lilv_node_is_bool(node.get())) {
        return lilv_node_as_bool(node.get()) ? 1 : 0;
    }
    return node ? lilv_node_as_float(node.get()) : NAN;
}

std::string path_of(const LilvNode* uri) {
    const std::unique_ptr<char, Freer<lilv_free>> path(
        uri != nullptr ? lilv_file_uri_parse(lilv_node_as_uri(uri), nullptr) : nullptr);
    return path ? path.get() : "";
}

/// Lilv shows a state's values only to a plugin that restores it, so this poses as one.
struct StateCopier {
    static LV2_State_Status restore(LV2_Handle handle, LV2_State_Retrieve_Function retrieve,
                                    LV2_State_Handle state, std::uint32_t /*flags*/,
                                    const LV2_Feature* const* /*features*/) {
        StateCopier& self = *static_cast<StateCopier*>(handle);
        for (const std::string& uri : self.uris.all()) {
            Property property{.key = self.uris.number_of(uri)};
            std::size_t size = 0;
            if (const void* value =
                    retrieve(state, property.key, &size, &property.type, &property.flags)) {
                property.bytes.assign(static_cast<const char*>(value), size);
                self.properties.push_back(std::move(property));
            }
        }
        return LV2_STATE_SUCCESS;
    }

    static const void* extension(const char* uri) {
        static constexpr LV2_State_Interface interface {
            nullptr, restore
        };
        return std::string_view(uri) == LV2_STATE__interface ? &interface : nullptr;
    }

    UriMap uris;
    std::vector<Property> properties;
};

class Describer {
public:
    Describer(LilvWorld* world, const LilvPlugin* plugin, int rate, Recipe& recipe)
        : world_(world), plugin_(plugin), rate_(rate), recipe_(recipe) {}

    void describe() {
        recipe_.info.name = printable(text_of(Node(lilv_plugin_get_name(plugin_))));
        recipe_.info.maker = printable(text_of(Node(lilv_plugin_get_author_name(plugin_))));
        recipe_.library = path_of(lilv_plugin_get_library_uri(plugin_));
        if (!lilv_plugin_verify(plugin_) || lilv_plugin_get_num_ports(plugin_) == 0) {
            throw std::runtime_error("its description is damaged");
        }
        if (!recipe_.library.starts_with('/') || !std::filesystem::exists(recipe_.library)) {
            throw std::runtime_error("its library is missing");
        }
        const Nodes features(lilv_plugin_get_required_features(plugin_));
        LILV_FOREACH(nodes, at, features.get()) {
            const std::string feature = lilv_node_as_string(lilv_nodes_get(features.get(), at));
            if (!offers_lv2_feature(feature)) {
                throw std::runtime_error("it needs " + feature + ", which Midrow does not offer");
            }
        }
        for (std::uint32_t index = 0; index < lilv_plugin_get_num_ports(plugin_); ++index) {
            port_ = lilv_plugin_get_port_by_index(plugin_, index);
            add_port();
        }
    }

    void add_default_state() {
        const LilvNode* const subject = lilv_plugin_get_uri(plugin_);
        if (!lilv_world_ask(world_, subject, uri(LV2_STATE__state).get(), nullptr)) {
            return;
        }
        StateCopier copier;
        if (const State state{lilv_state_new_from_world(world_, &copier.uris.map, subject)}) {
            const LV2_Descriptor descriptor{.extension_data = StateCopier::extension};
            LilvInstance instance{&descriptor, &copier, nullptr};
            lilv_state_restore(state.get(), &instance, nullptr, nullptr, 0, nullptr);
            recipe_.state = std::move(copier.properties);
            recipe_.uris = copier.uris.all();
        }
    }

private:
    Node uri(const char* text) const { return Node(lilv_new_uri(world_, text)); }
    bool is(const char* kind) const { return lilv_port_is_a(plugin_, port_, uri(kind).get()); }
    bool has(const char* property) const {
        return lilv_port_has_property(plugin_, port_, uri(property).get());
    }
    double number(const char* key) const {
        return number_of(Node(lilv_port_get(plugin_, port_, uri(key).get())));
    }
    std::string symbol() const { return lilv_node_as_string(lilv_port_get_symbol(plugin_, port_)); }

    void add_port() {
        const bool is_input = is(LV2_CORE__InputPort);
        if (is(LV2_CORE__AudioPort)) {
            recipe_.add_port({is_input ? Role::audio_in : Role::audio_out});
        } else if (is(LV2_CORE__ControlPort) || is(LV2_CORE__CVPort)) {
            if (is_input) {
                recipe_.add_control(control(),
                                    is(LV2_CORE__CVPort) ? Role::voltage : Role::control);
            } else {
                recipe_.add_port({Role::ignored});
            }
        } else if (is(LV2_ATOM__AtomPort)) {
            const bool takes_midi =
                !recipe_.info.takes_midi &&
                lilv_port_supports_event(plugin_, port_, uri(LV2_MIDI__MidiEvent).get());
            const Role input = takes_midi ? Role::midi_in : Role::atoms_in;
            const double bytes = number(LV2_RESIZE_PORT__minimumSize);
            recipe_.add_port({is_input ? input : Role::atoms_out,
                              static_cast<std::uint32_t>(bytes > 0 ? std::min(bytes, 1e8) : 0)});
        } else if (has(LV2_CORE__connectionOptional)) {
            recipe_.add_port({Role::unconnected});
        } else {
            throw std::runtime_error("its port " + symbol() +
                                     " is of a kind that Midrow does not offer");
        }
    }

    PluginControl control() const {
        const bool is_switch = has(LV2_CORE__toggled);
        PluginControl control{.name = text_of(Node(lilv_port_get_name(plugin_, port_))),
                              .symbol = symbol(),
                              .low = is_switch ? 0 : number(LV2_CORE__minimum),
                              .high = is_switch ? 1 : number(LV2_CORE__maximum),
                              .usual = number(LV2_CORE__default),
                              .is_whole = is_switch || has(LV2_CORE__integer),
                              .is_logarithmic = has(LV2_PORT_PROPS__logarithmic)};
        if (has(LV2_CORE__sampleRate)) {
            // The standard scales only the bounds, but many makers scale the default as well.
            control.usual *= control.usual <= control.high ? rate_ : 1;
            control.low *= rate_;
            control.high *= rate_;
        }
        return control;
    }

    LilvWorld* world_;
    const LilvPlugin* plugin_;
    const LilvPort* port_ = nullptr;
    int rate_;
    Recipe& recipe_;
};

} // namespace

void describe_lv2(const std::string& bundle, const Request& request, const RecipeSink& sink) {
    // A world for each bundle, so that a damaged one cannot touch the others.
    const World world(lilv_world_new());
    const std::string folder = bundle + "/";
    lilv_world_load_bundle(world.get(),
                           Node(lilv_new_file_uri(world.get(), nullptr, folder.c_str())).get());
    const LilvPlugins* const plugins = lilv_world_get_all_plugins(world.get());
    LILV_FOREACH(plugins, at, plugins) {
        const LilvPlugin* const plugin = lilv_plugins_get(plugins, at);
        const std::string uri = lilv_node_as_string(lilv_plugin_get_uri(plugin));
        Recipe recipe{.info = {.id = "lv2:" + printable(uri)}, .bundle = folder};
        if (!request.id.empty() && request.id != recipe.info.id) {
            continue;
        }
        try {
            Describer describer(world.get(), plugin, request.rate, recipe);
            if (request.task != Task::name) {
                describer.describe();
            }
            if (request.task == Task::try_out) {
                describer.add_default_state();
            }
        } catch (const std::runtime_error& error) {
            recipe.problem = error.what();
        }
        sink(std::move(recipe));
    }
}

} // namespace midrow::plugins

#endif
