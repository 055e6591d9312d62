#include "midrow/edit/cells.hpp"
#include "midrow/midi/general_midi.hpp"
#include "page.hpp"

#include <fmt/core.h>

namespace midrow::ui {
namespace {

std::string sound_of(const Instrument& instrument) {
    if (instrument.has_own_sound()) {
        return instrument_title({.voice = instrument.voice});
    }
    return std::string(is_drums(instrument) ? "Drum kit"
                       : instrument.program ? midi::program_name(*instrument.program)
                                            : "");
}

class InstrumentView final : public Page {
public:
    explicit InstrumentView(Workspace& owner)
        : Page(owner, {"instruments", "notes"}, "Instruments",
               {{"instrument-program", "Sound"},
                {"instrument-voice", "Voice"},
                {"instrument-name", "Name"},
                {"instrument-description", "Description"},
                {"instrument-volume", "Volume"},
                {"instrument-tune", "Tune"},
                {"instrument-finetune", "Finetune"},
                {"instrument-port", "Port"},
                {"instrument-channel", "Channel"},
                {"instrument-channels", "Channels"},
                {"instrument-bank", "Bank"},
                {"instrument-bank-lsb", "Bank, fine"},
                {"instrument-bend-range", "Bend range"}}) {
        list_width = 34;
    }

private:
    [[nodiscard]] Line columns() const override {
        return {{"No", Ink::dim, 4},
                {"Name", Ink::dim, 25},
                {"Channel", Ink::dim, 9},
                {"Sound", Ink::dim}};
    }
    [[nodiscard]] int count() const override {
        return static_cast<int>(session.song().instruments.size());
    }
    [[nodiscard]] int current() const override { return session.cursor().instrument - 1; }
    void choose(int index) override { workspace.run(fmt::format("instrument {:X}", index + 1)); }

    [[nodiscard]] Line item(int index) const override {
        const Instrument& instrument = session.song().instruments[index];
        const std::string port =
            session.song().ports.size() > 1 ? fmt::format("{}:", instrument.port + 1) : "";
        const std::string last =
            instrument.channel_count > 1
                ? fmt::format("-{}", instrument.channel + instrument.channel_count)
                : "";
        return {{fmt::format("{:02X}", index + 1), Ink::instrument, 4},
                {instrument_title(instrument), Ink::text, 25},
                {fmt::format("{}{}{}", port, instrument.channel + 1, last), Ink::dim, 9},
                {sound_of(instrument), Ink::dim}};
    }

    [[nodiscard]] std::string explain_item() const override {
        return "You type with this instrument. Here the note keys only play it";
    }

    [[nodiscard]] std::vector<Hint> list_hints() const override {
        return {{"instrument-new", "New"},       {"instrument-program", "Sound"},
                {"view-voice", "Voice"},         {"note 0", "Hear"},
                {"instrument-delete", "Delete"}, {"instrument-clone", "Clone"},
                {"instrument-load", "Load"},     {"instrument-save", "Save"}};
    }

    [[nodiscard]] std::string form_title() const override {
        return fmt::format("Instrument {:02X}", current() + 1);
    }

    [[nodiscard]] std::string remark(std::string_view command) const override {
        const Instrument& instrument = session.document().instrument();
        if (command == "instrument-program") {
            return sound_of(instrument);
        }
        if (command == "instrument-port") {
            return session.song().ports[instrument.port].name;
        }
        return command == "instrument-tune" || command == "instrument-bend-range" ? "semitones"
               : command == "instrument-finetune"                                 ? "cents"
                                                                                  : "";
    }
};

} // namespace

std::unique_ptr<View> make_instrument_view(Workspace& workspace) {
    return std::make_unique<InstrumentView>(workspace);
}

} // namespace midrow::ui
