#ifdef MIDROW_HAS_LILV

#include "guard.hpp"
#include "instance.hpp"
#include "lv2_worker.hpp"
#include "midi_queue.hpp"
#include "uri_map.hpp"

#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/log/log.h>
#include <lv2/midi/midi.h>
#include <lv2/options/options.h>
#include <lv2/parameters/parameters.h>
#include <lv2/state/state.h>

#include <cstdlib>
#include <cstring>
#include <stdexcept>

namespace midrow::plugins {
namespace {

/// Those with data come first, in the order in which `Features` lists it.
constexpr std::array offered{LV2_URID__map,
                             LV2_URID__unmap,
                             LV2_OPTIONS__options,
                             LV2_LOG__log,
                             LV2_WORKER__schedule,
                             LV2_STATE__mapPath,
                             LV2_STATE__freePath,
                             LV2_BUF_SIZE__boundedBlockLength,
                             LV2_STATE__loadDefaultState,
                             LV2_STATE__threadSafeRestore,
                             LV2_CORE__isLive,
                             LV2_CORE__inPlaceBroken,
                             LV2_CORE__hardRTCapable};

struct MidiEvent {
    LV2_Atom_Event head;
    std::array<std::uint8_t, 8> bytes;
};

constexpr std::int32_t sequence_bytes =
    sizeof(LV2_Atom_Sequence) + MidiQueue::most_messages * sizeof(MidiEvent);

char* same_path(void* /*handle*/, const char* path) {
    return strdup(path);
}

/// What the host offers. A plugin keeps pointers into this.
class Features {
public:
    Features(UriMap& uris, LV2_Worker_Schedule& schedule, int rate)
        : rate_(static_cast<float>(rate)) {
        const auto option = [&](const char* key, const char* type, const void* value) {
            return LV2_Options_Option{LV2_OPTIONS_INSTANCE, 0,    uris.number_of(key), 4,
                                      uris.number_of(type), value};
        };
        options_ = {option(LV2_PARAMETERS__sampleRate, LV2_ATOM__Float, &rate_),
                    option(LV2_BUF_SIZE__minBlockLength, LV2_ATOM__Int, &least_frames_),
                    option(LV2_BUF_SIZE__maxBlockLength, LV2_ATOM__Int, &most_frames_),
                    option(LV2_BUF_SIZE__nominalBlockLength, LV2_ATOM__Int, &most_frames_),
                    option(LV2_BUF_SIZE__sequenceSize, LV2_ATOM__Int, &sequence_bytes)};
        const std::array<void*, offered.size()> data{&uris.map, &uris.unmap, options_.data(), &log_,
                                                     &schedule, &map_path_,  &free_path_};
        for (std::size_t index = 0; index < offered.size(); ++index) {
            features_[index] = {offered[index], data[index]};
            list_[index] = &features_[index];
        }
    }

    [[nodiscard]] const LV2_Feature* const* list() const noexcept { return list_.data(); }

private:
    static int drop_line(void* /*handle*/, LV2_URID /*type*/, const char* /*format*/, ...) {
        return 0;
    }

    float rate_;
    std::int32_t least_frames_ = 1;
    std::int32_t most_frames_ = Plugin::most_frames;
    std::array<LV2_Options_Option, 6> options_{};
    LV2_Log_Log log_{nullptr, drop_line, [](void*, LV2_URID, const char*, va_list) { return 0; }};
    LV2_State_Map_Path map_path_{nullptr, same_path, same_path};
    LV2_State_Free_Path free_path_{nullptr, [](void*, char* path) { std::free(path); }};
    std::array<LV2_Feature, offered.size()> features_{};
    std::array<const LV2_Feature*, offered.size() + 1> list_{};
};

class Lv2 final : public Instance {
public:
    Lv2(const Recipe& recipe, int rate)
        : library_(recipe.library), features_(uris_, schedule_, rate), state_(recipe.state) {
        for (const std::string& uri : recipe.uris) {
            (void)uris_.number_of(uri);
        }
        descriptor_ = &find_descriptor(recipe);
        handle_ = {
            descriptor_->instantiate(descriptor_, rate, recipe.bundle.c_str(), features_.list()),
            descriptor_->cleanup};
        if (!handle_) {
            throw std::runtime_error("it refuses to start at " + std::to_string(rate) + " Hz");
        }
        for (std::uint32_t index = 0; index < recipe.ports.size(); ++index) {
            const auto [role, least_bytes] = recipe.ports[index];
            void* memory = nullptr;
            if (role == Role::midi_in || role == Role::atoms_in || role == Role::atoms_out) {
                const std::size_t bytes = std::max<std::size_t>(least_bytes, sequence_bytes);
                sequences_.push_back({role, std::vector<std::uint64_t>(bytes / 8 + 2)});
                memory = sequences_.back().words.data();
            }
            descriptor_->connect_port(handle_.get(), index, memory);
        }
    }

    ~Lv2() override {
        worker_.reset();
        if (is_active_ && descriptor_->deactivate != nullptr) {
            descriptor_->deactivate(handle_.get());
        }
    }

    void connect(std::uint32_t port, float* values) noexcept override {
        descriptor_->connect_port(handle_.get(), port, values);
    }

    void activate() override {
        const auto* state = extension<LV2_State_Interface>(LV2_STATE__interface);
        if (!state_.empty() && state != nullptr && state->restore != nullptr) {
            state->restore(handle_.get(), retrieve, &state_, 0, features_.list());
        }
        if (descriptor_->activate != nullptr) {
            descriptor_->activate(handle_.get());
        }
        is_active_ = true;
        const auto* work = extension<LV2_Worker_Interface>(LV2_WORKER__interface);
        if (work != nullptr && work->work != nullptr) {
            worker_ = std::make_unique<Worker>(jobs_, *work, handle_.get());
        }
    }

    void send(midi::Message message, int frame) noexcept override { midi_.put(message, frame); }

    void run(int frames) noexcept override {
        for (Sequence& sequence : sequences_) {
            prepare(sequence, frames);
        }
        descriptor_->run(handle_.get(), frames);
        if (worker_) {
            worker_->end_run();
        }
    }

private:
    struct Sequence {
        Role role;
        std::vector<std::uint64_t> words;
    };

    static const void* retrieve(void* state, std::uint32_t key, std::size_t* size,
                                std::uint32_t* type, std::uint32_t* flags) {
        for (const Property& property : *static_cast<std::vector<Property>*>(state)) {
            if (property.key == key) {
                const auto give = [](auto* place, auto value) {
                    if (place != nullptr) {
                        *place = value;
                    }
                };
                give(size, property.bytes.size());
                give(type, property.type);
                give(flags, property.flags);
                return property.bytes.data();
            }
        }
        return nullptr;
    }

    static LV2_Worker_Status schedule(void* handle, std::uint32_t size, const void* data) {
        Lv2& self = *static_cast<Lv2*>(handle);
        if (!self.jobs_.put(size, data)) {
            return LV2_WORKER_ERR_NO_SPACE;
        }
        if (self.worker_) {
            self.worker_->wake();
        }
        return LV2_WORKER_SUCCESS;
    }

    const LV2_Descriptor& find_descriptor(const Recipe& recipe) {
        const auto descriptor_at = library_.find<LV2_Descriptor_Function>("lv2_descriptor");
        if (const auto open = library_.find<LV2_Lib_Descriptor_Function>("lv2_lib_descriptor")) {
            collection_.reset(open(recipe.bundle.c_str(), features_.list()));
        }
        for (std::uint32_t index = 0; collection_ || descriptor_at != nullptr; ++index) {
            const LV2_Descriptor* descriptor =
                collection_ ? collection_->get_plugin(collection_->handle, index)
                            : descriptor_at(index);
            if (descriptor == nullptr) {
                break;
            }
            if (recipe.info.id == std::string("lv2:") + descriptor->URI) {
                return *descriptor;
            }
        }
        throw std::runtime_error("its library does not hold it");
    }

    template <typename Interface>
    const Interface* extension(const char* uri) const {
        return descriptor_->extension_data != nullptr
                   ? static_cast<const Interface*>(descriptor_->extension_data(uri))
                   : nullptr;
    }

    void prepare(Sequence& sequence, int frames) noexcept {
        LV2_Atom_Sequence head{{sizeof(LV2_Atom_Sequence_Body), sequence_type_}, {}};
        auto* const start = reinterpret_cast<char*>(sequence.words.data());
        if (sequence.role == Role::atoms_out) {
            // An output is told its room in this way.
            head.atom = {static_cast<std::uint32_t>(8 * sequence.words.size() - sizeof(LV2_Atom)),
                         chunk_type_};
        } else if (sequence.role == Role::midi_in) {
            midi_.drain(frames, [&](midi::Message message, int frame) {
                const MidiEvent event{
                    {{frame}, {static_cast<std::uint32_t>(message.size()), midi_type_}},
                    {message.status, message.first, message.second}};
                std::memcpy(start + sizeof(LV2_Atom) + head.atom.size, &event, sizeof event);
                head.atom.size += sizeof event;
            });
        }
        std::memcpy(start, &head, sizeof head);
    }

    struct CloseCollection {
        void operator()(const LV2_Lib_Descriptor* collection) const {
            if (collection->cleanup != nullptr) {
                collection->cleanup(collection->handle);
            }
        }
    };

    Library library_;
    UriMap uris_;
    LV2_URID sequence_type_ = uris_.number_of(LV2_ATOM__Sequence);
    LV2_URID chunk_type_ = uris_.number_of(LV2_ATOM__Chunk);
    LV2_URID midi_type_ = uris_.number_of(LV2_MIDI__MidiEvent);
    Mailbox jobs_;
    LV2_Worker_Schedule schedule_{this, schedule};
    Features features_;
    std::vector<Property> state_;
    std::vector<Sequence> sequences_;
    MidiQueue midi_;
    std::unique_ptr<Worker> worker_;
    std::unique_ptr<const LV2_Lib_Descriptor, CloseCollection> collection_;
    const LV2_Descriptor* descriptor_ = nullptr;
    std::unique_ptr<void, void (*)(void*)> handle_{nullptr, nullptr};
    bool is_active_ = false;
};

} // namespace

bool offers_lv2_feature(std::string_view uri) noexcept {
    return std::ranges::any_of(offered, [&](const char* feature) { return uri == feature; });
}

std::unique_ptr<Instance> make_lv2(const Recipe& recipe, int rate) {
    return std::make_unique<Lv2>(recipe, rate);
}

} // namespace midrow::plugins

#endif
