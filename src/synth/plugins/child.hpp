#pragma once

#include "recipe.hpp"

namespace midrow::plugins {

/// Gets a file and its plugins, or one recipe with no id that says what went wrong with it.
/// Returns whether to go on.
using FileSink = std::function<bool(const std::string& file, std::vector<Recipe> recipes)>;

/// Has a child process look at each file of the request, and a new one go on after a file that
/// crashes or hangs. Throws only if no process can be started.
void examine_apart(Request request, const FileSink& sink);

/// The child's side of it.
void examine(const std::string& file, const Request& request, const RecipeSink& sink);

} // namespace midrow::plugins
