#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace midrow {

/// Where the user's settings and state go. An empty path means that nothing is kept.
struct Folders {
    std::filesystem::path config;
    std::filesystem::path state;

    [[nodiscard]] static Folders of_user();
};

/// Replaces a leading ~ with the home folder.
[[nodiscard]] std::filesystem::path expand_home(const std::string& path);
/// One spelling for every way to name a file, whether it exists or not.
[[nodiscard]] std::filesystem::path true_path(const std::filesystem::path& path);

/// Lines kept between runs, newest first. They are a convenience, so failures pass in silence.
class RecentList {
public:
    RecentList(const std::filesystem::path& folder, const std::string& name);

    [[nodiscard]] std::vector<std::string> items() const;
    void add(const std::string& item);

private:
    std::filesystem::path path_;
    std::vector<std::string> items_; ///< For when the file cannot be written.
};

} // namespace midrow
