#pragma once

#include "midrow/song/song.hpp"
#include "midrow/synth/fonts.hpp"
#include "midrow/synth/rack.hpp"

#include <bitset>
#include <map>

namespace midrow {

class FontPlayer;

/// The ports whose MIDI instruments the built-in voices play, for want of gear.
using StandIns = std::bitset<max_ports>;

[[nodiscard]] inline bool sounds_here(const Instrument& instrument, StandIns stand_ins) noexcept {
    return instrument.is_built_in() || stand_ins[instrument.port];
}

/// A song with its fonts loaded. General MIDI that has no font gets chip voices.
struct Kit {
    struct Font {
        int port = 0;
        std::shared_ptr<FontPlayer> player;
    };

    SongPtr song;
    std::vector<Font> fonts;
    std::array<FontPlayer*, max_instruments + 1> font_of_instrument{}; ///< By number.
    RackPtr rack; ///< Without one, patches are silent and inserts bypassed.
};

/// Makes the kits of one set of voices, and keeps fonts open from each to the next.
class FontShelf {
public:
    /// A font and a port.
    using Need = std::pair<std::string, int>;

    /// With `on_demand` a font's samples are read as they are played, which is not real-time safe.
    FontShelf(int rate, bool on_demand) : rate_(rate), on_demand_(on_demand) {}

    [[nodiscard]] static std::vector<Need> needs(const Song& song, StandIns stand_ins);
    /// Opens what is needed, which may take seconds, and lets go of the rest. Returns what the user
    /// should be told.
    std::vector<std::string> stock(const std::vector<Need>& needs, const FontSearch& search);
    [[nodiscard]] Kit kit_for(SongPtr song) const;
    /// The file that plays General MIDI, if one is open.
    [[nodiscard]] const std::string& general_midi_name() const noexcept {
        return general_midi_name_;
    }

private:
    std::shared_ptr<FontPlayer> open(const std::string& name, const FontSearch& search);

    int rate_;
    bool on_demand_;
    FontSearch search_;
    std::map<Need, std::shared_ptr<FontPlayer>> players_; ///< Null for a font that failed.
    std::string general_midi_name_;
};

} // namespace midrow
