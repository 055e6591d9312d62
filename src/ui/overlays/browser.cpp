#include "midrow/formats/instrument_file.hpp"
#include "midrow/song/text.hpp"
#include "overlays.hpp"
#include "picker.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow::ui {
namespace {

namespace fs = std::filesystem;

std::string folder_part(const std::string& typed) {
    return typed.substr(0, typed.rfind('/') + 1);
}

/// Folders first, then files, each in the order of the alphabet.
std::vector<std::string> names_in(const fs::path& folder, bool hidden_too) {
    std::vector<std::string> names;
    std::error_code error;
    for (fs::directory_iterator entry(folder.empty() ? "." : folder, error);
         !error && entry != fs::directory_iterator(); entry.increment(error)) {
        std::error_code ignored;
        if (const std::string name = entry->path().filename().string();
            hidden_too || name[0] != '.') {
            names.push_back(entry->is_directory(ignored) ? name + '/' : name);
        }
    }
    std::ranges::sort(names, {}, [](const std::string& name) {
        return std::pair(!name.ends_with('/'), lower_case(name));
    });
    return names;
}

/// The common ones. Amiga names have the kind first, as in mod.title.
bool is_module_name(const fs::path& path) {
    const std::string name = lower_case(path.filename().string());
    return std::ranges::any_of(
        split("mod s3m stm mtm 669 med okt ult far ptm mdl dbm amf psm gdm imf umx mptm "
              "mdz s3z xmz itz zip gz lha",
              ' '),
        [&](std::string_view kind) {
            return name.ends_with(fmt::format(".{}", kind)) ||
                   name.starts_with(fmt::format("{}.", kind));
        });
}

/// It starts in the working folder, so that a typed name means what it would in the shell.
class Browser final : public Picker {
public:
    Browser(Workspace& owner, const Command& command)
        : Picker(owner, ""), command_(command), writes_(command.current != nullptr),
          folder_(true_path(".")) {
        field.set(writes_ ? command.current() : "", true);
        list();
    }

    bool press(const Key& key) override {
        if (key.name == "backspace" && field.text().empty() && !writes_) {
            enter(folder_.parent_path());
            return true;
        }
        return Picker::press(key);
    }

private:
    void refill() override { list(); }

    [[nodiscard]] bool suits(const fs::path& name) const {
        if (command_.group == "SoundFont") {
            return lower_case(name.extension().string()).starts_with(".sf");
        }
        if (command_.group == "Instrument") {
            return is_sfz_name(name) || name.extension() == instrument_extension;
        }
        return command_.group == "Sampler" || command_.group == "Wave" ||
                       command_.name.starts_with("render")
                   ? audio_format_of(name).has_value()
                   : format_of_extension(name).has_value() || (!writes_ && is_module_name(name));
    }

    void add_recent_files() {
        constexpr std::size_t most = 6;
        for (const std::string& path : workspace.session.recent_files.items()) {
            if (std::error_code ignored;
                items.size() < most && fs::is_regular_file(path, ignored)) {
                items.push_back({path,
                                 {{fs::path(path).filename().string() + "  ", Ink::strong},
                                  {fs::path(path).parent_path().string(), Ink::dim}},
                                 "recent"});
            }
        }
    }

    void list() {
        const std::string typed = field.is_suggestion() ? "" : field.text();
        const std::string inner = folder_part(typed);
        const std::string wanted = lower_case(typed.substr(inner.size()));
        title = fmt::format("{} {}",
                            !writes_                              ? "Open from"
                            : command_.name == "export"           ? "Export to"
                            : command_.name.starts_with("render") ? "Render to"
                                                                  : "Save in",
                            folder_.string());
        items.clear();
        if (typed.empty() && command_.name == "open" && !has_moved_) {
            add_recent_files();
        }
        if (typed.empty() && folder_.has_relative_path()) {
            items.push_back({"../", {{"../", Ink::accent}}});
        }
        for (const std::string& name :
             names_in(folder_ / expand_home(inner), wanted.starts_with('.'))) {
            if (lower_case(name).find(wanted) != std::string::npos) {
                const Ink ink = name.ends_with('/') ? Ink::accent
                                : suits(name)       ? Ink::strong
                                                    : Ink::dim;
                items.push_back({inner + name, {{name, ink}}});
            }
        }
        std::error_code ignored;
        const bool is_whole = !typed.empty() && fs::exists(folder_ / expand_home(typed), ignored);
        chosen = writes_ || is_whole || items.empty() ? -1 : 0;
    }

    void enter(const fs::path& folder) {
        folder_ = true_path(folder);
        has_moved_ = true;
        field.set(writes_ ? fs::path(command_.current()).filename().string() : "", true);
        list();
    }

    void accept(const Item* item) override {
        const fs::path given = expand_home(item == nullptr ? field.text() : item->value);
        const fs::path path = has_moved_ ? folder_ / given : given;
        if (std::error_code ignored; fs::is_directory(path, ignored)) {
            enter(path);
        } else if (!given.empty()) {
            // Passed as it is, because a file's name need not be text that a command line can hold.
            workspace.close_overlay();
            command_.run({path.string()});
        }
    }

    const Command& command_;
    bool writes_;
    bool has_moved_ = false;
    fs::path folder_;
};

} // namespace

std::vector<std::string> complete_path(const std::string& typed) {
    const std::string folder = folder_part(typed);
    std::vector<std::string> paths =
        names_in(expand_home(folder), typed.substr(folder.size()).starts_with('.'));
    for (std::string& path : paths) {
        path.insert(0, folder);
    }
    return paths;
}

std::shared_ptr<Overlay> make_browser(Workspace& workspace, const Command& command) {
    return std::make_shared<Browser>(workspace, command);
}

} // namespace midrow::ui
