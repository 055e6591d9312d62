#include "midrow/engine/devices.hpp"
#include "midrow/song/text.hpp"
#include "page.hpp"

#include <fmt/format.h>

namespace midrow::ui {
namespace {

using namespace std::chrono_literals;

constexpr Instant between_looks = 1s;

class PortView final : public Page {
public:
    explicit PortView(Workspace& owner) : Page(owner, {"ports"}, "The song's ports") {}

    void draw(Canvas& canvas, Rect area) override {
        // By the clock: looking is itself announced, so a look on each announcement would loop.
        if (now() >= next_look_) {
            devices_ = find_devices();
            next_look_ = now() + between_looks;
        }
        Page::draw(canvas, area);
    }

    [[nodiscard]] std::optional<Instant> refresh_after() const override {
        return next_look_ - now();
    }

private:
    [[nodiscard]] Line columns() const override {
        return {{"Port", Ink::dim, 6},
                {"Name", Ink::dim, 16},
                {"Device", Ink::dim, 24},
                {"Goes to", Ink::dim}};
    }
    [[nodiscard]] int count() const override {
        return static_cast<int>(session.song().ports.size());
    }
    [[nodiscard]] int current() const override { return session.port; }
    void choose(int index) override { session.port = index; }

    [[nodiscard]] Line item(int index) const override {
        const Port& port = session.song().ports[index];
        return {{fmt::format("{:2}", index + 1), Ink::dim, 6},
                {port.name, Ink::strong, 16},
                {port.device.empty() ? "any" : port.device, Ink::text, 24},
                port_state(session, index)};
    }

    void act_on_item(std::string_view action) override {
        if (action == "enter") {
            workspace.run("port-device");
        }
    }

    [[nodiscard]] std::string explain_item() const override {
        return fmt::format(
            "Port {}, with a latency of {} ms, carries {}", current() + 1,
            session.song().ports[current()].latency,
            count_of(std::ranges::count(session.song().instruments, current(), &Instrument::port),
                     "instrument"));
    }

    [[nodiscard]] std::vector<Hint> list_hints() const override {
        return {{"list enter", "Device"}, {"port-name", "Name"},     {"port-latency", "Latency"},
                {"port-add", "Add"},      {"port-delete", "Delete"}, {"panic", "Panic"}};
    }

    [[nodiscard]] Line sound_line() const {
        Line line{sound_state(session)};
        const Engine* engine = session.transport.engine();
        if (const AudioOutput* output = engine == nullptr ? nullptr : engine->sound().output()) {
            line.push_back(
                {fmt::format("  {} Hz, {}, {} ms, {}", output->rate(),
                             count_of(output->channels(), "channel"), output->latency() / 1ms,
                             count_of(output->underruns(), "underrun")),
                 Ink::dim});
        } else if (engine != nullptr) {
            line.push_back({"  " + engine->sound().lack(), Ink::dim});
        }
        return line;
    }

    [[nodiscard]] std::vector<Line> notes(int width) const override {
        const Engine* engine = session.transport.engine();
        const auto inputs =
            engine == nullptr ? std::vector<std::string>() : engine->describe_inputs();
        std::vector<Line> lines{{{"Sound", Ink::accent}},
                                sound_line(),
                                {},
                                {{"MIDI input", Ink::accent}},
                                {{inputs.empty() ? "None; start Midrow with --midi-in auto"
                                                 : fmt::format("{}", fmt::join(inputs, ", "))}},
                                {},
                                {{"Devices on this machine", Ink::accent}}};
        for (const AlsaPort& port : devices_.alsa_ports) {
            lines.push_back({{port.address(), Ink::dim, 8},
                             {port.takes_midi && port.gives_midi ? "in, out"
                              : port.takes_midi                  ? "out"
                                                                 : "in",
                              Ink::dim, 9},
                             {port.name()}});
        }
        for (const std::string& path : devices_.raw_paths) {
            lines.push_back({{"raw", Ink::dim, 17}, {path}});
        }
        for (std::string& text : wrap(devices_.alsa_lack, width)) {
            lines.push_back({{std::move(text), Ink::warning}});
        }
        return lines;
    }

    Devices devices_;
    Instant next_look_{};
};

} // namespace

std::unique_ptr<View> make_port_view(Workspace& workspace) {
    return std::make_unique<PortView>(workspace);
}

} // namespace midrow::ui
