#pragma once

#include "midrow/song/knob.hpp"
#include "midrow/song/setting.hpp"

namespace midrow {

enum class ModuleKind : std::uint8_t {
    oscillator,
    noise,
    sample,
    envelope,
    lfo,
    filter,
    amplifier,
    mixer,
    ring,
    shaper,
    delay,
    plugin,
    patch,
    output
};

struct PatchModule {
    std::string name;
    ModuleKind kind = ModuleKind::oscillator;
    std::string target; ///< A plugin's id, or the name of a nested patch.
    std::vector<Setting> settings;

    bool operator==(const PatchModule&) const = default;
};

/// Modules, in the order that they are shown in. Each may also be wired from `note`, and from the
/// `input` that the module which nests them is given.
struct Graph {
    std::string name;
    std::vector<PatchModule> modules;

    /// Null if there is none.
    [[nodiscard]] const PatchModule* find(std::string_view module) const noexcept;
    /// The names that follow `input.` in its wires.
    [[nodiscard]] std::vector<std::string> inputs() const;
    bool operator==(const Graph&) const = default;
};

/// An instrument made of modules. At first it is a saw with an envelope.
struct Patch {
    enum class Mode : std::uint8_t { poly, mono, legato };
    static constexpr int most_graphs = 64;
    static constexpr int most_modules = 512; ///< With the nested ones written out.

    Patch();

    Mode mode = Mode::poly;
    double glide = 0;
    int voices = 32;
    std::vector<Graph> graphs; ///< The first is played and has no name. The others can be nested.

    /// Of the nested ones. Null if there is none.
    [[nodiscard]] const Graph* find(std::string_view graph) const noexcept;
    bool operator==(const Patch&) const = default;
};

[[nodiscard]] Knobs<Patch> patch_knobs() noexcept;

/// One setting of a kind of module. As with knobs, what is usual never changes.
struct Socket {
    enum class Takes : std::uint8_t { sound, level, choice };

    std::string_view key;
    /// Sound is read at every frame and a level once a block. A choice takes no wire.
    Takes takes = Takes::level;
    KnobScale scale;
    double usual = 0;
    std::string_view help;
    std::string_view usual_wire;

    [[nodiscard]] Setting usual_setting() const;
};

struct ModuleInfo {
    std::string_view name;
    std::string_view help;
    std::span<const Socket> sockets;
    bool is_stereo = false; ///< It has the outputs `.left` and `.right`.

    /// Null if there is none.
    [[nodiscard]] const Socket* find(std::string_view key) const noexcept;
};

/// By ModuleKind.
[[nodiscard]] std::span<const ModuleInfo> module_table() noexcept;
[[nodiscard]] inline const ModuleInfo& info_of(ModuleKind kind) noexcept {
    return module_table()[static_cast<int>(kind)];
}

/// What `note.` gives. Controllers follow these, from `cc0`.
enum class NoteOutput : std::uint8_t { frequency, gate, velocity, pressure, key, period, random };
inline constexpr std::array<std::string_view, 7> note_output_names{
    "frequency", "gate", "velocity", "pressure", "key", "period", "random"};

/// One line: `NAME KIND [TARGET] KEY=VALUE...`. Parsing throws an error that says what is wrong.
[[nodiscard]] std::string module_text(const PatchModule& module);
[[nodiscard]] PatchModule parse_module(std::span<const std::string> words);
[[nodiscard]] ModuleKind parse_module_kind(std::string_view word);
/// These know which settings are words and notes, and check the range.
[[nodiscard]] std::string setting_text(ModuleKind kind, const Setting& setting);
[[nodiscard]] Setting parse_setting_text(ModuleKind kind, std::string key, std::string_view text);
void check_module_name(std::string_view name);

} // namespace midrow
