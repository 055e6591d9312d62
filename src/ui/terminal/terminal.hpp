#pragma once

#include "midrow/ui/input.hpp"
#include "midrow/ui/link.hpp"
#include "screen.hpp"

#include <set>

namespace midrow::ui {

/// The whole conversation with the terminal: modes on and off, keys in, and frames or lines out.
class Terminal {
public:
    struct Modes {
        bool draws = true; ///< False for a screen reader, which gets plain lines.
        bool mouse = true;

        bool operator==(const Modes&) const = default;
    };

    explicit Terminal(Modes modes);
    Terminal(const Terminal&) = delete;
    Terminal& operator=(const Terminal&) = delete;
    ~Terminal();

    [[nodiscard]] Modes modes() const noexcept { return modes_; }
    [[nodiscard]] const Tty& tty() const noexcept { return tty_; }
    [[nodiscard]] Size size() const noexcept { return size_; }
    [[nodiscard]] bool slow() const noexcept { return link_.slow(); }

    /// Sends any backlog and takes any input. Never waits.
    [[nodiscard]] std::vector<Input> exchange();
    /// When `exchange` must be called even with no input.
    [[nodiscard]] std::optional<Instant> input_deadline() const noexcept { return input_deadline_; }
    /// When the next frame may go; nothing while the line takes no more.
    [[nodiscard]] std::optional<Instant> ready_at() const noexcept;

    /// Reads the size again, and makes the next frame a whole one.
    void start_over();
    /// Returns false if some lines must wait for the next frame.
    bool show(const Canvas& canvas, const Theme& theme);
    /// Starts a new line, unless `continues` and the text only adds to the last one.
    void speak(std::string_view text, bool continues);
    void copy_to_clipboard(std::string_view text);

private:
    void observe(const Input& input);
    void wait_until(Instant deadline, const std::function<bool()>& done);
    [[nodiscard]] std::string farewell() const;

    Modes modes_;
    bool is_console_;
    Tty tty_;
    Size size_;
    Link link_;
    std::optional<Screen> screen_;
    Decoder decoder_;
    std::optional<Instant> input_deadline_;
    std::set<int> held_keys_;
    bool kitty_keys_ = false;
    bool leaving_ = false;
    std::string spoken_;
};

} // namespace midrow::ui
