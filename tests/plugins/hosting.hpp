#pragma once

#include "midrow/synth/plugins.hpp"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <stdexcept>

namespace midrow::hosting {

using Channels = std::vector<std::vector<float>>;

/// A folder of tests/plugins/CMakeLists.txt.
inline std::string built(const std::string& folder) {
    return MIDROW_TEST_PLUGINS "/" + folder;
}

/// Sets a search path until the end of the test, or unsets it.
class SearchPath {
public:
    SearchPath(const char* name, const std::optional<std::string>& path) : name_(name) {
        if (const char* const before = std::getenv(name)) {
            before_ = before;
        }
        set(path);
    }
    ~SearchPath() { set(before_); }

private:
    void set(const std::optional<std::string>& path) const {
        path ? setenv(name_, path->c_str(), 1) : unsetenv(name_);
    }

    const char* name_;
    std::optional<std::string> before_;
};

class Folder {
public:
    Folder() {
        if (mkdtemp(path.data()) == nullptr) {
            throw std::runtime_error("cannot make " + path);
        }
    }
    ~Folder() { std::filesystem::remove_all(path); }

    std::string path = std::filesystem::temp_directory_path() / "midrow-XXXXXX";
};

/// Empty if the plugin's output was refused.
inline Channels run(Plugin& plugin, const Channels& in, int outputs, int frames,
                    int block = Plugin::most_frames) {
    Channels out(outputs, std::vector<float>(frames));
    for (int done = 0; done < frames; done += block) {
        std::vector<const float*> from(in.size());
        std::vector<float*> to(outputs);
        std::ranges::transform(in, from.begin(), [&](auto& channel) { return &channel[done]; });
        std::ranges::transform(out, to.begin(), [&](auto& channel) { return &channel[done]; });
        if (!plugin.run(from, to, std::min(block, frames - done))) {
            return {};
        }
    }
    return out;
}

} // namespace midrow::hosting
