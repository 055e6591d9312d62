#include "midrow/play/prelude_log.hpp"

#include <algorithm>

namespace midrow {
namespace {

namespace cc = midi::cc;

void add_control(std::vector<PreludeMessage>& messages, int port, int channel, int number,
                 std::optional<int> value) {
    if (value) {
        messages.push_back({port, midi::control(channel, number, *value)});
    }
}

} // namespace

void PreludeLog::set(const Slot& slot, std::vector<PreludeMessage> messages) {
    settings_[slot] = {++count_, std::move(messages)};
}

void PreludeLog::send(int port, midi::Message message) {
    const midi::Type type = message.type();
    if (type == midi::Type::note_on || type == midi::Type::note_off ||
        type == midi::Type::key_pressure) {
        return;
    }
    midi::ChannelState& state = channels_[{port, message.channel()}];
    state.observe(message);
    if (type == midi::Type::control) {
        set_control(port, message, state);
        return;
    }
    std::vector<PreludeMessage> messages;
    if (type == midi::Type::program) {
        for (const int number : {cc::bank, cc::bank_lsb}) {
            add_control(messages, port, message.channel(), number, state.controllers[number]);
            settings_.erase({port, midi::control(message.channel(), 0, 0).status, number, {}});
        }
    }
    messages.push_back({port, message});
    set({port, message.status, 0, {}}, std::move(messages));
}

void PreludeLog::set_control(int port, midi::Message message, const midi::ChannelState& state) {
    const int number = message.first;
    if (number == cc::all_sound_off || number == cc::all_notes_off ||
        number == cc::portamento_key) {
        return;
    }
    std::vector<PreludeMessage> messages;
    Slot slot{port, message.status, number, {}};
    if (cc::writes_parameter(number)) {
        // A data entry means nothing without the parameter that was selected for it.
        const int coarse = state.registered ? cc::rpn : cc::nrpn;
        for (const int selector : {coarse, coarse - 1}) {
            add_control(messages, port, message.channel(), selector, state.controllers[selector]);
            std::get<std::string>(slot) +=
                {static_cast<char>(selector),
                 static_cast<char>(state.controllers[selector].value_or(127))};
        }
        if (number == cc::data_increment || number == cc::data_decrement) {
            std::get<std::string>(slot) += std::to_string(count_);
        }
    }
    messages.push_back({port, message});
    set(slot, std::move(messages));
}

void PreludeLog::send_bytes(int port, std::string_view bytes) {
    std::string& sysex = open_sysex_[port];
    if (bytes.starts_with(static_cast<char>(midi::sysex_start))) {
        sysex.clear();
    } else if (sysex.empty()) {
        return;
    }
    sysex += bytes;
    if (!sysex.ends_with(static_cast<char>(midi::sysex_end))) {
        return;
    }
    if (midi::is_system_reset(sysex)) {
        std::erase_if(settings_, [port](const auto& setting) {
            return std::get<0>(setting.first) == port &&
                   std::get<1>(setting.first) != midi::sysex_start;
        });
        std::erase_if(channels_,
                      [port](const auto& channel) { return channel.first.first == port; });
    }
    set({port, midi::sysex_start, 0, sysex}, {{port, {}, sysex}});
    sysex.clear();
}

std::vector<PreludeMessage> PreludeLog::take() const {
    std::vector<const Setting*> in_order;
    in_order.reserve(settings_.size());
    for (const auto& [slot, setting] : settings_) {
        in_order.push_back(&setting);
    }
    std::ranges::sort(in_order, {}, &Setting::order);
    std::vector<PreludeMessage> messages;
    for (const Setting* setting : in_order) {
        messages.insert(messages.end(), setting->messages.begin(), setting->messages.end());
    }
    return messages;
}

} // namespace midrow
