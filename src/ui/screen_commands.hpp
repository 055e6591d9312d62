#pragma once

#include "midrow/ui/workspace.hpp"

namespace midrow::ui {

void add_view_commands(Workspace& workspace);
void add_setting_commands(Workspace& workspace);

} // namespace midrow::ui
