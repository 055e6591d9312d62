#include "midrow/app/folders.hpp"

#include "midrow/formats/files.hpp"

#include <fmt/format.h>
#include <pwd.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>

namespace midrow {
namespace {

namespace fs = std::filesystem;

fs::path home_folder() {
    if (const char* home = std::getenv("HOME"); home != nullptr && *home != '\0') {
        return home;
    }
    const passwd* user = getpwuid(getuid());
    return user == nullptr ? "/" : user->pw_dir;
}

fs::path xdg_folder(const char* variable, const char* usual) {
    const char* value = std::getenv(variable);
    return (value != nullptr && *value == '/' ? fs::path(value) : home_folder() / usual) / "midrow";
}

} // namespace

Folders Folders::of_user() {
    return {xdg_folder("XDG_CONFIG_HOME", ".config"), xdg_folder("XDG_STATE_HOME", ".local/state")};
}

fs::path expand_home(const std::string& path) {
    return path == "~" || path.starts_with("~/") ? home_folder().string() + path.substr(1) : path;
}

fs::path true_path(const fs::path& path) {
    std::error_code error;
    fs::path found = fs::weakly_canonical(fs::absolute(path, error), error);
    return error ? path : found;
}

RecentList::RecentList(const fs::path& folder, const std::string& name)
    : path_(folder.empty() ? fs::path() : folder / name) {}

std::vector<std::string> RecentList::items() const {
    std::vector<std::string> lines;
    std::ifstream file(path_);
    for (std::string line; std::getline(file, line);) {
        lines.push_back(line);
    }
    return lines.empty() ? items_ : lines;
}

void RecentList::add(const std::string& item) {
    constexpr std::size_t most = 100;
    if (item.find('\n') != std::string::npos) {
        return;
    }
    items_ = items();
    std::erase(items_, item);
    items_.insert(items_.begin(), item);
    items_.resize(std::min(items_.size(), most));
    if (path_.empty()) {
        return;
    }
    std::error_code ignored;
    fs::create_directories(path_.parent_path(), ignored);
    try {
        PendingFile file(path_);
        file.write(fmt::format("{}\n", fmt::join(items_, "\n")));
        // Not synced: a key must not wait for the disk.
        file.commit(false);
    } catch (const std::runtime_error&) {
        return;
    }
}

} // namespace midrow
