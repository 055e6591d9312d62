#include "inputs.hpp"

#include "midrow/drivers/jack.hpp"
#include "midrow/engine/devices.hpp"

#include <poll.h>

#include <algorithm>

namespace midrow {
namespace {

using namespace std::chrono_literals;
using Driver = DriverSpec::Driver;

std::unique_ptr<MidiInput> open_best(std::vector<std::string>& news) {
    const Devices devices = find_devices();
    std::unique_ptr<MidiInput> input;
    std::string lack = devices.alsa_lack;
    if (lack.empty()) {
        const auto keyboard = std::ranges::find_if(devices.alsa_ports, [](const AlsaPort& port) {
            return port.gives_midi && port.makes_sound;
        });
        input = open_alsa_input(keyboard == devices.alsa_ports.end() ? "" : keyboard->name());
    }
    for (const std::string& path : devices.raw_paths) {
        try {
            input = input ? std::move(input) : open_raw_input(path);
        } catch (const std::runtime_error& error) {
            lack += std::string("; ") + error.what();
        }
    }
    news.push_back("MIDI input: " + (input ? input->describe() : "none: " + lack));
    return input;
}

std::unique_ptr<MidiInput> open_input(const DriverSpec& spec, std::vector<std::string>& news) {
    switch (spec.driver) {
    case Driver::automatic:
        return open_best(news);
    case Driver::raw:
        return open_raw_input(spec.device);
    case Driver::alsa:
        return open_alsa_input(spec.device);
    case Driver::jack:
        return open_jack_input(spec.device);
    case Driver::null:
        break;
    }
    return nullptr;
}

bool is_sync(midi::Message message) noexcept {
    using namespace midi::sync;
    return std::ranges::count(std::array{position, midi::sync::clock, start, resume, stop},
                              message.status) > 0;
}

} // namespace

std::optional<int> InputUses::control_of(midi::Message message) noexcept {
    const int key = message.channel() * midi::keys + message.first;
    return message.type() == midi::Type::control ? std::optional(midi::channels * midi::keys + key)
           : message.starts_note() || message.ends_note() ? std::optional(key)
                                                          : std::nullopt;
}

Inputs::Inputs(const std::vector<DriverSpec>& specs, TickThread& tick_thread, const Bell& bell)
    : tick_thread_(tick_thread), bell_(bell) {
    for (const DriverSpec& spec : specs) {
        if (auto input = open_input(spec, news_)) {
            descriptions_.push_back(input->describe());
            inputs_.push_back(std::move(input));
        }
    }
    held_.resize(inputs_.size());
    if (!inputs_.empty()) {
        thread_ = std::thread([this] { work(); });
    }
}

Inputs::~Inputs() {
    if (thread_.joinable()) {
        end_bell_.ring();
        thread_.join();
    }
}

void Inputs::set_uses(const InputUses& uses) {
    const std::scoped_lock lock(mutex_);
    uses_ = uses;
}

std::vector<Incoming> Inputs::take_messages() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(messages_, {});
}

std::vector<std::string> Inputs::take_news() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(news_, {});
}

std::vector<std::string> Inputs::describe() {
    const std::scoped_lock lock(mutex_);
    return descriptions_;
}

void Inputs::read(std::size_t index) {
    MidiInput::Batch batch = inputs_[index]->read();
    const InputUses uses = [this] {
        const std::scoped_lock lock(mutex_);
        return uses_;
    }();
    // Clock and active sensing never stop, and would keep the editor awake.
    std::erase_if(batch.messages, [&](const Incoming& in) {
        return in.sysex.empty() && in.message.type() == midi::Type::system &&
               !(uses.clock && is_sync(in.message));
    });
    for (const Incoming& in : batch.messages) {
        held_[index].observe(in.message);
    }
    if (batch.lost) {
        held_[index].release([&](midi::Message message) {
            batch.messages.push_back({now(), message});
        });
    }
    for (const Incoming& in : batch.messages) {
        const auto control = InputUses::control_of(in.message);
        const bool is_heard =
            in.message.type() != midi::Type::system && !(control && uses.controls[*control]);
        // What went down with thru on must come up, even if thru is off by now.
        if (const int instrument = thru_;
            in.sysex.empty() && ((instrument != 0 && is_heard) || Hands::lets_go(in.message))) {
            tick_thread_.send_from_input(
                {.kind = Order::Kind::touch, .touch = {in.message}, .number = instrument});
        }
    }
    if (!batch.messages.empty() || !batch.news.empty()) {
        const std::scoped_lock lock(mutex_);
        std::ranges::move(batch.messages, std::back_inserter(messages_));
        std::ranges::move(batch.news, std::back_inserter(news_));
        descriptions_[index] = inputs_[index]->describe();
        bell_.ring();
    }
}

void Inputs::work() {
    begin_thread("midrow-input");
    std::ignore = claim_real_time(1);
    constexpr std::chrono::milliseconds retry_gap = 200ms;
    Instant retry_time{};
    std::vector<pollfd> watched(inputs_.size() + 1, {end_bell_.descriptor(), POLLIN, 0});
    while (watched.back().revents == 0) {
        bool any_away = false;
        for (std::size_t index = 0; index < inputs_.size(); ++index) {
            watched[index].fd = inputs_[index]->descriptor();
            any_away = any_away || watched[index].fd < 0;
        }
        poll(watched.data(), watched.size(), any_away ? static_cast<int>(retry_gap.count()) : -1);
        // By the clock, because another input may never be quiet for long enough to time out.
        const bool retries = now() >= retry_time;
        retry_time = retries ? now() + retry_gap : retry_time;
        for (std::size_t index = 0; index < inputs_.size(); ++index) {
            if (watched[index].revents != 0 || (retries && watched[index].fd < 0)) {
                read(index);
            }
        }
    }
}

} // namespace midrow
