#pragma once

#include "chain.hpp"
#include "midrow/synth/rack.hpp"
#include "patch_player.hpp"

namespace midrow {

/// The patch and the inserts of one instrument, or the master's inserts. Real-time safe.
struct Rig {
    int number = 0;
    Strip strip;
    Shared<Patch> source;
    std::shared_ptr<PatchPlayer> player;
    std::vector<Dial> dials;
    /// Earlier forms of the patch, until they have faded.
    std::vector<std::shared_ptr<PatchPlayer>> leaving;
    std::vector<Insert> inserts;
    Chain chain;

    /// For the audio thread, when the rack reaches it.
    void take_up(const AutomationPositions& positions) const noexcept;
    void automate(const AutomationMoves::Move& move) const noexcept;
    [[nodiscard]] bool is_quiet() const noexcept;
};

struct Rack {
    std::vector<Rig> rigs;                                ///< Of instruments.
    std::array<const Rig*, max_instruments + 1> rig_of{}; ///< By number; null for most.
    Rig master;

    /// Where an instrument's notes go in place of its strip, if it has inserts.
    [[nodiscard]] std::optional<Stereo> insert_input(int number) const noexcept {
        const Rig* rig = rig_of[number];
        return rig != nullptr && rig->chain.state ? std::optional(rig->chain.input())
                                                  : std::nullopt;
    }
};

} // namespace midrow
