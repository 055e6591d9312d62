#include "recipe.hpp"

#include "midrow/song/text.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>

namespace midrow::plugins {
namespace {

/// Writes values or reads them back, so that each record lists its fields once.
class Parcel {
public:
    Parcel() = default;
    explicit Parcel(std::string_view bytes) : reading_(true), rest_(bytes) {}

    template <typename... Values>
    void fields(Values&... values) {
        (field(values), ...);
    }
    [[nodiscard]] const std::string& written() const noexcept { return written_; }

private:
    void need(std::size_t count) const {
        if (reading_ && count > rest_.size()) {
            throw std::runtime_error("a damaged answer");
        }
    }
    void bytes(void* data, std::size_t count) {
        need(count);
        if (reading_) {
            std::memcpy(data, rest_.data(), count);
            rest_.remove_prefix(count);
        } else {
            written_.append(static_cast<const char*>(data), count);
        }
    }
    template <typename List>
    void length(List& list) {
        std::size_t count = list.size();
        field(count);
        need(count);
        list.resize(count);
    }

    template <typename Value>
        requires std::is_scalar_v<Value>
    void field(Value& value) {
        bytes(&value, sizeof value);
    }
    void field(bool& flag) {
        std::uint8_t byte = flag ? 1 : 0;
        field(byte);
        flag = byte != 0;
    }
    void field(std::string& text) {
        length(text);
        bytes(text.data(), text.size());
    }
    template <typename Value>
    void field(std::vector<Value>& list) {
        length(list);
        for (Value& value : list) {
            field(value);
        }
    }
    void field(Port& it) { fields(it.role, it.least_bytes); }
    void field(Property& it) { fields(it.key, it.type, it.flags, it.bytes); }
    void field(PluginControl& it) {
        fields(it.name, it.symbol, it.low, it.high, it.usual, it.has_low, it.has_high, it.is_whole,
               it.is_logarithmic);
    }
    void field(PluginInfo& it) {
        fields(it.id, it.name, it.maker, it.inputs, it.outputs, it.takes_midi, it.controls);
    }
    void field(Recipe& it) {
        fields(it.info, it.problem, it.library, it.bundle, it.ports, it.state, it.uris);
    }
    void field(Request& it) { fields(it.standard, it.task, it.rate, it.id, it.files); }

    bool reading_ = false;
    std::string_view rest_;
    std::string written_;
};

bool is_word_character(char letter) {
    return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
           (letter >= '0' && letter <= '9') || letter == '_';
}

/// "Cutoff Frequency (Hz)" gives "cutoff_frequency". Songs store these, so the rule may not change.
std::string symbol_from(std::string_view name) {
    std::string symbol;
    int depth = 0;
    bool gap = false;
    for (const char letter : lower_case(name)) {
        depth += letter == '(' || letter == '[' ? 1 : 0;
        if (depth == 0 && is_word_character(letter)) {
            symbol += gap && !symbol.empty() ? "_" : "";
            symbol += letter;
            gap = false;
        } else {
            gap = true;
        }
        depth -= (letter == ')' || letter == ']') && depth > 0 ? 1 : 0;
    }
    return symbol.empty() ? "control" : symbol;
}

void settle_range(PluginControl& control) {
    control.has_low = control.has_low && std::isfinite(control.low);
    control.has_high = control.has_high && std::isfinite(control.high);
    if (control.has_low && control.has_high && control.low > control.high) {
        std::swap(control.low, control.high);
    }
    if (!std::isfinite(control.usual)) {
        control.usual = control.has_low ? std::max(control.low, 0.0) : 0;
        control.usual = control.has_high ? std::min(control.high, control.usual) : control.usual;
    }
    const double reach = std::max(1.0, 4 * std::abs(control.usual));
    if (!control.has_low) {
        const bool is_negative = control.usual < 0 || (control.has_high && control.high <= 0);
        control.low = is_negative ? -reach : 0;
    }
    if (!control.has_high) {
        control.high = reach;
    }
    if (control.is_whole) {
        // LADSPA asks for bounds a little wider than the whole numbers that are meant.
        control.low = std::ceil(control.low - 1e-3) + 0.0;
        control.high = std::floor(control.high + 1e-3);
        control.usual = std::round(control.usual) + 0.0;
    }
    // Some plugins have a default outside their own bounds, and it must be possible to go back.
    control.low = std::min(control.low, control.usual);
    control.high = std::max(control.high, control.usual);
    control.is_logarithmic = control.is_logarithmic && control.low > 0;
}

} // namespace

void Recipe::add_control(PluginControl control, Role role) {
    if (control.symbol.empty() || !std::ranges::all_of(control.symbol, is_word_character)) {
        control.symbol = symbol_from(control.name);
    }
    const std::string stem = control.symbol;
    for (int count = 2;
         std::ranges::count(info.controls, control.symbol, &PluginControl::symbol) > 0; ++count) {
        control.symbol = stem + "_" + std::to_string(count);
    }
    control.name = control.name.empty() ? control.symbol : printable(control.name);
    settle_range(control);
    info.controls.push_back(std::move(control));
    ports.push_back({role});
}

void Recipe::add_port(Port port) {
    info.inputs += port.role == Role::audio_in ? 1 : 0;
    info.outputs += port.role == Role::audio_out ? 1 : 0;
    info.takes_midi = info.takes_midi || port.role == Role::midi_in;
    ports.push_back(port);
}

std::string pack(Recipe recipe) {
    Parcel parcel;
    parcel.fields(recipe);
    return parcel.written();
}

std::string pack(Request request) {
    Parcel parcel;
    parcel.fields(request);
    return parcel.written();
}

Recipe unpack_recipe(std::string_view bytes) {
    Recipe recipe;
    Parcel(bytes).fields(recipe);
    return recipe;
}

Request unpack_request(std::string_view bytes) {
    Request request;
    Parcel(bytes).fields(request);
    return request;
}

} // namespace midrow::plugins
