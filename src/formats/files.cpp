#include "midrow/formats/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <deque>
#include <memory>
#include <random>
#include <system_error>

namespace midrow {
namespace {

namespace fs = std::filesystem;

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

std::string temporary_name() {
    return fmt::format(".midrow-{:08x}.tmp", std::random_device{}());
}

std::string own_link(int descriptor) {
    return fmt::format("/proc/self/fd/{}", descriptor);
}

} // namespace

void PendingFile::fail(const std::string& reason) const {
    throw std::runtime_error(fmt::format("cannot save {}: {}", path_.string(), reason));
}

void PendingFile::begin() {
    target_ = follow_links(path_);
    struct stat old {};
    const bool exists = stat(target_.c_str(), &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        fail(S_ISDIR(old.st_mode) ? "it is a folder" : "it is not a regular file");
    }
    // A rename would get past a read-only file, which its owner made so for a reason.
    require(exists ? faccessat(AT_FDCWD, target_.c_str(), W_OK, AT_EACCESS) == 0 : errno == ENOENT);
    // A file with no name leaves nothing behind even after kill -9, but not every disk has them.
    const int nameless = open(folder().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    file_.reset(nameless < 0 ? nullptr : fdopen(nameless, "w+"));
    if (!file_ || access(own_link(descriptor()).c_str(), F_OK) != 0) {
        const fs::path name = folder() / temporary_name();
        file_.reset(std::fopen(name.c_str(), "w+xe"));
        require(file_ != nullptr);
        temporary_.path = name;
    }
    if (exists) {
        copy_permissions(target_, old, descriptor());
    }
}

PendingFile::PendingFile(fs::path path) : path_(std::move(path)) {
    try {
        begin();
    } catch (const std::system_error& error) {
        fail(error.code().message());
    }
}

PendingFile::Temporary::~Temporary() {
    unlink(path.c_str());
}

void PendingFile::write(std::string_view contents) const {
    while (!contents.empty()) {
        const ssize_t written = ::write(descriptor(), contents.data(), contents.size());
        if (written < 0 && errno != EINTR) {
            fail(std::generic_category().message(errno));
        }
        contents.remove_prefix(std::max<ssize_t>(written, 0));
    }
}

void PendingFile::commit(bool synced) try {
    require(!synced || fsync(descriptor()) == 0);
    if (temporary_.path.empty()) {
        const fs::path name = folder() / temporary_name();
        require(linkat(AT_FDCWD, own_link(descriptor()).c_str(), AT_FDCWD, name.c_str(),
                       AT_SYMLINK_FOLLOW) == 0);
        temporary_.path = name;
    }
    require(std::fclose(file_.release()) == 0);
    fs::rename(temporary_.path, target_);
    // The rename has happened, so a folder that cannot be synced is no failure to save.
    if (const File opened(std::fopen(folder().c_str(), "re")); opened && synced) {
        fsync(fileno(opened.get()));
    }
} catch (const std::system_error& error) {
    fail(error.code().message());
}

void save_file(const fs::path& path, std::string_view contents) {
    PendingFile file(path);
    file.write(contents);
    file.commit(true);
}

void save_files(const std::vector<NewFile>& files) {
    // Each holds a descriptor, and a process may have as few as 1024.
    constexpr std::size_t most_pending = 900;
    std::deque<PendingFile> pending;
    std::vector<fs::path> made;
    std::error_code ignored;
    try {
        for (const auto& [path, contents] : files) {
            for (const fs::path& folder : {files.back().path.parent_path(), path.parent_path()}) {
                if (fs::create_directory(folder, ignored)) {
                    made.insert(made.begin(), folder);
                }
            }
            if (!contents.empty()) {
                pending.emplace_back(path).write(contents);
            }
            if (pending.size() == most_pending) {
                pending.front().commit(true);
                pending.pop_front();
            }
        }
        for (PendingFile& file : pending) {
            file.commit(true);
        }
    } catch (const std::runtime_error&) {
        pending.clear();
        for (const fs::path& folder : made) {
            fs::remove(folder, ignored);
        }
        throw;
    }
}

} // namespace midrow
