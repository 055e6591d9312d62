#include "midrow/song/text.hpp"
#include "module.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow::bscm {
namespace {

enum class Layout : std::uint8_t { a, b };

/// Reads zeros past the end, and remembers that it did.
class Cursor {
public:
    Cursor(std::string_view bytes, std::size_t offset) : rest_(bytes) { skip(offset); }

    [[nodiscard]] bool overran() const noexcept { return overran_; }
    [[nodiscard]] std::string_view rest() const noexcept { return rest_; }

    void skip(std::size_t count) noexcept {
        overran_ = overran_ || count > rest_.size();
        rest_.remove_prefix(std::min(count, rest_.size()));
    }
    std::uint8_t byte() noexcept {
        const std::uint8_t value = rest_.empty() ? 0 : rest_.front();
        skip(1);
        return value;
    }
    std::uint32_t number(int size) noexcept {
        std::uint32_t value = 0;
        for (int index = 0; index < size; ++index) {
            value |= std::uint32_t{byte()} << 8 * index;
        }
        return value;
    }
    /// The field is measured in characters, so its size in bytes varies.
    std::string name() {
        std::u32string text;
        while (text.size() < name_characters && !rest_.empty()) {
            text += take_character(rest_).value_or(replacement_character);
        }
        text.resize(std::min(text.size(), text.find(U'\0')));
        text.resize(text.find_last_not_of(U'_') + 1);
        return to_utf8(text);
    }

private:
    std::string_view rest_;
    bool overran_ = false;
};

/// Decodes one pattern's rows, as far as they are whole.
class Unpacker {
public:
    /// A mask may both announce a value and repeat the last. `stores_unused` says that the value
    /// which then goes unused is in the data all the same.
    Unpacker(std::string_view data, int count, Layout layout, bool stores_unused)
        : data_(data, 0), layout_(layout), stores_unused_(stores_unused) {
        last_.fill({.instrument = 0});
        while (whole && std::ssize(rows) < count) {
            whole = read_row(rows.emplace_back());
        }
    }

    [[nodiscard]] bool fits_exactly() const noexcept { return whole && data_.rest().empty(); }

    Rows rows;
    bool whole = true;
    int unknown_volumes = 0;

private:
    bool read_row(Row& row) {
        // Bounds the work on data that has no row ends.
        constexpr int most_cells = 4 * track_count;
        for (int cells = 0; cells <= most_cells; ++cells) {
            const int lead = data_.byte();
            if (lead == 0) {
                return !data_.overran();
            }
            const int track = (lead - 1) % track_count;
            if ((lead & same_mask) == 0) {
                masks_[track] = data_.byte();
            }
            const Slot slot = read_slot(masks_[track], last_[track]);
            if (data_.overran()) {
                break;
            }
            row[track] = slot;
        }
        return false;
    }

    Slot read_slot(int bits, Slot& last) {
        Slot slot;
        const auto field = [&](int bit, auto member, const auto& read) {
            const bool repeats = (bits & mask::repeat(bit)) != 0;
            const bool follows = (bits & bit) != 0;
            if (repeats) {
                slot.*member = last.*member;
                if (follows && stores_unused_) {
                    read();
                }
            } else if (follows) {
                slot.*member = last.*member = read();
            }
        };
        field(mask::note, &Slot::note, [this] { return data_.byte(); });
        field(mask::instrument, &Slot::instrument, [this] { return data_.byte(); });
        field(mask::volume, &Slot::volume, [this] { return read_volume(); });
        field(mask::command, &Slot::command, [this] { return read_command(); });
        return slot;
    }

    std::optional<std::uint8_t> read_volume() {
        const int type = layout_ == Layout::b ? data_.byte() : volume_type_set;
        const std::uint8_t value = data_.byte();
        unknown_volumes += type != 0 && type != volume_type_set ? 1 : 0;
        return type == volume_type_set ? std::optional(value) : std::nullopt;
    }

    Command read_command() {
        constexpr int letters = 26;
        const int number = data_.byte();
        const std::uint8_t value = data_.byte();
        const char letter = number > letters ? '?' : static_cast<char>('A' + number - 1);
        return number == 0 ? Command{} : Command{letter, value};
    }

    Cursor data_;
    Layout layout_;
    bool stores_unused_;
    std::array<std::uint8_t, track_count> masks_{};
    Row last_;
};

Rows read_pattern(Cursor at, Layout layout, Losses& losses) {
    const std::size_t length = at.number(2);
    const auto stated = static_cast<int>(at.number(2));
    const int count = stated >= 1 && stated <= max_rows ? stated : pattern_rows;
    const std::string_view data = at.rest().substr(0, length);
    Unpacker unpacked(data, count, layout, true);
    if (!unpacked.fits_exactly()) {
        if (Unpacker other(data, count, layout, false);
            other.fits_exactly() || (other.whole && !unpacked.whole)) {
            unpacked = std::move(other);
        }
    }
    losses.add("volume command", "of an unknown type", unpacked.unknown_volumes);
    if (!unpacked.whole) {
        losses.add("pattern", "cut off or damaged, from the fault on");
        const int read = static_cast<int>(unpacked.rows.size());
        unpacked.rows.resize(std::min(count, std::max(read, pattern_rows)));
    }
    return std::move(unpacked.rows);
}

void read_patterns(std::string_view bytes, const std::vector<std::uint32_t>& offsets, Layout layout,
                   Module& module, Losses& losses) {
    if (offsets.empty()) {
        throw std::runtime_error("the Basic Tracker song has no patterns");
    }
    if (std::ranges::min(offsets) >= bytes.size()) {
        throw std::runtime_error("the Basic Tracker song is cut off before its patterns");
    }
    std::size_t rows = 0;
    for (const std::uint32_t offset : offsets) {
        // Offset 0 is Impulse Tracker's mark for an empty pattern.
        module.patterns.push_back(offset == 0 ? Rows(pattern_rows)
                                              : read_pattern({bytes, offset}, layout, losses));
        rows += module.patterns.back().size();
        if (rows > max_stored_rows) {
            throw std::runtime_error(fmt::format(
                "the Basic Tracker song's patterns have more than {} rows; it may be damaged",
                max_stored_rows));
        }
    }
}

/// Leaves out the orders that name no pattern, and keeps jumps pointing at the same music.
void keep_orders(const std::vector<std::uint32_t>& listed, Module& module, Losses& losses) {
    std::vector<int> new_places;
    for (const std::uint32_t number : listed) {
        new_places.push_back(static_cast<int>(module.orders.size()));
        if (number >= 1 && number <= module.patterns.size()) {
            module.orders.push_back(static_cast<int>(number) - 1);
        } else {
            losses.add("order", "naming no pattern");
        }
    }
    for (Rows& rows : module.patterns) {
        for (Row& row : rows) {
            for (Slot& slot : row) {
                if (slot.command.letter == 'B' && slot.command.value < new_places.size()) {
                    slot.command.value = new_places[slot.command.value];
                }
            }
        }
    }
}

Layout find_layout(std::string_view bytes, std::vector<std::string>& warnings) {
    Cursor body(bytes, magic.size() + hash_bytes);
    const auto hash = sha256(body.rest());
    if (hash == bytes.substr(magic.size(), hash_bytes)) {
        return Layout::b;
    }
    // Layout A has the author's name here, and no name holds these numbers.
    const auto is_b = [](std::uint32_t version) {
        return version >= first_version_b && version <= newest_version;
    };
    const std::uint32_t created_with = body.number(2);
    if (!is_b(created_with) && !is_b(body.number(2))) {
        return Layout::a;
    }
    warnings.emplace_back(hash ? "the file does not match its SHA-256 hash, so it may be damaged"
                               : "the hash was not checked; install libmd-dev and build again");
    return Layout::b;
}

std::vector<std::uint32_t> read_table(Cursor& at, std::size_t count, int size) {
    std::vector<std::uint32_t> table;
    while (table.size() < count && !at.overran()) {
        table.push_back(at.number(size));
    }
    return table;
}

} // namespace

Module read_module(std::string_view bytes, Losses& losses, std::vector<std::string>& warnings) {
    constexpr int version_bytes = 4;
    const Layout layout = find_layout(bytes, warnings);
    Cursor at(bytes, magic.size());
    if (layout == Layout::b) {
        at.skip(hash_bytes + version_bytes / 2);
        if (const std::uint32_t needs = at.number(2); needs > newest_version) {
            warnings.push_back(
                fmt::format("the song needs Basic Tracker {}.{} and was read as 0.{}", needs >> 12,
                            needs & 0xFFF, newest_version));
        }
    }
    Module module{.title = at.name(), .author = at.name()};
    const std::size_t order_count = at.number(2);
    const std::size_t pattern_count = at.number(2);
    at.skip(reserved_bytes + (layout == Layout::a ? version_bytes : 0));
    for (int* setting : {&module.pace.speed, &module.pace.tempo}) {
        const int value = at.byte();
        *setting = value != 0 ? value : *setting;
        losses.add("setting", "of speed or tempo 0 (the default is used)", value == 0 ? 1 : 0);
    }
    const auto orders = read_table(at, order_count, 2);
    const auto offsets = read_table(at, pattern_count, 4);
    if (at.overran()) {
        throw std::runtime_error("the Basic Tracker song is cut off or damaged in its header");
    }
    read_patterns(bytes, offsets, layout, module, losses);
    keep_orders(orders, module, losses);
    if (module.orders.empty()) {
        warnings.emplace_back("the order list is empty, so it was given the first pattern");
        module.orders.push_back(0);
    }
    return module;
}

} // namespace midrow::bscm
