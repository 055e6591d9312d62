#include "unpack.hpp"

#include "apart.hpp"
#include "bytes.hpp"
#include "module.hpp"

#ifdef MIDROW_HAS_ARCHIVE
#include <archive.h>
#include <dlfcn.h>
#endif
#ifdef MIDROW_HAS_ANCIENT
#include <ancient/ancient.hpp>
#endif

namespace midrow::modules {
namespace {

[[maybe_unused]] Unpacked take_unpacked(std::string_view answer) {
    if (answer.empty()) {
        throw std::runtime_error("this packed file is empty, damaged or over 64 MB unpacked");
    }
    Receiver in(answer);
    in.kind = "packed";
    return {std::string(in.take_sized()), in.take<int>()};
}

bool is_archive(Bytes bytes) noexcept {
    constexpr std::array<std::string_view, 6> starts{"PK\3\4",   "\x1F\x8B\x08", "BZh",
                                                     "\3757zXZ", "7z\xBC\xAF",   "Rar!\x1A"};
    return (bytes.has(2, "-lh") && bytes.has(6, "-")) ||
           std::ranges::any_of(starts, [&](auto start) { return bytes.has(0, start); });
}

#ifdef MIDROW_HAS_ARCHIVE

/// Loaded when needed, since it brings a dozen other libraries that would slow every start.
struct Archive {
    static void* find(const char* name) {
        void* library = dlopen("libarchive.so.13", RTLD_NOW | RTLD_LOCAL);
        void* function = library == nullptr ? nullptr : dlsym(library, name);
        if (function == nullptr) {
            throw std::runtime_error("unpack it first, or install the package libarchive13");
        }
        return function;
    }

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name
#define MIDROW_FIND(name)                                                                          \
    decltype(&archive_##name) name = reinterpret_cast<decltype(name)>(find("archive_" #name))
    // NOLINTEND(bugprone-macro-parentheses)
    MIDROW_FIND(read_new);
    MIDROW_FIND(read_support_filter_gzip);
    MIDROW_FIND(read_support_filter_bzip2);
    MIDROW_FIND(read_support_filter_xz);
    MIDROW_FIND(read_support_format_all);
    MIDROW_FIND(read_support_format_raw);
    MIDROW_FIND(read_open_memory);
    MIDROW_FIND(read_next_header);
    MIDROW_FIND(read_data);
#undef MIDROW_FIND
};

/// Empty if the entry is damaged or too large.
std::string read_entry(const Archive& library, archive* reader) {
    constexpr std::size_t most = std::size_t{64} << 20;
    std::string bytes;
    std::array<char, 1 << 16> block;
    for (;;) {
        const la_ssize_t count = library.read_data(reader, block.data(), block.size());
        if (count <= 0 || bytes.size() + count > most) {
            return count == 0 ? std::move(bytes) : std::string();
        }
        bytes.append(block.data(), count);
    }
}

/// The reader is freed by the end of the process.
void send_best_entry(const Archive& library, std::string_view bytes, Sender& out) {
    archive* reader = library.read_new();
    // Not `filter_all`: some of the others are programs to run.
    for (const auto support : {library.read_support_filter_gzip, library.read_support_filter_bzip2,
                               library.read_support_filter_xz, library.read_support_format_all,
                               library.read_support_format_raw}) {
        support(reader);
    }
    if (library.read_open_memory(reader, bytes.data(), bytes.size()) != ARCHIVE_OK) {
        return;
    }
    std::string best;
    int modules = 0;
    const auto is_entry = [](int status) { return status == ARCHIVE_OK || status == ARCHIVE_WARN; };
    for (archive_entry* entry = nullptr; is_entry(library.read_next_header(reader, &entry));) {
        std::string file = read_entry(library, reader);
        if (has_signature(file) ? modules++ == 0 : modules == 0 && file.size() > best.size()) {
            best = std::move(file);
        }
    }
    if (!best.empty()) {
        out.put_sized(best.data(), best.size());
        out.put(std::max(modules - 1, 0));
    }
}

Unpacked unpack_archive(std::string_view bytes) {
    const Archive library;
    return take_unpacked(
        run_apart(bytes.size(), [&](Sender& out) { send_best_entry(library, bytes, out); }));
}

#else

Unpacked unpack_archive(std::string_view /*bytes*/) {
    throw std::runtime_error("unpack it first: this Midrow was built without libarchive-dev");
}

#endif

#ifdef MIDROW_HAS_ANCIENT

Unpacked uncrunch(std::string_view bytes) {
    return take_unpacked(run_apart(bytes.size(), [bytes](Sender& out) {
        const auto file = ancient::Decompressor(reinterpret_cast<const std::uint8_t*>(bytes.data()),
                                                bytes.size(), true, false)
                              .decompress(false);
        out.put_sized(file.data(), file.size());
        out.put(0);
    }));
}

#else

Unpacked uncrunch(std::string_view /*bytes*/) {
    throw std::runtime_error("unpack it first: this Midrow was built without libancient-dev");
}

#endif

/// The Amiga's packers, and the one that Impulse Tracker reads.
bool is_crunched(Bytes bytes) noexcept {
    constexpr std::array<std::string_view, 4> starts{"PP20", "XPKF", "S404", "ziRCONia"};
    return std::ranges::any_of(starts, [&](auto start) { return bytes.has(0, start); });
}

} // namespace

std::optional<Unpacked> unpack(std::string_view bytes) {
    return is_archive(Bytes(bytes))    ? std::optional(unpack_archive(bytes))
           : is_crunched(Bytes(bytes)) ? std::optional(uncrunch(bytes))
                                       : std::nullopt;
}

} // namespace midrow::modules
