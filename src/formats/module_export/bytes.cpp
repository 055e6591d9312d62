#include "bytes.hpp"

#include "midrow/formats/encoding.hpp"
#include "midrow/song/text.hpp"

#include <numeric>

namespace midrow::module_export {

void Bytes::add(std::initializer_list<int> bytes) {
    for (const int byte : bytes) {
        data_ += static_cast<char>(byte);
    }
}

void Bytes::add16(std::initializer_list<int> words) {
    for (const int word : words) {
        add({word, word >> 8});
    }
}

void Bytes::add32(std::size_t value) {
    add16({static_cast<int>(value & 0xFFFF), static_cast<int>(value >> 16 & 0xFFFF)});
}

void Bytes::add_name(std::string_view name, std::size_t size, Losses& losses, char filler) {
    std::string text = to_dos_text(name);
    const bool is_changed =
        text.size() > size || std::ranges::count(text, '?') > std::ranges::count(name, '?');
    losses.add("name", "in full", is_changed ? 1 : 0);
    text.resize(size, filler);
    data_ += text;
}

void Bytes::point_here(std::size_t place) {
    Bytes pointer;
    pointer.add32(size());
    data_.replace(place, pointer.size(), pointer.data());
}

std::string to_dos_text(std::string_view text) {
    constexpr char32_t first_high = 128;
    static const std::u32string high = [] {
        std::string bytes(first_high, '\0');
        std::iota(bytes.begin(), bytes.end(), static_cast<char>(first_high));
        return to_characters(decode(bytes, "CP437"));
    }();
    std::string bytes;
    for (const char32_t character : to_characters(text)) {
        const std::size_t index = high.find(character);
        bytes += character < first_high          ? static_cast<char>(character)
                 : index != std::u32string::npos ? static_cast<char>(first_high + index)
                                                 : '?';
    }
    return bytes;
}

void Pcm::write(Bytes& bytes, bool as_steps) const {
    int last = 0;
    for (const int value : values) {
        const int written = as_steps ? value - std::exchange(last, value) : value;
        is_16_bit ? bytes.add16({written}) : bytes.add({written});
    }
}

Pcm to_pcm(std::span<const float> values, double gain) {
    Pcm pcm;
    pcm.values.reserve(values.size());
    for (const float value : values) {
        pcm.values.push_back(nearest(value * gain * 0x8000, -0x8000, 0x7FFF));
        pcm.is_16_bit = pcm.is_16_bit || pcm.values.back() % 0x100 != 0;
    }
    for (int& value : pcm.values) {
        value /= pcm.is_16_bit ? 1 : 0x100;
    }
    return pcm;
}

int width_of(const Module& module) {
    std::size_t width = 1;
    for (const Grid& grid : module.layout.patterns) {
        for (const Row& row : grid) {
            width = std::max(width, row.size());
        }
    }
    return static_cast<int>(width);
}

double loudest_of(std::span<const Instrument> instruments) {
    double loudest = 0;
    for (const Instrument& instrument : instruments) {
        for (const Zone& zone : instrument.sampler->zones) {
            loudest = std::max(loudest, zone.volume / 100);
        }
    }
    return loudest;
}

int default_volume(const Instrument& instrument, const Zone& zone) noexcept {
    return nearest(volume_of_velocity(instrument.volume) * zone.strength / 100, 0, full_volume);
}

} // namespace midrow::module_export
