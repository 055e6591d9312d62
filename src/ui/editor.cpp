#include "midrow/ui/editor.hpp"

#include <stdexcept>

void midrow::ui::run_editor(const EditorOptions& /*options*/) {
    throw std::runtime_error("this build has no editor");
}
