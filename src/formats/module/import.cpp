#include "module.hpp"

#ifdef MIDROW_HAS_XMP
#include "draft.hpp"
#include "midrow/play/offline.hpp"
#endif

#include "bytes.hpp"
#include "unpack.hpp"

#include <cctype>
#include <stdexcept>

namespace midrow::modules {
namespace {

bool is_mod(Bytes bytes) noexcept {
    const std::string_view tag = bytes.view(1080, 4);
    const auto is_digit = [&](std::size_t place) {
        return std::isdigit(bytes.byte(1080 + place)) != 0;
    };
    constexpr std::array<std::string_view, 7> tags{"M.K.", "M!K!", "N.T.", "CD61",
                                                   "CD81", "TDZ4", "NSMS"};
    // A song file may happen to have such a word there, but has no NUL before it.
    return tag.size() == 4 && bytes.view(0, 1080).find('\0') != std::string_view::npos &&
           (std::ranges::find(tags, tag) != tags.end() ||
            (is_digit(0) && (tag.ends_with("CHN") || (is_digit(1) && tag.ends_with("CH")))));
}

std::optional<FileFormat> format_of(Bytes bytes) noexcept {
    return bytes.has(0, "IMPM")                              ? std::optional(FileFormat::it)
           : bytes.has(0, "Extended Module: ")               ? std::optional(FileFormat::xm)
           : bytes.has(44, "SCRM") && bytes.byte(29) == 0x10 ? std::optional(FileFormat::s3m)
           : is_mod(bytes)                                   ? std::optional(FileFormat::mod)
                                                             : std::nullopt;
}

} // namespace

bool has_signature(std::string_view bytes) noexcept {
    return format_of(Bytes(bytes)).has_value();
}

#ifdef MIDROW_HAS_XMP

namespace {

struct Dialect {
    FileFormat format;
    std::string_view kind; ///< Part of libxmp's name for it.
    std::string (*prepare)(Bytes);
    void (*amend)(Bytes, Draft&);
};

constexpr std::array dialects{Dialect{FileFormat::mod, "Amiga Protracker", prepare_mod, amend_mod},
                              Dialect{FileFormat::s3m, "Scream Tracker 3", prepare_s3m, amend_s3m},
                              Dialect{FileFormat::xm, "Fast Tracker II", prepare_xm, amend_xm},
                              Dialect{FileFormat::it, "Impulse Tracker", prepare_it, amend_it}};

/// The oldest players count only ticks. A song for them is known by how it drags otherwise.
void try_vblank_timing(Song& song) {
    constexpr double dragging = 480;
    const double seconds = measure_seconds(song);
    if (seconds < dragging) {
        return;
    }
    Song quick = song;
    for (PatternPtr& shared : quick.patterns) {
        Pattern pattern = *shared;
        for (int row = 0; row < pattern.rows(); ++row) {
            std::vector<Cell> cells(pattern.row(row).begin(), pattern.row(row).end());
            for (Cell& cell : cells) {
                cell.effects[0].letter =
                    cell.effects[0].letter == 'F' ? 'S' : cell.effects[0].letter;
            }
            pattern.set_row(row, std::move(cells));
        }
        shared = std::make_shared<const Pattern>(std::move(pattern));
    }
    if (measure_seconds(quick) < seconds) {
        song = std::move(quick);
    }
}

/// A MED song may ask for SoundTracker's slides, which libxmp does not pass on.
void amend_med(Bytes bytes, Rules& rules) {
    const std::size_t song = std::size_t{0x10000} * bytes.amiga_word(8) + bytes.amiga_word(10);
    if (bytes.has(0, "MMD") && (bytes.byte(song + 767) & 0x20) != 0) {
        rules.early_slides = Rules::EarlySlides::none;
    }
}

LoadedSong finish(Draft& draft, FileFormat format) {
    LoadedSong loaded{build_song(draft), format};
    if (draft.may_be_vblank) {
        try_vblank_timing(loaded.song);
    }
    loaded.warnings = draft.losses.report("not carried over");
    return loaded;
}

std::optional<LoadedSong> import_plain(std::string_view bytes) {
    const auto format = format_of(Bytes(bytes));
    const auto* dialect = std::ranges::find(dialects, format, &Dialect::format);
    if (dialect != dialects.end()) {
        auto draft = read_with_libxmp(dialect->prepare(Bytes(bytes)));
        if (draft && draft->kind.starts_with(dialect->kind)) {
            settle_defaults(*draft);
            dialect->amend(Bytes(bytes), *draft);
            return finish(*draft, dialect->format);
        }
    }
    // Some packed Amiga formats wear ProTracker's tag.
    auto draft = read_with_libxmp(bytes);
    if (!draft && format) {
        throw std::runtime_error("this module is cut off or damaged");
    }
    if (!draft) {
        return std::nullopt;
    }
    settle_defaults(*draft);
    amend_med(Bytes(bytes), draft->song.rules);
    fill_cells(*draft, true);
    return finish(*draft, FileFormat::module);
}

} // namespace

std::optional<LoadedSong> import_song(std::string_view bytes) {
    const auto unpacked = has_signature(bytes) ? std::nullopt : unpack(bytes);
    if (!unpacked) {
        return import_plain(bytes);
    }
    auto loaded = import_plain(unpacked->bytes);
    if (!loaded) {
        throw std::runtime_error("there is no module in this packed file; unpack it first");
    }
    if (unpacked->other_modules > 0) {
        loaded->warnings.push_back("this is the first of " +
                                   std::to_string(unpacked->other_modules + 1) +
                                   " modules in the archive; unpack it for the rest");
    }
    return loaded;
}

#else

std::optional<LoadedSong> import_song(std::string_view bytes) {
    const std::string lack = "this Midrow was built without modules (libxmp-dev)";
    // Only libxmp knows the rarer formats, so any binary file may be one.
    throw std::runtime_error(has_signature(bytes) || unpack(bytes)
                                 ? lack
                                 : "this is not a song or a MIDI file, and " + lack);
}

#endif

} // namespace midrow::modules
