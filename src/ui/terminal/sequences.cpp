#include "midrow/ui/sequences.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

namespace midrow::ui {
namespace {

class Colours {
public:
    /// Takes the numbers of an SGR sequence.
    bool changed_by(std::string_view numbers) {
        const bool is_basic = numbers.size() == 2 && numbers[1] < '8';
        const bool is_indexed = numbers.size() > 5 && numbers.substr(1, 4) == "8;5;" &&
                                numbers.find(';', 5) == std::string_view::npos;
        if (numbers.size() == 3 && numbers.starts_with("10")) {
            return std::exchange(background_, numbers) != numbers;
        }
        if ((is_basic || is_indexed) && numbers.find_first_of("349") == 0) {
            return std::exchange(numbers[0] == '4' ? background_ : foreground_, numbers) != numbers;
        }
        foreground_ = background_ = {};
        return true;
    }

private:
    std::string_view foreground_;
    std::string_view background_;
};

} // namespace

std::string tidy_sequences(std::string_view bytes) {
    std::string kept;
    Colours colours;
    for (auto start = bytes.find("\x1B["); start != std::string_view::npos;
         start = bytes.find("\x1B[")) {
        const auto end = bytes.find_first_not_of("0123456789;:?", start + 2);
        if (end == std::string_view::npos) {
            break;
        }
        const auto sequence = bytes.substr(start, end + 1 - start);
        const auto numbers = sequence.substr(2, sequence.size() - 3);
        kept += bytes.substr(0, start);
        bytes.remove_prefix(end + 1);
        int count = 1;
        std::from_chars(numbers.begin(), numbers.end(), count);
        const char final = sequence.back();
        if (final == 'b' && !kept.empty()) {
            kept.append(count, kept.back());
        } else if (final == 'S' || final == 'T') {
            // Curses has put the cursor on the edge that the lines come in from.
            while (count-- > 0) {
                kept += final == 'S' ? "\n" : "\x1BM";
            }
        } else if (final != 'm' || colours.changed_by(numbers)) {
            kept += sequence;
        }
    }
    return kept.append(bytes);
}

} // namespace midrow::ui
