#pragma once

#include "midrow/song/patch.hpp"

#include <stdexcept>

/// A patch with its nesting written out, its names resolved and its modules in the order of work.
namespace midrow {

struct PlannedModule {
    enum Side : std::uint8_t { both, left, right };
    struct Tap {
        static constexpr int from_note = -1;

        int module = from_note;
        int output = both; ///< A Side, or of the note a NoteOutput.
        double amount = 1;
    };
    struct Feed {
        Setting setting;
        std::vector<Tap> taps;
    };

    std::string path; ///< Such as `kick/env`.
    /// A nested patch has become its modules, with an output and a mixer for each input.
    ModuleKind kind = ModuleKind::output;
    std::string target;
    /// One for each socket, and then a plugin's controls.
    std::vector<Feed> feeds;
    int low_key = 0;
    int high_key = 127;
    bool closes_loop = false; ///< A delay whose `in` comes later than it does.
    bool is_heard = false;    ///< The outermost output.
};

struct PatchError : std::runtime_error {
    PatchError(const std::string& text, std::string in_graph, std::string at_module)
        : std::runtime_error(text), graph(std::move(in_graph)), module(std::move(at_module)) {}

    std::string graph;
    std::string module;
};

/// Only what the output hears. Throws a PatchError for a fault anywhere.
[[nodiscard]] std::vector<PlannedModule> plan_patch(const Patch& patch);

} // namespace midrow
