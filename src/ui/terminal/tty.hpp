#pragma once

#include "midrow/drivers/clock.hpp"
#include "midrow/drivers/wakeup.hpp"

#include <string>

namespace midrow::ui {

struct Size {
    int width = 80;
    int height = 24;

    bool operator==(const Size&) const = default;
};

/// The terminal line, in raw mode and never waited for. It is put back as it was at the end, and
/// after a crash too. There is one at a time.
class Tty {
public:
    /// Throws if standard input and output are not a terminal.
    Tty();
    Tty(const Tty&) = delete;
    Tty& operator=(const Tty&) = delete;
    ~Tty();

    [[nodiscard]] int descriptor() const noexcept { return line_.get(); }
    [[nodiscard]] Size size() const noexcept;
    [[nodiscard]] static int baud() noexcept;
    [[nodiscard]] bool gone() const noexcept { return gone_; }
    [[nodiscard]] bool has_backlog() const noexcept { return !backlog_.empty(); }

    /// What a crash sends to undo the modes that are on.
    static void set_farewell(std::string_view bytes) noexcept;
    [[nodiscard]] std::string read();
    /// Sends what the line takes now, after any backlog, and keeps the rest.
    void write(std::string_view bytes = {});
    /// Sends the backlog until there is input, or no backlog if that is enough. False if the time
    /// ran out or the terminal went.
    bool wait(Instant deadline, bool for_input);

private:
    Descriptor line_;
    int old_flags_ = 0;
    std::string backlog_;
    bool gone_ = false;
};

} // namespace midrow::ui
