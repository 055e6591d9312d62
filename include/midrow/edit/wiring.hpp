#pragma once

#include "midrow/song/patch.hpp"

/// Changes to a patch's modules that keep its wires whole.
namespace midrow {

/// `wanted`, or that with the first number that makes it new.
[[nodiscard]] std::string free_module_name(const Graph& graph, std::string_view wanted);

/// Wires a module that is not yet in the graph into the sound at the one at `index`: a treatment
/// after it, and a source beside it. Returns false if there is no plain way.
bool splice_module(Graph& graph, int index, PatchModule& module);
/// What it was given goes on to those that heard it.
void delete_module(Graph& graph, int index);
void rename_module(Graph& graph, int index, const std::string& name);
/// A wire that is there already gets the new amount.
void connect_module(PatchModule& module, const std::string& key, const Wire& wire);

/// Copies `other` and what it nests into `patch`, and returns its name there.
[[nodiscard]] std::string nest_patch(Patch& patch, const Patch& other, std::string_view name);
void drop_unused_graphs(Patch& patch);

} // namespace midrow
