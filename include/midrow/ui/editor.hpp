#pragma once

#include "midrow/app/settings.hpp"

#include <functional>
#include <vector>

namespace midrow {
class Session;
}

namespace midrow::ui {

/// What is left empty comes from the settings file.
struct EditorOptions {
    std::vector<std::string> files;
    bool demo = false;
    DeviceChoices devices;
    /// Called once the engine runs.
    std::function<void(Session&)> attach;
    std::string keymap;
    std::string layout;
    std::string theme;
    bool ascii = false;
    bool screen_reader = false;
};

/// Returns when the user quits, and throws if the editor cannot start or the terminal goes.
void run_editor(const EditorOptions& options);

/// Markdown for "keys", "commands" or "effects", from the tables that the editor uses.
[[nodiscard]] std::string reference(std::string_view topic);

} // namespace midrow::ui
