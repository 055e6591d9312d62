#ifdef MIDROW_HAS_XMP
#include "letters.hpp"

#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <numeric>

namespace midrow::modules {
namespace {

Effect make(char letter, int value) {
    return {letter, static_cast<std::uint8_t>(value)};
}

/// One track's effects, in the order in which they are played.
class Translator {
public:
    Translator(Draft& draft, const Macros& macros)
        : draft_(&draft), macros_(&macros),
          is_scream_(draft.song.rules.style == Tracker::scream_tracker) {}

    [[nodiscard]] Effect translate(int command, int value) {
        const char letter = command >= 1 && command <= 26 ? static_cast<char>('@' + command) : '\0';
        const bool shares = draft_->song.rules.memory == Rules::Memory::shared;
        if (value != 0 && (shares || letter == 'S')) {
            last_special_ = value;
        }
        switch (letter) {
        case '\0':
            draft_->losses.add("effect", "that only OpenMPT has", command > 26 ? 1 : 0);
            return {};
        case 'A':
            return value != 0 ? make('S', value) : Effect{};
        case 'C':
            value = is_scream_ ? value / 16 * 10 + value % 16 : value;
            return is_scream_ && value >= 64 ? Effect{} : make('D', value);
        case 'P':
            return make('P', value >> 4 | value << 4);
        case 'S':
            return special(last_special_ >> 4, last_special_ & 0xF);
        case 'T':
            return tempo(value);
        case 'X':
            return !is_scream_     ? make('8', value)
                   : value <= 0x80 ? make('8', std::min(value * 2, 255))
                   : value == 0xA4 ? make('X', 0x91)
                                   : Effect{};
        case 'Z':
            return macro(value);
        default:
            return make("..B.A2134T065MN9.R7..UGH.Y"[command], value);
        }
    }

private:
    Effect tempo(int value) {
        last_tempo_ = value != 0 ? value : last_tempo_;
        const int step = last_tempo_ & 0xF;
        return last_tempo_ >= 0x20 ? make('F', last_tempo_)
               : step == 0         ? Effect{}
                                   : make('Q', last_tempo_ >= 0x10 ? step << 4 : step);
    }

    Effect special(int command, int digit) {
        const bool is_lost = (command == 9 && digit > 1) || (command == 7 && digit > 0xC);
        draft_->losses.add("effect", "that only OpenMPT has", is_lost ? 1 : 0);
        if (command == 0xF) {
            macro_ = is_scream_ ? 0 : digit;
        }
        if (is_lost || command == 0 || command == 0xF || (command == 2 && !is_scream_) ||
            (command == 0xC && digit == 0 && is_scream_)) {
            return {};
        }
        if (command >= 3 && command <= 5 && digit > 3) {
            digit = is_scream_ ? digit % 4 : draft_->song.rules.quirks ? 0 : digit % 8;
        }
        constexpr std::array commands{0, 3, 5, 4, 7, 5, 6, 7, 8, 9, 0xA, 6, 0xC, 0xD, 0xE};
        return make(".EEEEXXXEXXEEEE"[command], commands[command] << 4 | digit);
    }

    Effect macro(int value) {
        const std::string& text = (*macros_)[value < 0x80 ? macro_ : 16 + value - 0x80];
        const std::string_view argument =
            std::string_view(text).substr(std::min<std::size_t>(6, text.size()));
        const auto level = argument == "z"        ? value
                           : argument.size() == 2 ? parse_hex(argument)
                                                  : std::nullopt;
        if (level && *level < 0x80 && text.starts_with("F0F000")) {
            return make('Z', *level);
        }
        if (level && *level < 0x80 && text.starts_with("F0F001")) {
            return make('Z', 0x80 | std::min((*level + 4) / 8, 15));
        }
        draft_->losses.add("MIDI macro", "(Zxx)", text.empty() ? 0 : 1);
        return {};
    }

    Draft* draft_;
    const Macros* macros_;
    bool is_scream_;
    int last_special_ = 0;
    int last_tempo_ = 0;
    int macro_ = 0;
};

} // namespace

Macros usual_macros() {
    Macros macros{"F0F000z"};
    for (int digit = 0; digit < 16; ++digit) {
        macros[16 + digit] = fmt::format("F0F001{:02X}", digit * 8);
    }
    return macros;
}

void fill_lettered_effects(Draft& draft, const std::vector<std::vector<Lettered>>& patterns,
                           const Macros& macros) {
    // S00, T00 and Zxx depend on what went before, and are settled where each pattern first plays.
    std::vector<int> order(patterns.size());
    std::iota(order.begin(), order.end(), 0);
    order.insert(order.begin(), draft.orders.begin(), draft.orders.end());
    std::vector<bool> done(patterns.size());
    std::vector<Translator> tracks(draft.head.chn, Translator(draft, macros));
    for (const int number : order) {
        if (number >= std::ssize(patterns) || done[number]) {
            continue;
        }
        done[number] = true;
        DraftPattern& pattern = draft.patterns[number];
        for (const auto& [row, track, command, value] : patterns[number]) {
            if (row < std::ssize(pattern.rows) && track < draft.head.chn) {
                pattern.cell(row, track).effects[0] = tracks[track].translate(command, value);
            }
        }
    }
}

} // namespace midrow::modules
#endif
