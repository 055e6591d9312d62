// The patch page and the effects page: each is a list with the settings of its current item.
#include "midrow/song/text.hpp"
#include "midrow/synth/plugins.hpp"
#include "page.hpp"

#include <fmt/format.h>

namespace midrow::ui {
namespace {

/// A page whose form is settings, which the commands that start with `prefix` change.
class SettingsPage : public Page {
public:
    void act(std::string_view action) override {
        if (action == "add" || action == "remove") {
            workspace.run(action == "add" ? adding_command()
                          : in_form()     ? prefix_ + "-reset"
                                          : prefix_ + "-delete");
        } else {
            Page::act(action);
        }
        row_ = std::max(form_index(), 0);
    }

    [[nodiscard]] std::string explain() const override {
        return in_form() ? rows()[form_index()].help : explain_item();
    }

protected:
    SettingsPage(Workspace& owner, const char* context, std::string prefix, int& row)
        : Page(owner, {context, "notes"}, ""), prefix_(std::move(prefix)), row_(row) {}

    [[nodiscard]] virtual std::vector<SettingRow> list_rows() const = 0;
    [[nodiscard]] virtual std::string adding_command() const = 0;

    /// A plugin may have hundreds of controls, and a frame asks for them often.
    [[nodiscard]] const std::vector<SettingRow>& rows() const {
        const std::tuple place(session.document().shared_song(), session.cursor().instrument,
                               session.rack.graph, current());
        if (std::exchange(listed_, place) != place) {
            rows_ = list_rows();
        }
        return rows_;
    }

    int label_width = 19;

private:
    [[nodiscard]] std::vector<Hint> form() const override {
        return std::vector<Hint>(rows().size());
    }
    [[nodiscard]] Line form_line(int index) const override {
        const SettingRow& row = rows()[index];
        const bool is_wired = !row.wire && !row.setting.wires.empty();
        Line line{{row.label, row.wire ? Ink::green : Ink::dim, label_width},
                  {row.wire || row.is_choice            ? row.text()
                   : is_wired && row.setting.value == 0 ? ""
                                                        : fmt::format("{}", row.setting.value),
                   row.is_set ? Ink::strong : Ink::text},
                  {fmt::format("  {}", row.scale.unit), Ink::dim}};
        if (const auto& automation = row.setting.automation; automation && !row.wire) {
            line.push_back(
                {fmt::format("{}J{:02X}", row.scale.unit.empty() ? "" : " ", automation->number),
                 Ink::orange});
        }
        return line;
    }
    void act_on_form(std::string_view action) override {
        row_ = form_index();
        workspace.run(prefix_ + (action == "enter"  ? "-value"
                                 : action == "left" ? "-value down"
                                                    : "-value up"));
    }

    std::string prefix_;
    int& row_;
    mutable std::tuple<SongPtr, int, int, int> listed_;
    mutable std::vector<SettingRow> rows_;
};

std::string plugin_title(const std::string& id) try {
    return find_plugin(id).name;
} catch (const std::runtime_error&) {
    return id + " (missing)";
}

class PatchView final : public SettingsPage {
public:
    explicit PatchView(Workspace& owner)
        : SettingsPage(owner, "patch", "patch", owner.session.rack.module_row) {
        list_width = 44;
        list_share = 0.57;
    }

    void draw(Canvas& canvas, Rect area) override {
        const Knob<Patch>& mode = patch_knobs().front();
        title = fmt::format("{:02X} {}{}{}, {}", session.cursor().instrument,
                            instrument_title(instrument()), graph().name.empty() ? "" : " / ",
                            graph().name,
                            instrument().voice == Instrument::Voice::patch
                                ? mode.scale.text(mode.get(*instrument().patch))
                                : "heard once it is changed");
        // The list cuts long lines, so the current one is also shown whole.
        const auto whole =
            count() == 0 ? std::vector<std::string>() : wrap(module_text(module()), area.width - 2);
        const int lines = area.height > 10 ? 3 : 0;
        Page::draw(canvas, {area.x, area.y, area.width, area.height - lines});
        if (lines > 0) {
            draw_heading(canvas, area.line(area.height - lines), heard_by());
        }
        for (int line = 1; line < lines && line <= std::ssize(whole); ++line) {
            canvas.write(area.line(area.height - lines + line).inset(1), whole[line - 1],
                         {Ink::text});
        }
    }

    [[nodiscard]] std::vector<Hint> hints() const override {
        if (in_form()) {
            return {{"list switch", "Modules"},     {"list enter", "Change"},
                    {"list add", "Wire"},           {"list remove", "Reset"},
                    {"patch-automate", "Automate"}, {"note 0", "Hear"}};
        }
        return {{"list switch", "Settings"}, {"list enter", "Edit"},     {"list add", "Add"},
                {"list remove", "Delete"},   {"patch-preset", "Preset"}, {"patch-open", "Nested"},
                {"note 0", "Hear"},          {"cancel", "Back"}};
    }

private:
    [[nodiscard]] const Instrument& instrument() const { return session.document().instrument(); }
    [[nodiscard]] const Graph& graph() const {
        return instrument().patch->graphs[session.rack.graph];
    }
    [[nodiscard]] const PatchModule& module() const { return graph().modules[current()]; }

    [[nodiscard]] std::string heard_by() const {
        std::vector<std::string> places;
        for (const PatchModule& other : graph().modules) {
            for (const Setting& setting : other.settings) {
                if (std::ranges::count(setting.wires, module().name, &Wire::module) > 0) {
                    places.push_back(other.name + '.' + setting.key);
                }
            }
        }
        return count() == 0                          ? "empty"
               : module().kind == ModuleKind::output ? "this is what is heard"
               : places.empty()                      ? "goes nowhere yet"
                                : fmt::format("goes to {}", fmt::join(places, ", "));
    }

    [[nodiscard]] Line columns() const override {
        return {{"Module", Ink::dim, 10}, {"Kind", Ink::dim, 11}, {"Settings", Ink::dim}};
    }
    [[nodiscard]] int count() const override { return static_cast<int>(graph().modules.size()); }
    [[nodiscard]] int current() const override { return session.rack.module; }
    void choose(int index) override { session.rack.module = index; }
    [[nodiscard]] Line item(int index) const override {
        const PatchModule& one = graph().modules[index];
        const std::string kind(info_of(one.kind).name);
        const bool is_level = one.kind == ModuleKind::envelope || one.kind == ModuleKind::lfo;
        const std::string text = module_text(one).substr(one.name.size() + 1 + kind.size());
        return {{one.name, Ink::strong, 10},
                {kind, is_level ? Ink::orange : Ink::blue, 11},
                {std::string(trim(text))}};
    }
    void act_on_item(std::string_view action) override {
        action == "enter" ? workspace.run("patch-line") : Page::act_on_item(action);
    }
    [[nodiscard]] std::string explain_item() const override {
        return count() == 0                          ? "This patch is empty"
               : module().kind == ModuleKind::plugin ? plugin_title(module().target)
                                                     : std::string(info_of(module().kind).help);
    }

    [[nodiscard]] std::string form_title() const override { return module().name; }
    [[nodiscard]] std::vector<SettingRow> list_rows() const override {
        return count() == 0 ? std::vector<SettingRow>() : rows_of(*instrument().patch, module());
    }
    [[nodiscard]] std::string adding_command() const override {
        return in_form() ? "patch-connect" : "patch-add";
    }
};

/// The instrument's chain and then the master's, each under a line of its own.
class EffectsView final : public SettingsPage {
public:
    explicit EffectsView(Workspace& owner)
        : SettingsPage(owner, "effects", "effect", owner.session.rack.effect_row) {
        title = "Chains";
        list_width = 34;
        list_share = 0.4;
        label_width = 29;
    }

    [[nodiscard]] std::vector<Hint> hints() const override {
        if (in_form()) {
            return {{"list switch", "Chains"},   {"list enter", "Change"},
                    {"list remove", "Reset"},    {"effect-automate", "Automate"},
                    {"effect-bypass", "Bypass"}, {"note 0", "Hear"}};
        }
        return {{"list switch", "Controls"}, {"list add", "Add"},      {"list remove", "Delete"},
                {"effect-bypass", "Bypass"}, {"effect-move up", "Up"}, {"note 0", "Hear"},
                {"cancel", "Back"}};
    }

private:
    [[nodiscard]] const Instrument& instrument() const { return session.document().instrument(); }
    [[nodiscard]] int master_line() const {
        return static_cast<int>(instrument().effects.size()) + 1;
    }
    /// Null for a chain's own line.
    [[nodiscard]] const Insert* insert_at(int index) const {
        return index == 0 || index == master_line() ? nullptr
               : index < master_line()              ? &instrument().effects[index - 1]
                                       : &session.song().mix.effects[index - master_line() - 1];
    }

    [[nodiscard]] Line columns() const override {
        return {{"No", Ink::dim, 4}, {"Effect", Ink::dim}};
    }
    [[nodiscard]] int count() const override {
        return master_line() + 1 + static_cast<int>(session.song().mix.effects.size());
    }
    [[nodiscard]] int current() const override {
        return (session.rack.on_master ? master_line() : 0) + 1 + session.rack.effect;
    }
    void choose(int index) override {
        session.rack.on_master = index >= master_line();
        session.rack.effect = index - (session.rack.on_master ? master_line() : 0) - 1;
    }
    [[nodiscard]] Line item(int index) const override {
        const Insert* insert = insert_at(index);
        if (insert == nullptr) {
            return {{index == 0 ? fmt::format("{:02X}", session.cursor().instrument) : "",
                     Ink::instrument, 4},
                    {index == 0 ? instrument_title(instrument()) : "Master", Ink::strong}};
        }
        return {{fmt::format("{:>3}", index < master_line() ? index : index - master_line()),
                 Ink::dim, 4},
                {(insert->bypass ? "(bypassed) " : "") + plugin_title(insert->plugin),
                 insert->bypass ? Ink::dim : Ink::text}};
    }
    [[nodiscard]] std::string explain_item() const override {
        const Insert* insert = insert_at(current());
        return insert != nullptr
                   ? insert->plugin
                   : fmt::format("The built-in sound goes down this chain; {} adds a plugin",
                                 workspace.key_for("list add"));
    }

    [[nodiscard]] std::string form_title() const override {
        return plugin_title(insert_at(current())->plugin);
    }
    [[nodiscard]] std::vector<SettingRow> list_rows() const override {
        const Insert* insert = insert_at(current());
        return insert != nullptr ? rows_of(*insert) : std::vector<SettingRow>();
    }
    [[nodiscard]] std::string adding_command() const override { return "effect-insert"; }
};

} // namespace

std::unique_ptr<View> make_patch_view(Workspace& workspace) {
    return std::make_unique<PatchView>(workspace);
}

std::unique_ptr<View> make_effects_view(Workspace& workspace) {
    return std::make_unique<EffectsView>(workspace);
}

} // namespace midrow::ui
