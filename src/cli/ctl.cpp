#include "midrow/cli/subcommands.hpp"
#include "midrow/remote/socket.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

namespace midrow::cli {
namespace {

/// The server has a working folder of its own.
std::string absolute(const std::string& path) {
    return path.empty() || path.starts_with('~') ? path : std::filesystem::absolute(path).string();
}

std::string line_of(std::vector<std::string> words) {
    if (words.size() == 1) {
        words = split_words(remote::from_hcmp(words[0]));
    }
    constexpr std::array<std::string_view, 9> take_files{
        "load",         "open",        "save-as",  "export",        "render",
        "render-stems", "sample-load", "zone-add", "soundfont-load"};
    if (words.size() == 2 && std::ranges::count(take_files, words[0]) > 0) {
        words[1] = absolute(words[1]);
    }
    std::string line;
    for (const std::string& word : words) {
        const bool is_plain = !word.empty() && quote(word).size() == word.size() + 2 &&
                              word.find(' ') == std::string::npos;
        line += (line.empty() ? "" : " ") + (is_plain ? word : quote(word));
    }
    return line.empty() ? "ini_connection;void" : line;
}

} // namespace

void ctl(const std::string& socket, const std::vector<std::string>& words) {
    if (words.empty()) {
        throw UsageError(
            "give a command, such as play or status; `midrow reference commands` lists them");
    }
    const std::string line = line_of(words);
    remote::SocketClient client(socket.empty() ? remote::usual_socket()
                                               : std::filesystem::path(socket));
    client.send(line);
    const auto answer = client.receive();
    if (!answer || !answer->starts_with("ok")) {
        throw std::runtime_error(answer ? answer->substr(answer->find(' ') + 1)
                                        : "Midrow ended without an answer");
    }
    fmt::print("{}\n", printable(answer->size() > 3 ? answer->substr(3) : "ok"));
    while (line == "watch" && std::fflush(stdout) == 0) {
        const auto row = client.receive();
        if (!row) {
            return;
        }
        fmt::print("{}\n", printable(*row));
    }
}

} // namespace midrow::cli
