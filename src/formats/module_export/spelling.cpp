#include "slots.hpp"

namespace midrow::module_export {
namespace {

constexpr std::size_t npos = std::string_view::npos;

/// The command of the velocity column that does what an effect does, or else the effect.
Effect as_column_command(Effect effect) noexcept {
    if (effect.letter == 'A' && (effect.high() == 0) != (effect.low() == 0)) {
        const bool is_steep = effect.low() == 0xF || effect.high() == 0xF;
        return is_steep ? effect
                        : make_effect(effect.high() != 0 ? '+' : '-', effect.high() + effect.low());
    }
    if ((effect.is('E', 0xA) || effect.is('E', 0xB)) && effect.low() != 0) {
        return make_effect(effect.high() == 0xA ? 'u' : 'd', effect.low());
    }
    return effect.letter == '4' && effect.high() == 0 ? make_effect('v', effect.low()) : effect;
}

std::optional<int> it_column(Effect effect) noexcept {
    constexpr std::array<int, 10> glides{0, 1, 4, 8, 16, 32, 64, 96, 128, 255};
    constexpr int first_slide = 65;
    const auto digit = [](int first, int value) {
        return value <= 9 ? std::optional(first + value) : std::nullopt;
    };
    const int value = effect.value;
    if (const std::size_t index = std::string_view("ud+-").find(effect.letter); index != npos) {
        return digit(first_slide + 10 * static_cast<int>(index), value);
    }
    switch (effect.letter) {
    case 'C':
        return std::min(value, full_volume);
    case '8':
        return 128 + (value + 2) / 4;
    case '1':
    case '2':
        return value % 4 == 0 ? digit(effect.letter == '2' ? 105 : 115, value / 4) : std::nullopt;
    case '3':
        return digit(193, static_cast<int>(std::ranges::find(glides, value) - glides.begin()));
    case 'v':
        return digit(203, value);
    default:
        return std::nullopt;
    }
}

std::optional<int> xm_column(Effect effect) noexcept {
    const int value = effect.value;
    if (const std::size_t index = std::string_view("-+dusvplrm").find(effect.letter);
        index != npos) {
        return 0x60 + 0x10 * static_cast<int>(index) + effect.low();
    }
    switch (effect.letter) {
    case 'C':
        return 0x10 + std::min(value, full_volume);
    case '8':
        return 0xC0 + std::min((value + 8) / 16, 15);
    case '3':
        return effect.low() == 0 ? std::optional(0xF0 + effect.high()) : std::nullopt;
    default:
        return std::nullopt;
    }
}

Spelling it_command(char letter, int value) noexcept {
    return {letter - 'A' + 1, value};
}

/// Exy and Xxy.
std::optional<Spelling> it_extended(Effect effect) noexcept {
    const int x = effect.low();
    const bool is_extra = effect.letter == 'X';
    if (effect.high() == 1 || effect.high() == 2) {
        return it_command(effect.high() == 1 ? 'F' : 'E', (is_extra ? 0xE0 : 0xF0) | x);
    }
    if (is_extra) {
        const bool is_known = (effect.high() >= 5 && effect.high() <= 7) || effect.high() == 9 ||
                              effect.high() == 0xA;
        return is_known ? std::optional(it_command('S', effect.value)) : std::nullopt;
    }
    switch (effect.high()) {
    case 0x9:
        return it_command('Q', x);
    case 0xA:
        return it_command('D', x == 0 ? 0 : x << 4 | 0xF);
    case 0xB:
        // DFF goes up.
        return it_command('D', x == 0 ? 0 : 0xF0 | std::min(x, 0xE));
    default:
        constexpr std::array<int, 16> families{0, 0, 0, 1, 3,   2,   0xB, 4,
                                               8, 0, 0, 0, 0xC, 0xD, 0xE, 0xF};
        return it_command('S', families[effect.high()] << 4 | x);
    }
}

std::optional<Spelling> it_effect(Effect effect) noexcept {
    constexpr std::string_view ours = "0123456789ABDGHMNRSTUYZ";
    constexpr std::string_view theirs = "JFEGHLKRXODBCVWMNQAIUYZ";
    if (const std::size_t index = ours.find(effect.letter); index != npos) {
        return it_command(theirs[index], effect.value);
    }
    switch (effect.letter) {
    case 'E':
    case 'X':
        return it_extended(effect);
    case 'F':
        return it_command(effect.value < Target::min_tempo ? 'A' : 'T', effect.value);
    case 'P':
        return it_command('P', effect.low() << 4 | effect.high());
    case 'Q':
        return it_command('T', effect.high() != 0 ? 0x10 | effect.high() : effect.low());
    default:
        return std::nullopt;
    }
}

std::optional<Spelling> xm_effect(Effect effect) noexcept {
    constexpr std::string_view digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWX";
    constexpr std::string_view known = "0123456789ABCDEFGHKLPRTX";
    if (effect.letter == 'S' && effect.value != 0 && effect.value <= xm_target.max_speed) {
        return Spelling{0xF, effect.value};
    }
    if (known.find(effect.letter) == npos ||
        (effect.letter == 'X' && effect.high() != 1 && effect.high() != 2)) {
        return std::nullopt;
    }
    // A break's row is written in decimal.
    return Spelling{static_cast<int>(digits.find(effect.letter)),
                    effect.letter == 'D' ? (effect.value / 10 << 4 | effect.value % 10) & 0xFF
                                         : effect.value};
}

} // namespace

std::optional<int> spell_column(Effect effect, const Target& target) noexcept {
    const Effect command = as_column_command(effect);
    return target.is_it() ? it_column(command) : xm_column(command);
}

std::optional<Spelling> spell_effect(Effect effect, const Target& target) noexcept {
    return target.is_it() ? it_effect(effect) : xm_effect(effect);
}

} // namespace midrow::module_export
