#include "midrow/formats/files.hpp"

#include "midrow/song/limits.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <memory>
#include <random>
#include <system_error>

namespace midrow {
namespace {

namespace fs = std::filesystem;

struct CloseFile {
    void operator()(std::FILE* file) const noexcept { (void)std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

void require(bool succeeded) {
    if (!succeeded) {
        throw std::system_error(errno, std::generic_category());
    }
}

/// Unlike canonical(), this follows a link to a file that does not exist yet.
fs::path follow_links(fs::path path) {
    for (int links = 0; fs::is_symlink(path); ++links) {
        errno = ELOOP;
        require(links < 40);
        path = path.parent_path() / fs::read_symlink(path);
    }
    return path;
}

void copy_permissions(const fs::path& from, const struct stat& old, int to) {
    // Only root may give a file away, but the group alone may still be ours to keep.
    if (fchown(to, old.st_uid, old.st_gid) != 0) {
        std::ignore = fchown(to, static_cast<uid_t>(-1), old.st_gid);
    }
    // FAT has no permissions and says so.
    require(fchmod(to, old.st_mode & 07777) == 0 || errno == EPERM || errno == ENOTSUP);
    constexpr auto access_list = "system.posix_acl_access";
    std::string list(XATTR_SIZE_MAX, '\0');
    if (const auto size = getxattr(from.c_str(), access_list, list.data(), list.size()); size > 0) {
        require(fsetxattr(to, access_list, list.data(), size, 0) == 0);
    } else {
        // The folder may have given the new file a list that the old one did not have.
        fremovexattr(to, access_list);
    }
}

void write_synced(std::FILE* file, std::string_view contents) {
    require(std::fwrite(contents.data(), 1, contents.size(), file) == contents.size());
    require(std::fflush(file) == 0);
    require(fsync(fileno(file)) == 0);
}

void replace(const fs::path& target, std::string_view contents) {
    struct stat old {};
    const bool exists = stat(target.c_str(), &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        throw std::runtime_error(S_ISDIR(old.st_mode) ? "it is a folder"
                                                      : "it is not a regular file");
    }
    // A rename would get past a read-only file, which its owner made so for a reason.
    require(!exists || faccessat(AT_FDCWD, target.c_str(), W_OK, AT_EACCESS) == 0);
    const fs::path folder = target.has_parent_path() ? target.parent_path() : ".";
    const fs::path temporary = folder / fmt::format(".midrow-{:08x}.tmp", std::random_device{}());
    File file(std::fopen(temporary.c_str(), "wxe"));
    require(file != nullptr);
    try {
        if (exists) {
            copy_permissions(target, old, fileno(file.get()));
        }
        write_synced(file.get(), contents);
        require(std::fclose(file.release()) == 0);
        fs::rename(temporary, target);
    } catch (...) {
        unlink(temporary.c_str());
        throw;
    }
    // The rename has happened, so a folder that cannot be synced is no failure to save.
    if (const File opened(std::fopen(folder.c_str(), "re")); opened) {
        fsync(fileno(opened.get()));
    }
}

} // namespace

std::string read_file(const fs::path& path) try {
    const File file(std::fopen(path.c_str(), "re"));
    require(file != nullptr);
    std::string contents;
    std::array<char, 1 << 16> block{};
    while (const std::size_t size = std::fread(block.data(), 1, block.size(), file.get())) {
        if (contents.size() + size > max_file_bytes) {
            throw std::runtime_error(fmt::format("{}: the file is larger than {} MB", path.string(),
                                                 max_file_bytes >> 20));
        }
        contents.append(block.data(), size);
    }
    require(std::ferror(file.get()) == 0);
    return contents;
} catch (const std::system_error& error) {
    throw std::runtime_error(
        fmt::format("cannot read {}: {}", path.string(), error.code().message()));
}

void save_file(const fs::path& path, std::string_view contents) try {
    replace(follow_links(path), contents);
} catch (const std::system_error& error) {
    throw std::runtime_error(
        fmt::format("cannot save {}: {}", path.string(), error.code().message()));
} catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("cannot save {}: {}", path.string(), error.what()));
}

} // namespace midrow
