#include "midrow/midi/wire.hpp"
#include "midrow/remote/socket.hpp"
#include "midrow/song/text.hpp"
#include "midrow/ui/workspace.hpp"
#include "targets.hpp"

#include <sys/mman.h>
#include <unistd.h>

// A session with no folders and no engine keeps nothing and opens no device.
namespace midrow::fuzz {
namespace {

void attempt(const std::function<void()>& act) try { act(); } catch (const std::runtime_error&) {
    return;
}

std::unique_ptr<Session> new_session() {
    auto session = std::make_unique<Session>();
    session->add_song({Document(backing_song())});
    session->editing = true;
    return session;
}

/// The groups are named, so that a new one is left out until someone has looked at it.
bool stays_in_memory(const Command& command) {
    constexpr auto groups = std::to_array<std::string_view>(
        {"Edit", "Block", "Song", "Pattern", "Track", "Instrument", "Play", "Stage", "Typing",
         "Moving", "Events", "Ports", "Chip", "Sampler", "Envelope", "Patch", "Effects", "Mix",
         "Playback"});
    return std::ranges::count(groups, command.group) == 1 &&
           command.usage.find("FILE") == std::string::npos;
}

void run_in_memory(Session& session, const std::string& line) {
    if (const Command* command = session.commands.find(line);
        command == nullptr || stays_in_memory(*command)) {
        session.run(line);
    }
}

} // namespace

void midi_wire(std::string_view bytes) {
    std::vector<Incoming> arrived;
    IncomingParser().feed(bytes, {}, arrived);
    const auto session = new_session();
    midi::WireEncoder encoder;
    midi::WireParser parser;
    Lane lane;
    for (const Incoming& incoming : arrived) {
        const midi::Message message = incoming.message;
        const auto time = static_cast<std::uint32_t>(lane.size() * 16);
        if (!incoming.sysex.empty()) {
            lane.push_back({.time = time, .kind = LaneEvent::Kind::sysex, .data = incoming.sysex});
        } else if (message.type() == midi::Type::system) {
            continue;
        } else {
            std::optional<midi::Message> again;
            for (const char byte : encoder.encode(message)) {
                again = parser.feed(byte).message;
            }
            require(again == message, "a message is read as it was written");
            if (!message.starts_note() && !message.ends_note()) {
                lane.push_back(
                    {.time = time, .message = {message.status, message.first, message.second}});
            }
        }
        attempt([&] { session->input.receive(incoming); });
    }
    Song heard = session->song();
    Pattern first = *heard.patterns.front();
    first.set_lane(std::move(lane));
    heard.patterns.front() = std::make_shared<const Pattern>(std::move(first));
    use(heard);
}

void keymap(std::string_view bytes) {
    // Only a workspace has all the commands that a key may name.
    static Session plain;
    static const ui::Workspace workspace(plain);
    const Descriptor file(memfd_create("keymap", MFD_CLOEXEC));
    require(write(file.get(), bytes.data(), bytes.size()) == std::ssize(bytes), "there is memory");
    ui::Keymap keys;
    try {
        keys =
            ui::Keymap("/proc/self/fd/" + std::to_string(file.get()), "qwerty", {}, plain.commands);
    } catch (const std::runtime_error&) {
        return;
    }
    const auto session = new_session();
    const ui::Contexts contexts{"edit", "notes", "pattern", "global"};
    for (const char* key : {"z", "x", "down", "1", "g g", "ctrl-k", "f5"}) {
        if (const ui::Keymap::Binding* binding = keys.find(contexts, key)) {
            require(!keys.key_for(contexts, binding->command).empty(), "a bound command has a key");
            attempt([&] { run_in_memory(*session, binding->command); });
        }
    }
    use(session->song());
}

void paste(std::string_view bytes) {
    // As a terminal gives it: between brackets, and in pieces.
    constexpr std::size_t piece = 61;
    const std::string typed = "\x1B[200~" + std::string(bytes) + "\x1B[201~";
    const auto session = new_session();
    ui::Decoder decoder;
    for (std::size_t start = 0; start < typed.size(); start += piece) {
        for (const ui::Input& input : decoder.feed(std::string_view(typed).substr(start, piece))) {
            if (const auto* pasted = std::get_if<ui::Paste>(&input)) {
                attempt([&] { paste_text(*session, pasted->text); });
            }
        }
    }
    if (session->document().changed()) {
        use(session->song());
    }
}

void socket(std::string_view bytes) {
    const auto session = new_session();
    for (const std::string_view line : split(bytes, '\n')) {
        attempt([&] {
            if (const std::string command = remote::from_hcmp(trim(line)); !command.empty()) {
                run_in_memory(*session, command);
            }
        });
    }
    if (session->document().changed()) {
        use(session->song(), session->conductor.position());
    }
}

} // namespace midrow::fuzz
