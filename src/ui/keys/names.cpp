#include "midrow/song/text.hpp"
#include "midrow/ui/input.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace midrow::ui {
namespace {

struct NamedKey {
    std::string_view name;
    std::string_view label;
    std::string_view alias;
};

constexpr auto named_keys = std::to_array<NamedKey>({{"space", "Space"},
                                                     {"enter", "Enter", "return"},
                                                     {"tab", "Tab"},
                                                     {"esc", "Esc", "escape"},
                                                     {"backspace", "Backspace"},
                                                     {"delete", "Del", "del"},
                                                     {"insert", "Ins", "ins"},
                                                     {"home", "Home"},
                                                     {"end", "End"},
                                                     {"pgup", "PgUp", "pageup"},
                                                     {"pgdn", "PgDn", "pagedown"},
                                                     {"up", "Up"},
                                                     {"down", "Down"},
                                                     {"left", "Left"},
                                                     {"right", "Right"},
                                                     {"f1", "F1"},
                                                     {"f2", "F2"},
                                                     {"f3", "F3"},
                                                     {"f4", "F4"},
                                                     {"f5", "F5"},
                                                     {"f6", "F6"},
                                                     {"f7", "F7"},
                                                     {"f8", "F8"},
                                                     {"f9", "F9"},
                                                     {"f10", "F10"},
                                                     {"f11", "F11"},
                                                     {"f12", "F12"}});

struct Parts {
    bool ctrl = false;
    bool alt = false;
    bool shift = false;
    std::string character;
    const NamedKey* named = nullptr;
};

Parts parts_of(std::string_view written) {
    Parts parts;
    std::string_view rest = written;
    const auto take = [&rest](const std::string& word, bool& flag) {
        const std::string lower = lower_case(rest);
        const bool found = rest.size() > word.size() + 1 &&
                           (lower.starts_with(word + '-') || lower.starts_with(word + '+'));
        rest.remove_prefix(found ? word.size() + 1 : 0);
        flag = flag || found;
        return found;
    };
    while (take("ctrl", parts.ctrl) || take("alt", parts.alt) || take("shift", parts.shift)) {
    }
    const std::string lower = lower_case(rest);
    const auto* named = std::ranges::find_if(
        named_keys, [&](const NamedKey& key) { return key.name == lower || key.alias == lower; });
    if (const auto characters = to_characters(rest);
        characters.size() == 1 && !is_control(characters[0])) {
        parts.character = parts.ctrl || parts.alt ? lower
                          : parts.shift           ? upper_case(rest)
                                                  : std::string(rest);
        parts.shift = parts.shift && (parts.ctrl || parts.alt);
    } else if (named != named_keys.end() && !rest.empty()) {
        parts.named = named;
    } else {
        throw std::runtime_error(fmt::format(
            "\"{}\" is not a key; use a character, or a name such as f5, enter, pgup or ctrl-s",
            written));
    }
    return parts;
}

template <typename Write>
std::string each_key(std::string_view keys, Write write) {
    std::string text;
    for (const auto key : split(trim(keys), ' ')) {
        text += (text.empty() ? "" : " ") + write(parts_of(key));
    }
    return text;
}

} // namespace

std::string canonical_keys(std::string_view written) {
    return each_key(written, [](const Parts& key) {
        return fmt::format("{}{}{}{}", key.ctrl ? "ctrl-" : "", key.alt ? "alt-" : "",
                           key.shift ? "shift-" : "",
                           key.named != nullptr ? key.named->name : key.character);
    });
}

std::string keys_label(std::string_view keys) {
    return each_key(keys, [](const Parts& key) {
        const std::string character =
            key.ctrl || key.alt ? upper_case(key.character) : key.character;
        return fmt::format("{}{}{}{}", key.ctrl ? "Ctrl-" : "", key.alt ? "Alt-" : "",
                           key.shift ? "Shift-" : "",
                           key.named != nullptr ? key.named->label : character);
    });
}

bool arrive_everywhere(std::string_view keys) {
    return std::ranges::all_of(split(keys, ' '), [](std::string_view written) {
        const Parts key = parts_of(written);
        if (key.named != nullptr) {
            return !key.ctrl && !key.alt && !key.shift;
        }
        // tmux takes Ctrl-B, and four more are the codes of other keys.
        return !key.ctrl || (!key.shift && key.character.find_first_not_of(
                                               "acdefgklnopqrstuvwxyz") == std::string::npos);
    });
}

} // namespace midrow::ui
