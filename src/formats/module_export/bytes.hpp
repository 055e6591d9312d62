#pragma once

#include "module.hpp"

/// What the two writers share.
namespace midrow::module_export {

/// A file in the making, with the low byte of each number first.
class Bytes {
public:
    void add(std::initializer_list<int> bytes);
    void add16(std::initializer_list<int> words);
    void add32(std::size_t value);
    void append(std::string_view bytes) { data_ += bytes; }
    void pad(std::size_t count) { data_.append(count, '\0'); }
    /// Exactly `size` bytes. A name that had to be changed for that is counted.
    void add_name(std::string_view name, std::size_t size, Losses& losses, char filler = '\0');
    /// Makes the 32 bits at `place` point to the end.
    void point_here(std::size_t place);

    [[nodiscard]] std::size_t size() const noexcept { return data_.size(); }
    [[nodiscard]] const std::string& data() const noexcept { return data_; }

private:
    std::string data_;
};

/// In the trackers' code page, with ? for what that lacks.
[[nodiscard]] std::string to_dos_text(std::string_view text);

/// A sample as whole numbers, one channel after the other.
struct Pcm {
    std::vector<int> values;
    bool is_16_bit = false;

    /// With `as_steps`, each value is written as its difference from the last.
    void write(Bytes& bytes, bool as_steps) const;
};

/// Takes 8 bits if they lose nothing.
[[nodiscard]] Pcm to_pcm(std::span<const float> values, double gain);

/// The channels that are in use.
[[nodiscard]] int width_of(const Module& module);
/// The highest volume of any zone, where 1 is full.
[[nodiscard]] double loudest_of(std::span<const Instrument> instruments);
/// The volume that a zone's notes start with, from 0 to 64.
[[nodiscard]] int default_volume(const Instrument& instrument, const Zone& zone) noexcept;

} // namespace midrow::module_export
