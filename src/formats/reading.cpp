#include "midrow/formats/encoding.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/formats/text_file.hpp"
#include "midrow/song/limits.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <array>
#include <system_error>

namespace midrow {
namespace {

namespace fs = std::filesystem;

void require_call(bool succeeded) {
    if (!succeeded) {
        throw std::system_error(errno, std::generic_category());
    }
}

/// A pipe that has a writer is waited for, however slow that is. One that has none reads as empty.
void await_writer(int descriptor) {
    constexpr int patience_ms = 500;
    pollfd pipe{descriptor, POLLIN, 0};
    poll(&pipe, 1, patience_ms);
}

std::string read_at_most(const fs::path& path, std::size_t most) try {
    const auto refusal = [&](std::string_view reason) {
        return std::runtime_error(fmt::format("{}: {}", path.string(), reason));
    };
    const auto too_large = [&] {
        return refusal(fmt::format("the file is larger than {} MB", most >> 20));
    };
    struct stat status {};
    require_call(stat(path.c_str(), &status) == 0);
    // Merely opening a device may set it going. /dev/null is how people ask for an empty file.
    if (S_ISBLK(status.st_mode) || (S_ISCHR(status.st_mode) && status.st_rdev != makedev(1, 3))) {
        throw refusal("this is a device, not a file");
    }
    if (static_cast<std::size_t>(status.st_size) > most) {
        throw too_large();
    }
    const int descriptor = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    require_call(descriptor >= 0);
    const File file(fdopen(descriptor, "r"));
    require_call(file != nullptr);
    if (S_ISFIFO(status.st_mode)) {
        await_writer(descriptor);
    }
    require_call(fcntl(descriptor, F_SETFL, 0) == 0);
    std::string contents;
    contents.reserve(status.st_size);
    std::array<char, 1 << 16> block{};
    while (const std::size_t size = std::fread(block.data(), 1, block.size(), file.get())) {
        if (contents.size() + size > most) {
            throw too_large();
        }
        // Doubling all the way, a pipe that never ends would take twice the limit.
        if (contents.size() + size > std::max(contents.capacity(), most / 16)) {
            contents.reserve(most);
        }
        contents.append(block.data(), size);
    }
    require_call(std::ferror(file.get()) == 0);
    if (contents.empty() && S_ISFIFO(status.st_mode)) {
        pollfd pipe{descriptor, POLLIN, 0};
        // A writer that came and went leaves a hang-up.
        if (poll(&pipe, 1, 0) == 0) {
            throw refusal("nothing is writing to this pipe");
        }
    }
    return contents;
} catch (const std::system_error& error) {
    throw std::runtime_error(
        fmt::format("cannot read {}: {}", path.string(), error.code().message()));
}

} // namespace

std::string read_file(const fs::path& path) {
    return read_at_most(path, max_file_bytes);
}

std::string read_text_file(const fs::path& path, std::size_t most) {
    return decode_text_file(read_at_most(path, most)).text;
}

std::string decode_start(std::string_view bytes) {
    return decode_text_file(bytes.substr(0, max_text_file_bytes)).text;
}

} // namespace midrow
