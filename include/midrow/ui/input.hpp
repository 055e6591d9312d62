#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace midrow::ui {

struct Key {
    enum class Action : std::uint8_t { press, repeat, release };

    std::string name; ///< As keymaps write it: "z", "G", "ctrl-s", "shift-tab", "f5".
    std::string text; ///< What it types, if anything.
    Action action = Action::press;
    /// Names the physical key, if its release will be reported.
    std::optional<int> code;
};

struct Mouse {
    enum class Action : std::uint8_t { press, drag, release, wheel_up, wheel_down };

    Action action = Action::press;
    int x = 0;
    int y = 0;
};

struct Paste {
    std::string text;
};

enum class Report : std::uint8_t { acknowledged, has_kitty_keys, focus_lost };

using Input = std::variant<Key, Mouse, Paste, Report>;

/// Turns a terminal's bytes, in any pieces, into keys. It knows the sequences of every common
/// terminal at once, because TERM is often wrong about them behind tmux or SSH.
class Decoder {
public:
    [[nodiscard]] std::vector<Input> feed(std::string_view bytes);
    /// How long to wait for the rest of a sequence, if one is open.
    [[nodiscard]] std::optional<std::chrono::milliseconds> patience() const;
    /// Takes the open sequence as it stands: a lone escape is the Esc key.
    [[nodiscard]] std::vector<Input> give_up();

private:
    /// These return the bytes used, or 0 if the sequence is not whole yet.
    std::size_t take(std::string_view bytes, std::vector<Input>& out);
    std::size_t take_csi(std::string_view bytes, std::vector<Input>& out);

    std::string pending_;
    bool pasting_ = false;
    bool reports_releases_ = false;
};

/// Accepts "Ctrl+S", "PageUp" and the like, and keys in a row with blanks between them. Throws if
/// one is not a key.
[[nodiscard]] std::string canonical_keys(std::string_view written);
/// As help shows them: "Ctrl-S".
[[nodiscard]] std::string keys_label(std::string_view keys);
/// True if they get through the Linux console and stock tmux.
[[nodiscard]] bool arrive_everywhere(std::string_view keys);

} // namespace midrow::ui
