#include "midrow/cli/subcommands.hpp"

void midrow::cli::edit(const EditOptions& /*options*/) {
    throw std::runtime_error("this build has no editor");
}
