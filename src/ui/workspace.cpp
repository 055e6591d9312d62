#include "midrow/ui/workspace.hpp"

#include "chrome.hpp"
#include "midrow/edit/entry.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"
#include "overlays/overlays.hpp"
#include "screen_commands.hpp"
#include "views/views.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

namespace midrow::ui {
namespace {

/// Unless told otherwise, xterm sends Alt-letter as the letter with its top bit set.
std::string as_alt_key(const Key& key) {
    const auto characters = to_characters(key.name);
    if (key.code || characters.size() != 1 || characters[0] <= 0xA0 || characters[0] > 0xFE) {
        return {};
    }
    const std::string plain(1, static_cast<char>(characters[0] - 0x80));
    return (plain == lower_case(plain) ? "alt-" : "alt-shift-") + lower_case(plain);
}

/// The editor stores the path of a theme or keymap itself, so moving that file must not lock the
/// user out. A name on the command line is still an error.
void replace_if_gone(Session& session, std::string_view kind, std::string Settings::*member,
                     std::span<const std::string_view> bundled) {
    std::string& name = session.settings.*member;
    const auto stored = session.folders.config / "settings.toml";
    std::error_code ignored;
    if (std::ranges::count(bundled, lower_case(name)) > 0 ||
        std::filesystem::exists(expand_home(name), ignored) || session.folders.config.empty() ||
        read_settings(stored).*member != name) {
        return;
    }
    session.warn(fmt::format("{}: there is no {} \"{}\"; using {}", stored.string(), kind, name,
                             Settings().*member));
    name = Settings().*member;
}

void paste_cells(Workspace& workspace, std::string_view text) {
    paste_text(workspace.session, text);
    if (!workspace.session.input.writes) {
        workspace.show("pattern");
    }
}

} // namespace

Workspace::Workspace(Session& edited) : session(edited), history(edited.folders.state, "history") {
    for (const ViewMaker& maker : view_makers) {
        views_.emplace(maker.name, maker.make(*this));
    }
    add_view_commands(*this);
    add_setting_commands(*this);
    replace_if_gone(session, "theme", &Settings::theme, bundled_themes);
    replace_if_gone(session, "keymap", &Settings::keymap, bundled_keymaps);
    theme = Theme(session.settings.theme);
    keymap = load_keymap(session.settings.keymap, session.settings.layout);
}

Keymap Workspace::load_keymap(const std::string& name, const std::string& layout) const {
    const auto& folder = session.folders.config;
    return {name, layout, folder.empty() ? folder : folder / "keys.toml", session.commands};
}

void Workspace::start() {
    songs_to_offer_ = static_cast<int>(session.songs().size());
    catch_up();
    offer_recoveries();
}

void Workspace::offer_recoveries() {
    while (!overlay_ &&
           songs_offered_ < std::min<int>(songs_to_offer_, std::ssize(session.songs()))) {
        session.switch_to(songs_offered_++);
        attempt([this] { offer_recovery(session); });
    }
    if (!overlay_ && std::exchange(songs_to_offer_, 0) > 1) {
        attempt([this] { session.switch_to(0); });
    }
}

void Workspace::show(const std::string& name) {
    view_name_ = name;
    session.input.writes = name == "pattern" || name == "roll";
}

std::string Workspace::key_for(std::string_view command) const {
    const std::string key = keymap.key_for(view().contexts(), command);
    return key.empty() ? keymap.key_for({"pattern", "global"}, command) : key;
}

void Workspace::collect_notices() {
    constexpr std::size_t kept = 200;
    std::optional<Notice> joined;
    for (Notice& notice : session.take_notices()) {
        joined = joined ? Notice{joined->text + ". " + notice.text,
                                 joined->is_warning || notice.is_warning}
                        : notice;
        if (session.settings.screen_reader) {
            unspoken_.push_back(notice.text);
        }
        messages_.push_front(std::move(notice));
        messages_.resize(std::min(messages_.size(), kept));
    }
    message_ = joined ? joined : message_;
}

void Workspace::catch_up() {
    session.catch_up();
    collect_notices();
}

void Workspace::attempt(const std::function<void()>& act) {
    try {
        act();
    } catch (const Question& question) {
        open(make_question(*this, question));
    } catch (const MissingArguments& missing) {
        attempt([&] { ask_for_arguments(*this, missing); });
    } catch (const std::runtime_error& error) {
        session.warn(error.what());
    }
    if (!overlay_) {
        session.after_save.clear();
    }
    session.publish();
    collect_notices();
}

void Workspace::run(const std::string& line) {
    attempt([&] { session.commands.run(line); });
}

const Keymap::Binding* Workspace::binding_for(const Key& key) {
    const Contexts contexts = view().contexts();
    const std::string before = std::exchange(pending_keys_, {});
    const std::string keys = before.empty() ? key.name : before + ' ' + key.name;
    if (keymap.continues(contexts, keys)) {
        pending_keys_ = keys;
        return nullptr;
    }
    if (const auto* binding = keymap.find(contexts, keys); binding != nullptr || !before.empty()) {
        return binding;
    }
    // Caps Lock should not silence the keyboard.
    if (const auto* lower = keymap.find(contexts, lower_case(keys));
        lower != nullptr && lower->context == "notes") {
        return lower;
    }
    const std::string& layout = session.settings.layout;
    return layout == "azerty" || layout == "qwertz" ? nullptr
                                                    : keymap.find(contexts, as_alt_key(key));
}

void Workspace::press_in_overlay(const Key& key) {
    // It may close or replace itself.
    const auto overlay = overlay_;
    bool used = true;
    attempt([&] {
        if (key.name == "esc" || key.name == "ctrl-c" || key.name == "ctrl-g") {
            close_overlay();
        } else {
            used = overlay->press(key);
        }
    });
    const auto* binding = used || !key.text.empty() ? nullptr : keymap.find({"global"}, key.name);
    if (binding != nullptr && binding->command == "quit") {
        close_overlay();
        songs_to_offer_ = 0;
        run(binding->command);
    } else if (binding != nullptr && session.commands.find(binding->command)->group == "Play") {
        run(binding->command);
    }
}

void Workspace::press(const Key& key) {
    message_.reset();
    if (overlay_) {
        press_in_overlay(key);
        return;
    }
    spoken_place_.clear();
    const Cursor& cursor = session.cursor();
    const bool may_be_digit = view_name_ == "pattern" && session.editing &&
                              cursor.field != Field::note && pending_keys_.empty() &&
                              key.text.size() == 1 && key.text != " ";
    if (may_be_digit &&
        with_digit(session.document().cell(), cursor.field, cursor.digit, key.text[0])) {
        run("digit " + key.text);
        return;
    }
    const auto* binding = binding_for(key);
    if (binding == nullptr && may_be_digit && pending_keys_.empty()) {
        session.warn(fmt::format("\"{}\" cannot go here in the {} field; notes go further left",
                                 key.text, field_name(cursor.field)));
        collect_notices();
    }
    if (binding == nullptr ||
        (key.action == Key::Action::repeat && binding->command.starts_with("note "))) {
        return;
    }
    session.input.held_key = key.code;
    run(std::string(binding->command));
    session.input.held_key.reset();
}

void Workspace::point(const Mouse& mouse) {
    using Action = Mouse::Action;
    const auto overlay = overlay_;
    if (mouse.action == Action::wheel_up || mouse.action == Action::wheel_down) {
        const std::string direction = mouse.action == Action::wheel_up ? "up" : "down";
        constexpr int lines_a_notch = 3;
        for (int line = 0; !overlay && line < lines_a_notch; ++line) {
            view().act(direction);
        }
        std::ignore = overlay && overlay->press({direction});
        return;
    }
    std::function<void()> click;
    if (mouse.action == Action::press) {
        // The last frame may be out of date, and its places with it.
        click = draw(canvas_.area().width, canvas_.area().height, false).click_at(mouse.x, mouse.y);
        message_.reset();
    }
    if (click) {
        click();
    } else if (!overlay) {
        view().point(mouse);
    } else if (mouse.action == Action::press) {
        close_overlay();
    }
}

bool Workspace::handle(const Input& input) {
    if (const auto* key = std::get_if<Key>(&input)) {
        if (key->action != Key::Action::release) {
            press(*key);
        } else if (key->code) {
            attempt([&] { session.input.release_key(*key->code); });
        }
    } else if (const auto* mouse = std::get_if<Mouse>(&input)) {
        attempt([&] { point(*mouse); });
    } else if (const auto* paste = std::get_if<Paste>(&input)) {
        attempt([&] { overlay_ ? overlay_->paste(paste->text) : paste_cells(*this, paste->text); });
    } else if (std::get<Report>(input) == Report::focus_lost) {
        attempt([&] { session.input.release_all_keys(); });
    } else {
        return false;
    }
    offer_recoveries();
    return true;
}

const Canvas& Workspace::draw(int width, int height, bool ascii) {
    canvas_ = Canvas(width, height, ascii);
    const bool has_bars = height >= 5;
    view().draw(canvas_, has_bars ? Rect{0, 1, width, height - 3} : canvas_.area());
    if (has_bars) {
        draw_menu_bar(*this, canvas_);
        draw_status(*this, canvas_);
    }
    if (overlay_) {
        canvas_.forget_clicks();
        canvas_.urgent_lines.clear();
        overlay_->draw(canvas_);
    }
    return canvas_;
}

std::vector<std::string> Workspace::take_speech() {
    std::vector<std::string> lines;
    const std::string mode = fmt::format(
        "{}, {} view, {}, octave {}, step {}, instrument {:02X} {}", session.current().name(),
        view_name_, lower_case(mode_name(session)), session.input.octave, session.input.step,
        session.cursor().instrument, session.document().instrument().name);
    if (spoken_mode_.empty()) {
        lines.push_back(fmt::format("Midrow. {} is help, and {} finds any command.",
                                    key_for("help"), key_for("palette")));
    }
    if (std::exchange(spoken_mode_, mode) != mode) {
        lines.emplace_back(trim(mode));
    }
    std::ranges::move(std::exchange(unspoken_, {}), std::back_inserter(lines));
    // Rows go by faster than speech.
    const bool is_quiet = !overlay_ && session.following() && session.input.writes;
    const std::string place = is_quiet ? "" : overlay_ ? overlay_->speak() : view().speak();
    if (std::exchange(spoken_place_, place) != place && !place.empty()) {
        lines.push_back(place);
    }
    return lines;
}

} // namespace midrow::ui
