#include "track_exporter.hpp"

#include "midrow/song/effect_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace midrow::bscm {
namespace {

bool is_one_of(char letter, std::string_view letters) noexcept {
    return letters.find(letter) != std::string_view::npos;
}

/// The velocity column's effects, as effects whose value is `base` plus `factor` times the digit.
Effect column_effect(VolumeColumn column) noexcept {
    struct Form {
        char command;
        char letter;
        int base;
        int factor;
    };
    constexpr std::array<Form, 9> forms{{{'+', 'A', 0, 16},
                                         {'-', 'A', 0, 1},
                                         {'U', 'E', 0xA0, 1},
                                         {'D', 'E', 0xB0, 1},
                                         {'L', 'P', 0, 1},
                                         {'R', 'P', 0, 16},
                                         {'V', '4', 0, 1},
                                         {'P', 'E', 0x80, 1},
                                         {'M', '3', 0, 16}}};
    const auto* form = std::ranges::find(forms, column.command, &Form::command);
    return form == forms.end() || (column.value == 0 && !is_one_of(column.command, "VPM"))
               ? Effect{}
               : effect_of(form->letter, form->base + form->factor * column.value);
}

bool is_in_score(Effect effect) noexcept {
    return is_one_of(effect.letter, "BDFKQS") || effect.is('E', 6) || effect.is('X', 6) ||
           (effect.letter == 'E' && effect.high() >= 0xC && effect.high() <= 0xE) ||
           effect.is('X', 0) || effect == let_ring || effect == Effect{'X', 0x71};
}

/// A cell's pitch slides, which add up to one command.
struct PitchSlide {
    double each_tick = 0;
    double once = 0;

    bool add(Effect effect) noexcept {
        const auto sign = [](bool up) { return up ? 1.0 : -1.0; };
        if (is_one_of(effect.letter, "12")) {
            each_tick += sign(effect.letter == '1') * effect.value / slide_steps;
        } else if (is_one_of(effect.letter, "EX") && (effect.high() == 1 || effect.high() == 2)) {
            once += sign(effect.high() == 1) * effect.low() /
                    (effect.letter == 'E' ? slide_steps : extra_fine_steps);
        } else {
            return false;
        }
        return true;
    }

    [[nodiscard]] Command command(int ticks, Losses& losses) const {
        if (ticks == 1) {
            losses.add("fine pitch slide", "on a row of one tick", once != 0 ? 1 : 0);
            return {};
        }
        const double amount = slide_amount(each_tick + once / (ticks - 1));
        return amount == 0
                   ? Command{}
                   : effect_of(amount > 0 ? 'F' : 'E', round_slide(std::abs(amount), losses));
    }
};

Command arpeggio(Effect effect, Losses& losses) {
    if (effect.low() < effect.high()) {
        losses.add("falling arpeggio", "(played rising)");
    }
    return effect_of('J', std::min(effect.high(), effect.low()),
                     std::abs(effect.low() - effect.high()));
}

/// Empty if the effect does nothing, and no value if Basic Tracker has nothing like it.
std::optional<Command> extended_command(Effect effect) noexcept {
    const int x = effect.low();
    const auto unless_zero = [x](Command command) { return x == 0 ? Command{} : command; };
    if (effect.is('E', 9)) {
        return unless_zero(effect_of('Q', 0, x));
    }
    if (effect.is('E', 0xA)) {
        return unless_zero(effect_of('D', x, 0xF));
    }
    if (effect.is('E', 0xB)) {
        // DFF would go up.
        return unless_zero(effect_of('D', 0xF, std::min(x, 0xE)));
    }
    return effect.is('E', 8) || effect.is('X', 9) ? std::optional(Command{'S', effect.value})
                                                  : std::nullopt;
}

Command command_of(Effect effect, Losses& losses) {
    const int step = step_of(effect);
    switch (effect.letter) {
    case '0':
        return arpeggio(effect, losses);
    case '3':
        return effect_of('G', effect.value == 0
                                  ? 0
                                  : round_slide(glide_amount(effect.value / slide_steps), losses));
    case '5':
        return step == 0 ? Command{'G', 0} : slide_by('L', step);
    case '6':
        return step == 0 ? Command{'H', 0} : slide_by('K', step);
    case 'A':
        return step == 0 ? Command{} : slide_by('D', step);
    case 'N':
        return step == 0 ? Command{} : slide_by('N', step);
    case 'P':
        return step == 0 ? Command{} : slide_by('P', -step);
    case 'R':
        return effect.high() == same_volume ? effect_of('Q', effect.low())
                                            : Command{'Q', effect.value};
    default:
        break;
    }
    if (const auto* twin = std::ranges::find(twins, effect.letter, &Twin::effect);
        twin != twins.end()) {
        return {twin->command, effect.value};
    }
    const auto command = extended_command(effect);
    if (const EffectInfo* info = command ? nullptr : find_effect(effect)) {
        losses.add(fmt::format("{} effect", info->form));
    }
    return command.value_or(Command{});
}

/// Joins a volume slide to the vibrato or glide that goes on beside it.
void combine(std::vector<Command>& commands) {
    const auto slide = std::ranges::find(commands, 'D', &Command::letter);
    const auto partner = std::ranges::find_if(commands, [](Command command) {
        return command.value == 0 && is_one_of(command.letter, "GH");
    });
    if (slide != commands.end() && partner != commands.end()) {
        *partner = {partner->letter == 'G' ? 'L' : 'K', slide->value};
        commands.erase(slide);
    }
    // Without its glide, a note would be struck.
    std::ranges::stable_partition(commands,
                                  [](Command command) { return is_one_of(command.letter, "GL"); });
}

} // namespace

Effect TrackExporter::recall(Effect effect) {
    const bool is_fine = (is_one_of(effect.letter, "EX") && is_one_of(effect.high(), "\1\2")) ||
                         effect.is('E', 0xA) || effect.is('E', 0xB);
    if (!is_fine && !is_one_of(effect.letter, "01256AHNPT")) {
        return effect;
    }
    const unsigned char family = is_one_of(effect.letter, "56") ? 'A' : effect.letter;
    std::uint8_t& last = memory_[family << 4 | (is_fine ? effect.high() : 0)];
    if ((is_fine ? effect.low() : effect.value) != 0) {
        last = effect.value;
    }
    return last == 0 ? effect : Effect{effect.letter, last};
}

bool TrackExporter::export_setting(Effect effect, ExportedCell& out) noexcept {
    const int volume = std::min<int>(effect.value, full_level);
    if (effect.letter == 'C') {
        out.velocity = velocity_of_volume(volume);
    } else if (effect.letter == 'M') {
        placing.level = volume;
        out.sets_level = true;
    } else if (effect.letter == '8') {
        placing.pan = effect.value;
        out.sets_pan = true;
    } else {
        return false;
    }
    return true;
}

ExportedCell TrackExporter::export_cell(const Cell& cell, int ticks, Losses& losses) {
    ExportedCell out;
    if (cell.velocity.is_level()) {
        out.velocity = cell.velocity.value;
    } else if (cell.velocity.command == 'S') {
        losses.add("vibrato speed", "in the velocity column");
    }
    if (cell.pan) {
        placing.pan = *cell.pan == 64 ? centre_pan : rescale(*cell.pan, full_velocity, max_byte);
        out.sets_pan = true;
    }
    PitchSlide slide;
    for (const Effect effect :
         {recall(cell.effects[0]), recall(cell.effects[1]), column_effect(cell.velocity)}) {
        if (effect.empty() || is_in_score(effect) || slide.add(effect) ||
            export_setting(effect, out)) {
            continue;
        }
        if (effect.letter == 'G') {
            out.song_commands.push_back(effect_of('V', byte_of(effect.value, full_level)));
        } else if (effect.letter != 'H') {
            out.commands.push_back(command_of(effect, losses));
        } else if (effect.value != 0) {
            out.song_commands.push_back(slide_by('W', step_of(effect)));
        }
    }
    out.commands.insert(out.commands.begin(), slide.command(ticks, losses));
    std::erase(out.commands, Command{});
    combine(out.commands);
    return out;
}

void follow(Placing& placing, Command command, int ticks) noexcept {
    const int change = step_of(command) * (ticks - 1);
    if (command.letter == 'N') {
        placing.level = std::clamp(placing.level + change, 0, full_level);
    } else if (command.letter == 'P') {
        placing.pan = std::clamp(placing.pan - change, 0, max_byte);
    } else if (command.is('S', 8)) {
        placing.pan = coarse_pan(command);
    }
}

} // namespace midrow::bscm
