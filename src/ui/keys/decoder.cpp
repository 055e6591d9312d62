#include "midrow/song/room.hpp"
#include "midrow/song/text.hpp"
#include "midrow/ui/input.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cwctype>
#include <utility>

namespace midrow::ui {
namespace {

using namespace std::chrono_literals;

constexpr char escape = '\x1B';
constexpr int shift = 1;
constexpr int alt = 2;
constexpr int ctrl = 4;
constexpr int caps_lock = 64;
constexpr int num_lock = 128;
/// kitty numbers the keys that have no character from here.
constexpr int first_private_code = 57344;
constexpr int first_keypad_code = 57399;
constexpr int last_private_code = 63743;
constexpr int past_unicode = 0x110000;

/// The numbers of a CSI sequence: `1;5:3` has two, and the second has two parts.
class Numbers {
public:
    explicit Numbers(std::string_view text) : groups_(split(text, ';')) {}

    [[nodiscard]] int at(std::size_t index, std::size_t part = 0, int absent = 0) const {
        const auto parts = split(index < groups_.size() ? groups_[index] : "", ':');
        if (part < parts.size()) {
            std::from_chars(parts[part].begin(), parts[part].end(), absent);
        }
        return absent;
    }

private:
    std::vector<std::string_view> groups_;
};

Key named_key(std::string_view name, int modifiers = 0) {
    return {std::string((modifiers & ctrl) != 0 ? "ctrl-" : "") +
            ((modifiers & alt) != 0 ? "alt-" : "") + ((modifiers & shift) != 0 ? "shift-" : "") +
            std::string(name)};
}

Key character_key(char32_t character, int modifiers) {
    switch (character) {
    case '\r':
    case '\n':
        return named_key("enter", modifiers);
    case '\t':
        // The Linux console sends Shift-Tab as Alt-Tab.
        return named_key("tab", modifiers == alt ? shift : modifiers);
    case '\b':
    case 0x7F:
        return named_key("backspace", modifiers);
    case escape:
        return named_key("esc", modifiers);
    default:
        break;
    }
    if (character < ' ') {
        modifiers |= ctrl;
        character = character == 0 ? ' ' : character + (character <= 26 ? 'a' - 1 : '@');
    }
    const std::string text = to_utf8({&character, 1});
    const std::string name = character == ' ' ? "space" : text;
    if ((modifiers & (alt | ctrl)) == 0) {
        return {name, is_control(character) ? "" : text};
    }
    return named_key(lower_case(name),
                     (modifiers & ~shift) | (lower_case(name) == name ? 0 : shift));
}

std::string_view name_of_letter(char letter) {
    constexpr std::string_view letters = "ABCDHFPQRSM";
    constexpr std::array<std::string_view, 12> names{"up", "down", "right", "left", "home",  "end",
                                                     "f1", "f2",   "f3",    "f4",   "enter", ""};
    return names[std::min(letters.find(letter), letters.size())];
}

std::string_view name_of_number(int number) {
    constexpr std::array<std::string_view, 25> names{
        "",   "home", "insert", "delete", "end", "pgup", "pgdn", "home", "end",
        "",   "",     "f1",     "f2",     "f3",  "f4",   "f5",   "",     "f6",
        "f7", "f8",   "f9",     "f10",    "",    "f11",  "f12"};
    return number >= 0 && number < std::ssize(names) ? names[number] : "";
}

bool is_character(int code) {
    return code > 0 && code < past_unicode && (code < 0xD800 || code > last_private_code);
}

Key keypad_key(int code, int modifiers) {
    constexpr std::string_view characters = "0123456789./*-+\r=,";
    constexpr std::array<std::string_view, 10> names{"left", "right", "up",  "down",   "pgup",
                                                     "pgdn", "home",  "end", "insert", "delete"};
    const int index = code - first_keypad_code;
    if (index < 0 || index >= std::ssize(characters) + std::ssize(names)) {
        return {};
    }
    return index < std::ssize(characters) ? character_key(characters[index], modifiers)
                                          : named_key(names[index - characters.size()], modifiers);
}

Key kitty_key(const Numbers& numbers, int modifiers) {
    const int code = numbers.at(0);
    const int held = modifiers & (shift | alt | ctrl);
    if (code >= first_private_code && code <= last_private_code) {
        return keypad_key(code, held);
    }
    // Text that an input method composed comes with no key.
    int character = (held & (alt | ctrl)) == 0 ? numbers.at(2) : 0;
    if (character == 0) {
        const int upper = is_character(code) ? static_cast<int>(std::towupper(code)) : 0;
        character = (held & shift) != 0 ? numbers.at(0, 1, upper) : code;
    }
    return is_character(character) ? character_key(character, held) : Key{};
}

std::optional<Mouse> mouse_report(const Numbers& numbers, char final) {
    using Action = Mouse::Action;
    constexpr int modifier_bits = 4 | 8 | 16;
    const int button = numbers.at(0) & ~modifier_bits;
    if (button != 0 && button != 32 && button != 64 && button != 65) {
        return std::nullopt;
    }
    return Mouse{button == 64   ? Action::wheel_up
                 : button == 65 ? Action::wheel_down
                 : button == 32 ? Action::drag
                 : final == 'm' ? Action::release
                                : Action::press,
                 std::clamp(numbers.at(1), 1, 9999) - 1, std::clamp(numbers.at(2), 1, 9999) - 1};
}

Key csi_key(const Numbers& numbers, char final) {
    const int modifiers = std::max(numbers.at(1, 0, 1), 1) - 1;
    if ((modifiers & ~(shift | alt | ctrl | caps_lock | num_lock)) != 0) {
        return {};
    }
    if (final == 'u') {
        return kitty_key(numbers, modifiers);
    }
    if (final == 'Z') {
        return named_key("tab", shift);
    }
    const auto name = final == '~' ? name_of_number(numbers.at(0)) : name_of_letter(final);
    return name.empty() ? Key{} : named_key(name, modifiers);
}

std::optional<int> physical_key(int number, char final) {
    if (final == 'u') {
        return number > 0 && number < past_unicode ? std::optional(number) : std::nullopt;
    }
    return past_unicode + (final == '~' ? 256 + (number & 0xFF) : final);
}

/// Returns the bytes used, or 0 if the character is not whole yet.
std::size_t take_key(std::string_view bytes, int modifiers, std::vector<Input>& out) {
    const auto lead = static_cast<unsigned char>(bytes[0]);
    const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : lead >= 0xC2 ? 2 : 1;
    const auto continues = [](char byte) { return (byte & 0xC0) == 0x80; };
    if (bytes.size() < size && std::ranges::all_of(bytes.substr(1), continues)) {
        return 0;
    }
    std::string_view rest = bytes;
    // A terminal that is not in UTF-8 is most likely in Latin-1.
    out.emplace_back(character_key(take_character(rest).value_or(lead), modifiers));
    return bytes.size() - rest.size();
}

constexpr std::string_view paste_end = "\x1B[201~";

} // namespace

std::size_t Decoder::take_csi(std::string_view bytes, std::vector<Input>& out) {
    const bool is_console_key = bytes.substr(2).starts_with('[');
    const auto* end = std::find_if(bytes.begin() + (is_console_key ? 3 : 2), bytes.end(),
                                   [](char byte) { return byte < '0' || byte > '?'; });
    const auto size = static_cast<std::size_t>(end - bytes.begin());
    if (end == bytes.end() || *end == escape) {
        constexpr std::size_t longest = 256;
        return end != bytes.end() || size > longest ? size : 0;
    }
    const std::string_view body = bytes.substr(2, size - 2);
    if (is_console_key && *end >= 'A' && *end <= 'E') {
        out.emplace_back(named_key(name_of_number(11 + *end - 'A')));
    } else if (body.starts_with('<')) {
        if (const auto mouse = mouse_report(Numbers(body.substr(1)), *end)) {
            out.emplace_back(*mouse);
        }
    } else if (body.empty() && *end == 'M') {
        // An old-style mouse report, whose three bytes must not be taken for keys.
        return bytes.size() > size + 3 ? size + 4 : 0;
    } else if (body.starts_with('?')) {
        if (*end == 'u') {
            reports_releases_ = true;
            out.emplace_back(Report::has_kitty_keys);
        }
    } else if (*end == 'n' || (*end == 'O' && body.empty())) {
        out.emplace_back(*end == 'n' ? Report::acknowledged : Report::focus_lost);
    } else if (*end == '~' && body == "200") {
        pasting_ = true;
    } else {
        const Numbers numbers(body);
        Key key = csi_key(numbers, *end);
        key.action = static_cast<Key::Action>(std::clamp(numbers.at(1, 1, 1), 1, 3) - 1);
        key.code = reports_releases_ ? physical_key(numbers.at(0), *end) : std::nullopt;
        if (!key.name.empty() || (key.code && key.action == Key::Action::release)) {
            out.emplace_back(std::move(key));
        }
    }
    return size + 1;
}

std::size_t Decoder::take(std::string_view bytes, std::vector<Input>& out) {
    if (pasting_) {
        const auto end = bytes.find(paste_end);
        if (end == std::string_view::npos) {
            return 0;
        }
        pasting_ = false;
        out.emplace_back(Paste{std::string(bytes.substr(0, end))});
        return end + paste_end.size();
    }
    if (bytes[0] != escape || bytes.starts_with("\x1B\x1B")) {
        return take_key(bytes, 0, out);
    }
    if (bytes.size() == 1 || bytes == "\x1BO") {
        return 0;
    }
    if (bytes[1] == '[') {
        return take_csi(bytes, out);
    }
    if (bytes[1] == 'O' && !name_of_letter(bytes[2]).empty()) {
        out.emplace_back(named_key(name_of_letter(bytes[2])));
        return 3;
    }
    const std::size_t used = take_key(bytes.substr(1), alt, out);
    return used == 0 ? 0 : used + 1;
}

std::vector<Input> Decoder::feed(std::string_view bytes) {
    std::vector<Input> inputs;
    const std::size_t searched = pending_.size() - std::min(pending_.size(), paste_end.size());
    pending_ += bytes;
    if (pasting_ && pending_.find(paste_end, searched) == std::string::npos) {
        // Enough is kept for the paste to be refused as too long, and for its end to be seen.
        if (pending_.size() > max_pasted_bytes + 1 + paste_end.size()) {
            pending_.erase(pending_.begin() + max_pasted_bytes + 1,
                           pending_.end() - paste_end.size());
        }
        return inputs;
    }
    std::string_view rest = pending_;
    while (const std::size_t used = rest.empty() ? 0 : take(rest, inputs)) {
        rest.remove_prefix(used);
    }
    pending_.erase(0, pending_.size() - rest.size());
    return inputs;
}

std::optional<std::chrono::milliseconds> Decoder::patience() const {
    if (pasting_) {
        return 3s;
    }
    if (pending_.empty()) {
        return std::nullopt;
    }
    return pending_.starts_with("\x1B[") ? 500ms : 25ms;
}

std::vector<Input> Decoder::give_up() {
    const std::string bytes = std::exchange(pending_, {});
    if (std::exchange(pasting_, false)) {
        return {Paste{bytes}};
    }
    if (bytes.size() == 1 || (bytes.size() == 2 && bytes[0] == escape)) {
        return {
            character_key(static_cast<unsigned char>(bytes.back()), bytes.size() == 2 ? alt : 0)};
    }
    return {};
}

} // namespace midrow::ui
