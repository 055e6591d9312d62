#include "midrow/app/session.hpp"

namespace midrow {
namespace {

std::vector<DriverSpec> given_or_stored(const std::vector<DriverSpec>& given,
                                        const std::string& stored) {
    return given.empty() && !stored.empty() ? std::vector{parse_driver_spec(stored)} : given;
}

} // namespace

DeviceChoices DeviceChoices::with(const Settings& settings) const {
    DeviceChoices whole = *this;
    whole.outputs = given_or_stored(outputs, settings.midi);
    whole.inputs = given_or_stored(inputs, settings.midi_in);
    whole.inputs.resize(std::max<std::size_t>(whole.inputs.size(), needs_input ? 1 : 0));
    return whole;
}

void Session::start_engine(const DeviceChoices& devices) {
    const SoundOptions sound = devices.sound.with(settings);
    settings.soundfont = sound.soundfont;
    transport.attach(std::make_unique<Engine>(Outputs(devices.outputs, sound.spec.driver),
                                              document().shared_song(), devices.inputs, sound,
                                              current().path.parent_path()));
    if (const std::string remark = transport.engine()->remark(); !remark.empty()) {
        say(remark);
    }
    controls.read();
}

bool Session::wait(std::vector<pollfd> watched, std::optional<Instant> deadline) {
    const std::size_t first_bell = watched.size();
    for (const int bell : {transport.engine()->bell(), journal.bell(), render_bell.descriptor()}) {
        watched.push_back({bell, POLLIN, 0});
    }
    for (const auto& attachment : attachments) {
        deadline = earliest(deadline, attachment->watch(watched));
    }
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(
        std::max(deadline.value_or(Instant{}) - now(), Instant{}));
    poll(watched.data(), watched.size(), deadline ? static_cast<int>(left.count()) : -1);
    bool has_news = std::ranges::any_of(std::span(watched).subspan(first_bell, 3),
                                        [](const pollfd& bell) { return bell.revents != 0; });
    if (has_news) {
        catch_up();
    }
    for (const auto& attachment : attachments) {
        try {
            has_news = attachment->attend() || has_news;
        } catch (const std::runtime_error& error) {
            warn(error.what());
        }
    }
    return has_news || !notices_.empty();
}

} // namespace midrow
