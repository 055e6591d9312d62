#include "terminal.hpp"

#include "midrow/song/base64.hpp"
#include "midrow/song/text.hpp"

#include <cstdlib>

namespace midrow::ui {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view paste_on = "\x1B[?2004h";
constexpr std::string_view paste_off = "\x1B[?2004l";
constexpr std::string_view mouse_on = "\x1B[?1000h\x1B[?1002h\x1B[?1006h";
constexpr std::string_view mouse_off = "\x1B[?1006l\x1B[?1002l\x1B[?1000l";
constexpr std::string_view ask_for_kitty_keys = "\x1B[?u\x1B[c";
/// With focus reports, because a key that is let go in another window sends no release.
constexpr std::string_view kitty_keys_on = "\x1B[>31u\x1B[?1004h";
constexpr std::string_view kitty_keys_off = "\x1B[<u\x1B[?1004l";

bool is_console() {
    const char* name = std::getenv("TERM");
    const std::string_view term = name == nullptr ? "" : name;
    return term.empty() || term.starts_with("linux") || term == "dumb" ||
           (term.starts_with("vt") && !term.starts_with("vte"));
}

} // namespace

Terminal::Terminal(Modes modes)
    : modes_(modes), is_console_(is_console()), size_(tty_.size()), link_(Tty::baud()) {
    if (!modes_.draws) {
        return;
    }
    screen_.emplace(size_);
    Tty::set_farewell(farewell());
    std::string greeting = screen_->greeting();
    if (!is_console_) {
        greeting.append(paste_on).append(modes_.mouse ? mouse_on : "").append(ask_for_kitty_keys);
    }
    tty_.write(link_.stamp(greeting, now()));
}

std::string Terminal::farewell() const {
    std::string bytes(kitty_keys_ ? kitty_keys_off : "");
    if (!is_console_) {
        bytes.append("\x1B[?2026l").append(paste_off).append(modes_.mouse ? mouse_off : "");
    }
    return bytes + screen_->farewell();
}

void Terminal::wait_until(Instant deadline, const std::function<bool()>& done) {
    while (!done() && tty_.wait(deadline, true)) {
        std::ignore = exchange();
    }
}

Terminal::~Terminal() {
    if (!screen_) {
        tty_.write("\r\n");
        tty_.wait(now() + 1s, false);
        return;
    }
    // Releases and answers that are still on their way would be typed into the shell.
    leaving_ = true;
    wait_until(now() + 1s, [this] { return held_keys_.empty(); });
    const std::string bytes = farewell();
    tty_.write(link_.answers() ? link_.stamp(bytes, now()) : bytes);
    wait_until(now() + 150ms, [this] { return link_.answers(); });
    wait_until(now() + 2s, [this] { return !link_.answers() || link_.drained(); });
    tty_.wait(now() + 1s, false);
}

void Terminal::observe(const Input& input) {
    if (const auto* key = std::get_if<Key>(&input); key != nullptr && key->code) {
        if (key->action == Key::Action::release) {
            held_keys_.erase(*key->code);
        } else if (!leaving_) {
            held_keys_.insert(*key->code);
        }
    }
    const auto* report = std::get_if<Report>(&input);
    if (report == nullptr) {
        return;
    }
    if (*report == Report::acknowledged) {
        link_.acknowledge(now());
    } else if (*report == Report::focus_lost) {
        held_keys_.clear();
    } else if (screen_ && !leaving_ && !std::exchange(kitty_keys_, true)) {
        Tty::set_farewell(farewell());
        tty_.write(kitty_keys_on);
    }
}

std::vector<Input> Terminal::exchange() {
    tty_.write();
    const std::string bytes = tty_.read();
    if (bytes.empty() && (!input_deadline_ || now() < *input_deadline_)) {
        return {};
    }
    std::vector<Input> inputs = bytes.empty() ? decoder_.give_up() : decoder_.feed(bytes);
    const auto patience = decoder_.patience();
    input_deadline_ = patience ? std::optional(now() + *patience) : std::nullopt;
    for (const Input& input : inputs) {
        observe(input);
    }
    return inputs;
}

std::optional<Instant> Terminal::ready_at() const noexcept {
    return tty_.has_backlog() ? std::nullopt : std::optional(link_.ready_at());
}

void Terminal::start_over() {
    size_ = tty_.size();
    if (screen_) {
        screen_->reset(size_);
    }
}

bool Terminal::show(const Canvas& canvas, const Theme& theme) {
    Screen::Frame frame = screen_->render(canvas, theme, link_.budget());
    if (!frame.bytes.empty()) {
        // Synchronized output, so that a scroll and its repair appear as one.
        const bool synchronizes = !is_console_ && !link_.slow();
        tty_.write(link_.stamp(
            synchronizes ? "\x1B[?2026h" + frame.bytes + "\x1B[?2026l" : frame.bytes, now()));
    }
    return frame.complete;
}

void Terminal::speak(std::string_view text, bool continues) {
    const std::string line = printable(text);
    tty_.write(continues && line.starts_with(spoken_) ? line.substr(spoken_.size())
                                                      : "\r\n" + line);
    spoken_ = line;
}

void Terminal::copy_to_clipboard(std::string_view text) {
    if (!is_console_) {
        tty_.write("\x1B]52;c;" + to_base64(text) + '\a');
    }
}

} // namespace midrow::ui
