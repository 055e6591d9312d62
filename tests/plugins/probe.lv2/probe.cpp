// An LV2 plugin that shows what its host does. One output is the number of keys held plus the CV
// input. The other is the worker's last answer, which is twice the default state or the last key.

#include <lv2/atom/util.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/log.h>
#include <lv2/midi/midi.h>
#include <lv2/options/options.h>
#include <lv2/state/state.h>
#include <lv2/worker/worker.h>

#include <array>
#include <bitset>
#include <cstdlib>
#include <string_view>

namespace {

struct Probe {
    LV2_URID_Map* uris = nullptr;
    LV2_Log_Log* log = nullptr;
    LV2_Worker_Schedule* worker = nullptr;
    std::array<void*, 6> ports{};
    std::bitset<128> keys;
    std::uint32_t most_frames = 0;
    int answer = 0;

    LV2_URID number(const char* uri) const { return uris->map(uris->handle, uri); }
    void ask(int value) const { worker->schedule_work(worker->handle, sizeof value, &value); }
};

Probe& probe_of(LV2_Handle handle) {
    return *static_cast<Probe*>(handle);
}

LV2_Handle instantiate(const LV2_Descriptor* /*descriptor*/, double /*rate*/,
                       const char* /*bundle*/, const LV2_Feature* const* features) {
    auto* probe = new Probe{
        static_cast<LV2_URID_Map*>(lv2_features_data(features, LV2_URID__map)),
        static_cast<LV2_Log_Log*>(lv2_features_data(features, LV2_LOG__log)),
        static_cast<LV2_Worker_Schedule*>(lv2_features_data(features, LV2_WORKER__schedule))};
    for (auto* option =
             static_cast<LV2_Options_Option*>(lv2_features_data(features, LV2_OPTIONS__options));
         option->key != 0; ++option) {
        if (option->key == probe->number(LV2_BUF_SIZE__maxBlockLength)) {
            probe->most_frames = *static_cast<const std::int32_t*>(option->value);
        }
    }
    return probe;
}

void run(LV2_Handle handle, std::uint32_t frames) {
    Probe& probe = probe_of(handle);
    const auto* in = static_cast<LV2_Atom_Sequence*>(probe.ports[0]);
    auto* notify = static_cast<LV2_Atom*>(probe.ports[1]);
    if (frames > probe.most_frames || probe.ports[3] != nullptr || notify->size < 1024 ||
        notify->type != probe.number(LV2_ATOM__Chunk)) {
        std::abort();
    }
    *notify = {0, 0};
    probe.log->printf(probe.log->handle, probe.number(LV2_LOG__Error), "CHATTER\n");
    const LV2_Atom_Event* event = lv2_atom_sequence_begin(&in->body);
    for (std::uint32_t frame = 0; frame < frames; ++frame) {
        for (; !lv2_atom_sequence_is_end(&in->body, in->atom.size, event) &&
               event->time.frames == frame;
             event = lv2_atom_sequence_next(event)) {
            const auto* bytes = reinterpret_cast<const std::uint8_t*>(event + 1);
            if (event->body.type == probe.number(LV2_MIDI__MidiEvent) && bytes[0] < 0xA0) {
                probe.keys[bytes[1]] = bytes[0] >= 0x90;
                probe.ask(bytes[1]);
            }
        }
        static_cast<float*>(probe.ports[4])[frame] =
            static_cast<float>(probe.keys.count()) + static_cast<float*>(probe.ports[2])[frame];
        static_cast<float*>(probe.ports[5])[frame] = static_cast<float>(probe.answer);
    }
}

LV2_State_Status restore(LV2_Handle handle, LV2_State_Retrieve_Function retrieve,
                         LV2_State_Handle state, std::uint32_t flags,
                         const LV2_Feature* const* /*features*/) {
    const Probe& probe = probe_of(handle);
    std::size_t size = 0;
    std::uint32_t type = 0;
    const void* seed = retrieve(state, probe.number("urn:midrow:seed"), &size, &type, &flags);
    if (seed != nullptr && type == probe.number(LV2_ATOM__Int)) {
        probe.ask(*static_cast<const int*>(seed));
    }
    return LV2_STATE_SUCCESS;
}

LV2_Worker_Status work(LV2_Handle /*handle*/, LV2_Worker_Respond_Function respond,
                       LV2_Worker_Respond_Handle answers, std::uint32_t size, const void* data) {
    const int twice = 2 * *static_cast<const int*>(data);
    return respond(answers, size, &twice);
}

LV2_Worker_Status take_answer(LV2_Handle handle, std::uint32_t /*size*/, const void* data) {
    probe_of(handle).answer = *static_cast<const int*>(data);
    return LV2_WORKER_SUCCESS;
}

const void* extension(const char* uri) {
    static constexpr LV2_State_Interface state{nullptr, restore};
    static constexpr LV2_Worker_Interface worker{work, take_answer, nullptr};
    if (std::string_view(uri) == LV2_STATE__interface) {
        return &state;
    }
    return std::string_view(uri) == LV2_WORKER__interface ? &worker : nullptr;
}

constexpr LV2_Descriptor descriptor{
    .URI = "urn:midrow:probe",
    .instantiate = instantiate,
    .connect_port = [](LV2_Handle handle, std::uint32_t port,
                       void* data) { probe_of(handle).ports[port] = data; },
    .run = run,
    .cleanup = [](LV2_Handle handle) { delete &probe_of(handle); },
    .extension_data = extension};

} // namespace

const LV2_Descriptor* lv2_descriptor(std::uint32_t index) {
    return index == 0 ? &descriptor : nullptr;
}
