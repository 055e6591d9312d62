#include "commands.hpp"
#include "midrow/edit/structure.hpp"
#include "midrow/engine/devices.hpp"

namespace midrow {
namespace {

Command& add_port_text(Session& session, const std::string& name, const std::string& help,
                       std::string Port::*member) {
    return session.commands.add_text(
        name, help, [&session, member] { return session.song().ports[session.port].*member; },
        [&session, name, member](const std::string& text) {
            session.document().change(name,
                                      [&](Song& song) { song.ports[session.port].*member = text; });
        });
}

std::vector<Choice> devices_to_offer() {
    std::vector<Choice> choices{{"", "any synthesizer"},
                                {std::string(Port::built_in), "Midrow's own General MIDI sound"}};
    for (const AlsaPort& port : find_devices().alsa_ports) {
        if (port.takes_midi) {
            choices.push_back({port.name(), port.address()});
        }
    }
    return choices;
}

} // namespace

void add_port_commands(Session& session) {
    CommandTable& table = session.commands;
    const auto count = [&session] { return static_cast<int>(session.song().ports.size()); };
    table.begin_group("Ports");
    table.add("port", "N", "Go to one of the song's ports",
              [&session, count](const Arguments& words) {
                  session.port = parse_integer(words[0], 1, count(), "the port") - 1;
              });
    table.add("port-add", "Give the song another port", [&session, count] {
        if (count() == max_ports) {
            throw std::runtime_error(fmt::format("a song holds at most {} ports", max_ports));
        }
        session.document().change("port-add", [&](Song& song) {
            song.ports.push_back({.name = fmt::format("Out {}", count() + 1)});
        });
        session.port = count() - 1;
    });
    table.add("port-delete", "Delete this port; what used it moves to the one before", [&session] {
        session.document().change("port-delete",
                                  [&](Song& song) { delete_port(song, session.port); });
    });
    add_port_text(session, "port-name", "Name this port", &Port::name);
    add_port_text(session, "port-device", "Connect this port to a device, by name", &Port::device)
        .choices = devices_to_offer;
    table.add_number(
        "port-latency", "Say how many milliseconds its device takes to sound", 0, Port::max_latency,
        [&session] { return session.song().ports[session.port].latency; },
        [&session](int value) {
            session.document().change(
                "port-latency", [&](Song& song) { song.ports[session.port].latency = value; });
        });
}

} // namespace midrow
