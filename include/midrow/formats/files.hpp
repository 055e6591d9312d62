#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

/// Errors are thrown with the file's name and the reason.
namespace midrow {

struct CloseFile {
    void operator()(std::FILE* file) const noexcept { (void)std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

[[nodiscard]] std::string read_file(const std::filesystem::path& path);

/// A file that is written beside the real one and then renamed, so that the real one is always the
/// old or the new, whole. Keeps permissions and follows symbolic links.
class PendingFile {
public:
    explicit PendingFile(std::filesystem::path path);

    [[nodiscard]] int descriptor() const noexcept { return fileno(file_.get()); }
    void write(std::string_view contents) const;
    /// With `synced` it also outlasts a power cut.
    void commit(bool synced);
    [[noreturn]] void fail(const std::string& reason) const;

private:
    struct Temporary {
        std::filesystem::path path;
        ~Temporary();
    };

    void begin();
    [[nodiscard]] std::filesystem::path folder() const {
        return target_.has_parent_path() ? target_.parent_path() : ".";
    }

    std::filesystem::path path_;
    std::filesystem::path target_;
    Temporary temporary_;
    File file_;
};

/// Through a PendingFile, synced.
void save_file(const std::filesystem::path& path, std::string_view contents);

struct NewFile {
    std::filesystem::path path;
    std::string contents;
};

/// Writes them all before it replaces any, so that a full disk changes none. It makes their
/// folders, which are the last one's or in it. Those with no contents are left out.
void save_files(const std::vector<NewFile>& files);

} // namespace midrow
