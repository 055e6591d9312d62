#include "chain.hpp"

#include "../dsp/delay_line.hpp"
#include "midrow/synth/rack.hpp"

#include <fmt/core.h>

#include <utility>

namespace midrow {
namespace {

static_assert(max_block <= Plugin::most_frames);

/// Moving controls are set once in so many frames, which is too often to be heard as steps. Some
/// plugins fail on a run of one frame, so a block is never cut finer.
constexpr int piece = 4;

bool is_silent(Stereo sound, int frames) noexcept {
    const auto is_heard = [](float value) { return std::abs(value) > silence; };
    return std::none_of(sound.left, sound.left + frames, is_heard) &&
           std::none_of(sound.right, sound.right + frames, is_heard);
}

void scale_sides(Stereo sound, Ramp gain, int frames) noexcept {
    if (gain.start != 1 || gain.slope != 0) {
        scale(sound.left, gain, frames);
        sound.left == sound.right ? void() : scale(sound.right, gain, frames);
    }
}

std::vector<Dial> dials_of(const Insert& insert, const PluginInfo& info,
                           std::vector<std::string>& news) {
    std::vector<Dial> dials;
    dials.reserve(info.controls.size());
    for (const PluginControl& control : info.controls) {
        dials.push_back(
            {static_cast<float>(control.usual), {}, control.is_logarithmic, control.is_whole});
    }
    for (const Setting& setting : insert.settings) {
        if (const int number = control_of_key(info, setting.key, news); number >= 0) {
            dials[number].value = static_cast<float>(setting.value);
            dials[number].automation = setting.automation;
        }
    }
    return dials;
}

} // namespace

Slot::Slot(PluginInfo plugin, std::span<const Dial> settings, int rate, float wet)
    : dials(settings), info_(std::move(plugin)), buffers_(info_.inputs + info_.outputs),
      values_(settings.size()), frame_seconds_(1 / static_cast<float>(rate)), wet_(wet) {
    for (int count = info_.inputs > 0 && info_.outputs == 1 ? 2 : 1; count > 0; --count) {
        instances_.push_back(open_plugin(info_.id, rate));
    }
    for (auto& buffer : buffers_) {
        ports_.push_back(buffer.data());
    }
}

void Slot::run_plugins(Stereo sound, int frames, Ramp wet) noexcept {
    const auto inputs = std::span(ports_).first(info_.inputs);
    const auto outputs = std::span(ports_).subspan(info_.inputs);
    const auto put = [&](const float* made, float* side) {
        // What has no input adds to the sound.
        if (!inputs.empty()) {
            scale(side, {1 - wet.start, -wet.slope}, frames);
        }
        add_into(made, side, wet, frames);
    };
    const auto run = [&](Plugin& plugin) {
        if (!plugin.run(inputs, outputs, frames)) {
            fault.happened = true;
        }
    };
    const int sides = sound.left == sound.right ? 1 : 2;
    if (instances_.size() == 2) {
        for (int side = 0; side < sides; ++side) {
            float* values = side == 0 ? sound.left : sound.right;
            // Further inputs are a side chain or a modulator, which get the same sound.
            std::ranges::for_each(inputs, [&](float* port) { std::copy_n(values, frames, port); });
            run(*instances_[side]);
            put(outputs[0], values);
        }
        return;
    }
    for (std::size_t index = 0; index < inputs.size(); ++index) {
        std::copy_n(index % 2 == 0 ? sound.left : sound.right, frames, inputs[index]);
    }
    if (inputs.size() == 1) {
        std::transform(sound.left, sound.left + frames, sound.right, inputs[0],
                       [](float left, float right) { return (left + right) / 2; });
    }
    run(*instances_[0]);
    if (sides == 1 && outputs.size() > 1) {
        std::transform(outputs[0], outputs[0] + frames, outputs[1], outputs[0],
                       [](float left, float right) { return (left + right) / 2; });
    }
    for (int side = 0; side < sides && !outputs.empty(); ++side) {
        put(outputs[side % outputs.size()], side == 0 ? sound.left : sound.right);
    }
}

void Slot::run(Stereo sound, int frames, bool is_on) noexcept {
    const float goal = is_on ? 1 : 0;
    for (int done = 0, count = 0; done < frames; done += count) {
        const bool is_behind = dials.is_behind(follower_);
        count = (is_behind || wet_ != goal) && frames - done >= 2 * piece ? piece : frames - done;
        const float seconds = static_cast<float>(count) * frame_seconds_;
        if (is_behind) {
            std::exchange(is_new_, false) ? dials.jump(follower_, values_)
                                          : dials.follow(follower_, values_, seconds);
            for (const auto& instance : instances_) {
                for (int control = 0; control < std::ssize(values_); ++control) {
                    instance->set(control, values_[control]);
                }
            }
        }
        const float most = seconds / static_cast<float>(swap_seconds);
        const float from = std::exchange(wet_, std::clamp(goal, wet_ - most, wet_ + most));
        // A bypassed plugin runs on, so that it has nothing stale to say when it comes back.
        const bool had_fault = fault.happened;
        run_plugins(sound.from(done), count, Ramp::between(from, wet_, count));
        fault.happened = had_fault || (fault.happened && wet_ > 0);
    }
}

void Chain::run(Stereo sound, int frames, float level) const noexcept {
    const bool has_input = !is_silent(sound, frames);
    state->is_hushed = state->is_hushed && (state->gain > 0 || !has_input);
    scale_sides(sound, {1 / level}, frames);
    int done = 0;
    const auto run_until = [&](int frame) {
        for (const Link& link : links) {
            if (!link.slot->retired && frame > done) {
                link.slot->run(sound.from(done), frame - done, link.is_on);
                link.slot->retired = link.is_leaving && link.slot->is_off();
            }
        }
        done = frame;
    };
    for (const AutomationMoves::Move& move : state->moves.list()) {
        run_until(std::max(std::min(move.frame, frames - piece) / piece * piece, done));
        for (const Link& link : links) {
            link.slot->dials.obey(move);
        }
    }
    state->moves.clear();
    run_until(frames);
    const float most = static_cast<float>(frames / (swap_seconds * rate));
    const float from = state->gain;
    state->gain = state->is_hushed ? std::max(from - most, 0.0F) : std::min(from + 5 * most, 1.0F);
    scale_sides(sound, Ramp::between(from * level, state->gain * level, frames), frames);
    state->frames_to_ring = state->gain == 0 ? 0
                            : !has_input && is_silent(sound, frames)
                                ? std::max(state->frames_to_ring - frames, 0)
                                : static_cast<int>(longest_gap_seconds * rate);
}

void Chain::hush() const noexcept {
    if (state) {
        state->is_hushed = true;
    }
}

Chain build_chain(std::span<const Insert> inserts, int rate, const Chain* last,
                  std::vector<std::string>& news) {
    Chain chain{.rate = rate};
    std::span<const Chain::Link> old = last == nullptr ? chain.links : last->links;
    const auto see_off = [&](std::span<const Chain::Link> links) {
        for (const Chain::Link& link : links) {
            // They would pile up while the audio thread rests.
            if (!link.slot->retired && chain.links.size() < 2 * Insert::most) {
                chain.links.push_back({link.slot, link.dials, false, true});
            }
        }
    };
    for (const Insert& insert : inserts) {
        try {
            const PluginInfo info = find_plugin(insert.plugin, rate);
            Chain::Link link{nullptr, dials_of(insert, info, news), !insert.bypass};
            const auto kept = std::ranges::find_if(old, [&](const Chain::Link& one) {
                // Other settings may mend a plugin, but not the state that it has got into.
                return !one.is_leaving && one.slot->info().id == info.id &&
                       (!one.slot->fault.happened || one.dials == link.dials);
            });
            if (kept == old.end()) {
                link.slot = std::make_shared<Slot>(info, link.dials, rate,
                                                   last == nullptr && link.is_on ? 1 : 0);
            } else {
                link.slot = kept->slot;
                see_off({old.begin(), kept});
                old = {kept + 1, old.end()};
            }
            chain.links.push_back(std::move(link));
        } catch (const std::runtime_error& error) {
            news.push_back(fmt::format("bypassed: {}", error.what()));
        }
    }
    see_off(old);
    if (!chain.links.empty()) {
        chain.state =
            last != nullptr && last->state ? last->state : std::make_shared<Chain::State>();
    }
    return chain;
}

} // namespace midrow
