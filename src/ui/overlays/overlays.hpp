#pragma once

#include "midrow/ui/workspace.hpp"

namespace midrow::ui {

[[nodiscard]] std::shared_ptr<Overlay> make_question(Workspace& workspace,
                                                     const Question& question);
[[nodiscard]] std::shared_ptr<Overlay> make_menu(Workspace& workspace, int menu);
[[nodiscard]] std::shared_ptr<Overlay> make_palette(Workspace& workspace);
[[nodiscard]] std::shared_ptr<Overlay> make_command_line(Workspace& workspace);
[[nodiscard]] std::shared_ptr<Overlay> make_browser(Workspace& workspace, const Command& command);
[[nodiscard]] std::shared_ptr<Overlay> make_choice_list(Workspace& workspace,
                                                        const Command& command);
/// Opens whichever of a file browser, a list and a prompt suits the command.
void ask_for_arguments(Workspace& workspace, const MissingArguments& missing);

/// The files and folders that a typed path could go on to, as they would be typed. Folders end
/// in a slash.
[[nodiscard]] std::vector<std::string> complete_path(const std::string& typed);

} // namespace midrow::ui
