#pragma once

#include "guardian/guardian.hpp"

#include <termios.h>

#include <string>
#include <thread>

namespace midrow {

/// Gives up on a reader that takes nothing for two seconds. For a thread that may wait.
[[nodiscard]] bool write_patiently(int to, std::string_view bytes);

/// A descriptor that leads to a path and never makes its writer wait. Its number stays the same
/// when the path is opened again, so the tick thread need not be told.
class RawLine {
public:
    /// Throws if the path cannot be opened, unless it is a FIFO with no reader.
    /// `cargo` is for messages. A guardian is kept on whatever the line leads to.
    RawLine(std::string path, std::string cargo, Guardian* guardian = nullptr);
    RawLine(const RawLine&) = delete;
    RawLine& operator=(const RawLine&) = delete;
    ~RawLine();

    [[nodiscard]] int descriptor() const noexcept { return line_.get(); }
    [[nodiscard]] bool opened_at_first() const noexcept { return opened_at_first_; }
    [[nodiscard]] bool is_standard_output() const noexcept { return path_ == "-"; }
    [[nodiscard]] const std::string& path() const noexcept { return path_; }
    /// Lets go of a device that has gone. Held open, an unplugged card would keep its number from
    /// itself, and a FIFO would keep unread notes for its next reader.
    void let_go();
    [[nodiscard]] bool can_reopen() const noexcept { return !is_standard_output() && !is_copied(); }
    [[nodiscard]] bool reopen();
    /// True if what is written has yet to be copied. The copier then tells the guardian what has
    /// left, as a count of bytes.
    [[nodiscard]] bool is_copied() const noexcept { return copier_.joinable(); }

private:
    [[noreturn]] void refuse(const std::string& reason) const;
    [[noreturn]] void refuse_with_errno() const;
    void open_standard_output();
    void use(const Descriptor& opened);
    void copy_to(Descriptor file);

    std::string path_;
    std::string cargo_;
    Guardian* guardian_;
    Descriptor line_;
    bool opened_at_first_ = true;
    std::optional<termios> old_settings_;
    std::thread copier_;
};

} // namespace midrow
