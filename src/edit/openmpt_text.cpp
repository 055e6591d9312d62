#include "openmpt_text.hpp"

#include "midrow/song/effect_table.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"

#include <algorithm>

namespace midrow {
namespace {

Effect effect(char letter, int value) noexcept {
    return {letter, static_cast<std::uint8_t>(value)};
}

/// The tens run on past 9 in ASCII order.
int decimal(std::string_view text) noexcept {
    return (text[0] - '0') * 10 + (text[1] - '0');
}

bool is_blank(std::string_view text) noexcept {
    return text.find_first_not_of(". ") == std::string_view::npos;
}

/// Scream Tracker puts its fine slides at the top of the coarse ones' range.
Effect from_pitch_slide(Effect slide, int direction) noexcept {
    if (slide.high() >= 0xE) {
        return effect(slide.high() == 0xF ? 'E' : 'X', direction << 4 | slide.low());
    }
    return effect(static_cast<char>('0' + direction), slide.value);
}

Effect from_volume_slide(Effect slide) noexcept {
    if (slide.low() == 0xF && slide.high() != 0) {
        return effect('E', 0xA0 | slide.high());
    }
    return slide.high() == 0xF && slide.low() != 0 ? effect('E', 0xB0 | slide.low())
                                                   : effect('A', slide.value);
}

Effect from_special(Effect special) noexcept {
    // By the first digit of Sxy: our letter, and our first digit.
    constexpr std::string_view letters = " EEEEXXXE  EEEE ";
    constexpr std::array commands{0, 3, 5, 4, 7, 5, 6, 7, 8, 0, 0, 6, 0xC, 0xD, 0xE, 0};
    const char letter = letters[special.high()];
    return letter == ' ' ? Effect{} : effect(letter, commands[special.high()] << 4 | special.low());
}

Effect from_scream_tracker(Effect theirs, std::string_view format) noexcept {
    const bool old = format == "S3M";
    switch (theirs.letter) {
    case 'D':
        return from_volume_slide(theirs);
    case 'E':
        return from_pitch_slide(theirs, 2);
    case 'F':
        return from_pitch_slide(theirs, 1);
    case 'P':
        return effect('P', theirs.low() << 4 | theirs.high());
    case 'S':
        return from_special(theirs);
    case 'T':
        return theirs.value >= 0x20 ? effect('F', theirs.value)
                                    : effect('Q', theirs.low() << (theirs.high() * 4));
    case 'V':
        return effect('G', old ? theirs.value : theirs.value / 2);
    case 'X':
        return effect('8', old ? std::min(theirs.value * 2, 0xFF) : theirs.value);
    default:
        break;
    }
    constexpr std::string_view from = "ABCGHIJKLMNOQRUWYZ";
    constexpr std::string_view to = "SBD34T065MN9R7UHYZ";
    const auto index = from.find(theirs.letter);
    return index == std::string_view::npos ? Effect{} : effect(to[index], theirs.value);
}

bool read_volume(std::string_view text, bool fast_tracker, Cell& cell) noexcept {
    const int value = std::clamp(decimal(text.substr(1)), 0, 64);
    const int level = (value * 127 + 32) / 64;
    constexpr std::string_view from = "abcduhlr";
    constexpr std::string_view to = "UD+-SVLR";
    // Impulse Tracker's g is an index into these speeds.
    constexpr std::array slide_speeds{0, 1, 4, 8, 16, 32, 64, 96, 128, 255};
    if (text[0] == 'v') {
        cell.velocity = VolumeColumn::of_level(level);
    } else if (text[0] == 'p') {
        cell.pan = level;
    } else if (text[0] == 'g') {
        cell.effects[1] = effect('3', fast_tracker ? std::min(value * 16, 0xFF)
                                                   : slide_speeds[std::min(value, 9)]);
    } else if (text[0] == 'e' || text[0] == 'f') {
        cell.effects[1] = effect(text[0] == 'f' ? '1' : '2', std::min(value, 9) * 4);
    } else if (const auto index = from.find(text[0]); index != std::string_view::npos) {
        cell.velocity = {to[index], static_cast<std::uint8_t>(std::min(value, 0xF))};
    } else {
        return false;
    }
    return true;
}

} // namespace

Fields openmpt_fields(std::string_view text) {
    const auto has_column = [text](std::size_t at) { return at < text.size() && text[at] != ' '; };
    const bool has_volume = has_column(5);
    Fields fields;
    for (const Field field : {Field::note, Field::delay, Field::length}) {
        fields.set(field, has_column(0));
    }
    fields.set(Field::instrument, has_column(3));
    fields.set(Field::velocity, has_volume);
    fields.set(Field::pan, has_volume);
    fields.set(Field::effect1, has_column(8));
    // The volume column's pitch slides land in the second effect.
    fields.set(Field::effect2, has_volume && (has_column(8) || (text[5] >= 'e' && text[5] <= 'g')));
    return fields;
}

Cell parse_openmpt_cell(std::string_view text, std::string_view format, int& left_out) {
    std::string padded(text);
    padded.resize(11, ' ');
    const std::string_view whole = padded;
    const auto note = whole.substr(0, 3);
    const bool fast_tracker = format == "MOD" || format == "XM";
    Cell cell;
    if (note.starts_with("PC")) {
        ++left_out;
        return cell;
    }
    if (!is_blank(note)) {
        parse_field(note, Field::note, cell);
    }
    if (const int number = decimal(whole.substr(3, 2));
        !is_blank(whole.substr(3, 2)) && number > 0) {
        cell.instrument = std::min(number, 0xFF);
    }
    if (!is_blank(whole.substr(5, 3)) && !read_volume(whole.substr(5, 3), fast_tracker, cell)) {
        ++left_out;
    }
    if (!is_blank(whole.substr(8, 1))) {
        const Effect theirs = effect(whole[8], parse_hex(whole.substr(9)).value_or(0));
        const Effect ours = fast_tracker ? theirs : from_scream_tracker(theirs, format);
        // OpenMPT gives these letters of XM to extensions of its own.
        const bool taken = fast_tracker && std::string_view("IJMNOQSUVW").find(theirs.letter) !=
                                               std::string_view::npos;
        if (taken || find_effect(ours) == nullptr) {
            ++left_out;
        } else {
            cell.effects[0] = ours;
        }
    }
    return cell;
}

} // namespace midrow
