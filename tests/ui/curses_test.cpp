#include "../../src/ui/terminal/screen.hpp"

#include <doctest/doctest.h>

#include <csignal>

namespace midrow::ui {
namespace {

TEST_CASE("a request to suspend is still there after curses has drawn") {
    setenv("TERM", "xterm", 1);
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGTSTP);
    pthread_sigmask(SIG_BLOCK, &set, nullptr);
    REQUIRE(std::raise(SIGTSTP) == 0);
    const Screen screen(Size{});
    const timespec at_once{};
    CHECK(sigtimedwait(&set, nullptr, &at_once) == SIGTSTP);
    pthread_sigmask(SIG_UNBLOCK, &set, nullptr);
}

} // namespace
} // namespace midrow::ui
