#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

/// A knob is one setting of a built-in sound. The song file, the commands and the editor's forms
/// all come from tables of them. A file leaves out what is at its default, so defaults never
/// change.
namespace midrow {

inline constexpr std::array<std::string_view, 2> switch_names{"off", "on"};

struct KnobScale {
    enum class Kind : std::uint8_t { real, whole, note, word };
    /// A `step` for times and rates, which go up and down by ratio.
    static constexpr double by_ratio = 0;

    double low = 0;
    double high = 0;
    double step = 1;
    std::string_view unit;
    Kind kind = Kind::real;
    std::span<const std::string_view> words;

    [[nodiscard]] static constexpr KnobScale of_words(std::span<const std::string_view> list) {
        return {0, static_cast<double>(list.size() - 1), 1, "", Kind::word, list};
    }
    [[nodiscard]] static constexpr KnobScale of_notes() { return {0, 127, 1, "", Kind::note}; }

    [[nodiscard]] bool is_number() const noexcept {
        return kind == Kind::real || kind == Kind::whole;
    }
    [[nodiscard]] std::string text(double value) const;
    /// For help, such as " (0 to 100 %)". Words and notes need none.
    [[nodiscard]] std::string range_text() const;
    /// Throws an error that names `what`.
    [[nodiscard]] double parse(std::string_view text, std::string_view what) const;
    /// The next value up (1) or down (-1). Numbers stop at their ends, and words go round.
    [[nodiscard]] double turned(double value, int direction) const;
};

template <typename Owner>
struct Knob {
    std::string_view key;
    std::string_view label;
    std::string_view help;
    KnobScale scale;
    double (*get)(const Owner&);
    void (*set)(Owner&, double);
};

template <typename Owner>
using Knobs = std::span<const Knob<Owner>>;

template <typename Owner, auto Member>
[[nodiscard]] constexpr Knob<Owner> make_knob(std::string_view key, std::string_view label,
                                              KnobScale scale, std::string_view help) {
    using Value = std::remove_cvref_t<decltype(std::declval<Owner>().*Member)>;
    using Number = std::conditional_t<std::is_enum_v<Value>, int, Value>;
    if (std::is_integral_v<Value> && scale.kind == KnobScale::Kind::real) {
        scale.kind = KnobScale::Kind::whole;
    }
    return {key,
            label,
            help,
            scale,
            [](const Owner& owner) -> double { return static_cast<Number>(owner.*Member); },
            [](Owner& owner, double value) {
                owner.*Member = static_cast<Value>(static_cast<Number>(value));
            }};
}

} // namespace midrow
