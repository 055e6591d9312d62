#pragma once

#include "dials.hpp"
#include "midrow/synth/buses.hpp"
#include "midrow/synth/plugins.hpp"

namespace midrow {

/// One insert, running. A mono plugin has an instance for each side. All but the constructor is
/// real-time safe.
class Slot {
public:
    /// Throws if the plugin cannot be opened.
    Slot(PluginInfo plugin, std::span<const Dial> settings, int rate, float wet);

    [[nodiscard]] const PluginInfo& info() const noexcept { return info_; }
    /// Works in place, and fades between the plugin's sound and its input as `is_on` changes.
    void run(Stereo sound, int frames, bool is_on) noexcept;
    [[nodiscard]] bool is_off() const noexcept { return wet_ == 0; }

    Dials dials; ///< One for each control.
    Fault fault;
    /// Set by the audio thread once it has been taken out and has faded.
    std::atomic<bool> retired = false;

private:
    void run_plugins(Stereo sound, int frames, Ramp wet) noexcept;

    PluginInfo info_;
    std::vector<std::unique_ptr<Plugin>> instances_;
    std::vector<std::array<float, max_block>> buffers_;
    std::vector<float*> ports_;
    std::vector<float> values_;
    Dials::Follower follower_;
    bool is_new_ = true;
    float frame_seconds_;
    float wet_;
};

/// The inserts of an instrument or of the master, as one kit has them. Real-time safe.
struct Chain {
    struct Link {
        std::shared_ptr<Slot> slot;
        std::vector<Dial> dials;
        bool is_on = true;
        bool is_leaving = false;
    };
    /// What lasts from kit to kit.
    struct State {
        std::array<std::array<float, max_block>, 2> sides{}; ///< An instrument's notes go here.
        AutomationMoves moves; ///< For the block that is being filled.
        int frames_to_ring = 0;
        bool is_hushed = false;
        float gain = 1;
    };

    std::vector<Link> links;
    std::shared_ptr<State> state;
    int rate = 0;

    [[nodiscard]] Stereo input() const noexcept {
        return {state->sides[0].data(), state->sides[1].data()};
    }
    /// Works on a whole block, in place. The sound has the fader's `level` already, but the plugins
    /// hear it without.
    void run(Stereo sound, int frames, float level = 1) const noexcept;
    /// Mutes what rings in the plugins until there is input again.
    void hush() const noexcept;
    [[nodiscard]] bool is_quiet() const noexcept { return !state || state->frames_to_ring <= 0; }
};

/// Keeps the slots of `last` that are still wanted, and lets the others fade out in their places.
/// With no `last` chain there is nothing to fade from.
[[nodiscard]] Chain build_chain(std::span<const Insert> inserts, int rate, const Chain* last,
                                std::vector<std::string>& news);

} // namespace midrow
