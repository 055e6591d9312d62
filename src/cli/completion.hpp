#pragma once

#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace midrow::cli {

/// Answers `midrow --complete WORD...` for the scripts in completions/, from the definitions that
/// the parser uses. The last word is the one being typed.
///
/// The first line is "words", or "files" or "folders" if the shell should offer those too, with a
/// tab and the part of the word that comes before the path. Each further line is a whole word that
/// fits, a tab and its help.
void print_completions(const CLI::App& app, std::vector<std::string> words);

} // namespace midrow::cli
