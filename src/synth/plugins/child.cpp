// The child is this program started anew. A bare fork could catch another thread inside the loader,
// as when FluidSynth is being opened, and would make the audio thread fault on every page.

#include "child.hpp"

#include "guard.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <optional>
#include <system_error>

namespace midrow::plugins {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr std::string_view child_name = "midrow (trying plugins)";
constexpr auto time_to_start = 30s;
constexpr auto time_to_describe = 3s;
constexpr auto time_to_try = 10s;
constexpr std::uint32_t most_message_bytes = 1 << 24;
constexpr std::size_t most_plugins_in_file = 10'000;

/// Messages with their length in front. An empty one from the child ends a step.
class Line {
public:
    explicit Line(int descriptor = -1) noexcept : socket_(descriptor) {}

    void put(const std::string& message) const {
        const auto size = static_cast<std::uint32_t>(message.size());
        const std::string all =
            std::string(reinterpret_cast<const char*>(&size), sizeof size) + message;
        for (std::size_t done = 0; done < all.size();) {
            const ssize_t count = send(socket_.get(), &all[done], all.size() - done, MSG_NOSIGNAL);
            if (count < 0 && errno != EINTR) {
                return; // The next `take` finds that the other side is gone.
            }
            done += std::max<ssize_t>(count, 0);
        }
    }

    [[nodiscard]] std::optional<std::string> take(Clock::duration patience) {
        const auto deadline = Clock::now() + patience;
        std::uint32_t size = 0;
        if (!fill(reinterpret_cast<char*>(&size), sizeof size, deadline) ||
            size > most_message_bytes) {
            return std::nullopt;
        }
        std::string message(size, 0);
        return fill(message.data(), size, deadline) ? std::optional(message) : std::nullopt;
    }

    bool timed_out = false;

private:
    bool fill(char* data, std::size_t size, Clock::time_point deadline) {
        for (std::size_t done = 0; done < size;) {
            pollfd waiting{socket_.get(), POLLIN, 0};
            const int ready = poll(&waiting, 1, std::max<int>((deadline - Clock::now()) / 1ms, 0));
            timed_out = ready == 0;
            const ssize_t count = ready > 0 ? read(socket_.get(), data + done, size - done) : ready;
            if (count == 0 || (count < 0 && errno != EINTR)) {
                return false;
            }
            done += std::max<ssize_t>(count, 0);
        }
        return true;
    }

    Handle socket_;
};

/// Runs before `main`, so that every program with this layer in it can serve as its own child.
[[gnu::constructor]] void serve_if_child() {
    if (program_invocation_name != child_name) {
        return;
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_DUMPABLE, 0);
    for (const int fault : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL, SIGTRAP}) {
        (void)std::signal(fault, SIG_DFL);
    }
    // Symbols are made from names, which must not depend on the user's language.
    for (const char* name : {"LC_ALL", "LANG", "LANGUAGE"}) {
        setenv(name, "C", 1);
    }
    close_range(3, ~0U, 0);
    Line line(fcntl(0, F_DUPFD_CLOEXEC, 3));
    dup2(1, 0);
    const Request request = unpack_request(line.take(time_to_start).value_or(""));
    line.put("");
    for (const std::string& file : request.files) {
        try {
            examine(file, request, [&](Recipe recipe) { line.put(pack(std::move(recipe))); });
        } catch (const std::exception& error) {
            line.put(pack(Recipe{.problem = error.what()}));
        }
        line.put("");
    }
    _exit(0);
}

/// In a session of its own it cannot reach the terminal, and Ctrl-C is not blamed on a plugin.
int spawn(pid_t& process, int socket) noexcept {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, socket, 0);
    posix_spawn_file_actions_addopen(&actions, 1, "/dev/null", O_RDWR, 0);
    posix_spawn_file_actions_adddup2(&actions, 1, 2);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
    const std::array<char*, 2> words{const_cast<char*>(child_name.data()), nullptr};
    const int error =
        posix_spawn(&process, "/proc/self/exe", &actions, &attributes, words.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

class Child {
public:
    explicit Child(const Request& request) : is_trial_(request.task == Task::try_out) {
        start();
        line_.put(pack(request));
        if (!line_.take(time_to_start)) {
            end();
            throw std::runtime_error("the process that tries plugins did not start");
        }
    }
    ~Child() { end(); }

    /// Nothing if the child did not get through the file.
    std::optional<std::vector<Recipe>> next_file() {
        std::vector<Recipe> recipes;
        while (const auto message = line_.take(patience())) {
            if (message->empty()) {
                return recipes;
            }
            if (recipes.size() > most_plugins_in_file) {
                break;
            }
            try {
                recipes.push_back(unpack_recipe(*message));
            } catch (const std::runtime_error&) {
                break;
            }
        }
        return std::nullopt;
    }

    [[nodiscard]] bool hung() const noexcept { return line_.timed_out; }

    std::string failure() {
        const int status = end();
        const char* const when = is_trial_ ? "when it was tried" : "on loading";
        if (hung()) {
            return fmt::format("it hung for {} seconds {}", patience().count(), when);
        }
        return fmt::format("it {} {}", WIFEXITED(status) ? "ended the process" : "crashed", when);
    }

private:
    [[nodiscard]] std::chrono::seconds patience() const noexcept {
        return is_trial_ ? time_to_try : time_to_describe;
    }

    void start() {
        std::array<int, 2> ends{-1, -1};
        int error =
            socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0 ? 0 : errno;
        line_ = Line(ends[0]);
        const Handle theirs(ends[1]);
        error = error != 0 ? error : spawn(process_, theirs.get());
        if (error != 0) {
            throw std::system_error(error, std::generic_category(),
                                    "cannot start a process to try plugins in");
        }
    }

    int end() noexcept {
        int status = 0;
        if (const pid_t process = std::exchange(process_, 0); process > 0) {
            kill(-process, SIGKILL); // With whatever a plugin has started.
            while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
            }
        }
        return status;
    }

    bool is_trial_;
    Line line_;
    pid_t process_ = 0;
};

} // namespace

void examine_apart(Request request, const FileSink& sink) {
    std::vector<std::string>& files = request.files;
    while (!files.empty()) {
        Child child(request);
        for (bool is_first = true, is_alive = true; is_alive && !files.empty(); is_first = false) {
            auto recipes = child.next_file();
            is_alive = recipes.has_value();
            if (!is_alive && !is_first && !child.hung()) {
                break; // An earlier file may have done the damage, so this one gets a new child.
            }
            if (!sink(files.front(), is_alive ? std::move(*recipes)
                                              : std::vector{Recipe{.problem = child.failure()}})) {
                return;
            }
            files.erase(files.begin());
        }
    }
}

} // namespace midrow::plugins
