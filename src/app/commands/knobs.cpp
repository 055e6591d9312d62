#include "knobs.hpp"

#include "midrow/edit/cells.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace midrow {

std::string knob_command(std::string_view prefix, std::string_view key) {
    std::string name = fmt::format("{}-{}", prefix, key);
    std::ranges::replace(name, '_', '-');
    return name;
}

Command& add_scaled(Session& session, const std::string& name, const std::string& help,
                    const std::function<KnobScale()>& scale, const std::function<double()>& get,
                    const std::function<void(double)>& set) {
    const auto current = [=] { return scale().text(get()); };
    if (const auto words = scale().words; !words.empty()) {
        return session.commands.add_word(
            name, help, {words.begin(), words.end()}, current,
            [=](const std::string& word) { set(scale().parse(word, name)); });
    }
    Command& command =
        session.commands.add(name, scale().is_number() ? "N|up|down" : "NOTE|up|down", help,
                             [=](const Arguments& words) {
                                 set(words[0] == "up" || words[0] == "down"
                                         ? scale().turned(get(), words[0] == "up" ? 1 : -1)
                                         : scale().parse(words[0], name));
                             });
    command.current = current;
    return command;
}

void change_sound(Session& session, const std::string& name,
                  const std::function<void(Instrument&)>& edit) {
    change_instrument(session, name, edit);
    session.publish();
    if (session.transport.playing() || session.input.holds_keys()) {
        return;
    }
    const Instrument& instrument = session.document().instrument();
    int key = is_drums(instrument) ? 36 : 60;
    int velocity = instrument.volume;
    if (instrument.voice == Instrument::Voice::sampler && !instrument.sampler->zones.empty()) {
        const Zone& zone = instrument.sampler->zones[session.zone];
        key = std::clamp(
            std::min(std::max(zone.root, zone.low_key), zone.high_key) - instrument.tune, 0, 127);
        velocity = std::min(std::max(velocity, zone.low_velocity), zone.high_velocity);
    }
    // Not for as long as the arrow key is down.
    const auto held = std::exchange(session.input.held_key, std::nullopt);
    session.input.audition(key, session.cursor().instrument, velocity);
    session.input.held_key = held;
}

} // namespace midrow
