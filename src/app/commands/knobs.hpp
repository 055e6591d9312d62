#pragma once

#include "commands.hpp"

namespace midrow {

/// A setting that is typed, picked from its words, or turned up and down.
Command& add_scaled(Session& session, const std::string& name, const std::string& help,
                    const std::function<KnobScale()>& scale, const std::function<double()>& get,
                    const std::function<void(double)>& set);

/// A command for each knob. `change` gets the command's name and what it does.
template <typename Owner>
void add_knobs(
    Session& session, std::string_view prefix, Knobs<Owner> knobs,
    const std::function<const Owner&()>& owner,
    const std::function<void(const std::string&, const std::function<void(Owner&)>&)>& change) {
    for (const Knob<Owner>& knob : knobs) {
        const std::string name = knob_command(prefix, knob.key);
        add_scaled(
            session, name, fmt::format("{}{}", knob.help, knob.scale.range_text()),
            [&knob] { return knob.scale; }, [owner, &knob] { return knob.get(owner()); },
            [change, name, &knob](double value) {
                change(name, [&](Owner& target) { knob.set(target, value); });
            })
            .unit = knob.scale.unit;
    }
}

void change_instrument(Session& session, const std::string& name,
                       const std::function<void(Instrument&)>& edit);
/// Changes the instrument and plays a note of it, unless the song is there to be heard.
void change_sound(Session& session, const std::string& name,
                  const std::function<void(Instrument&)>& edit);
/// Makes its voice the sampler, unless it is a patch, whose sample modules play the same zones.
void play_samples(Instrument& instrument);
void change_sampler(Session& session, const std::string& name,
                    const std::function<void(Sampler&)>& edit);
/// The first channel of the port that no other instrument uses, drums aside.
[[nodiscard]] int free_channel(const Song& song, int port, const Instrument* except);

} // namespace midrow
