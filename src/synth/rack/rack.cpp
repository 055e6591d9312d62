#include "rack.hpp"

#include <fmt/core.h>

namespace midrow {
namespace {

/// For the voices of all of a song's patches, which is mostly their delays.
constexpr std::size_t most_memory = std::size_t{256} << 20;

bool plays_samples(const Program& program) {
    return std::ranges::count(program.steps, ModuleKind::sample, &Program::Step::kind) > 0;
}

class Builder {
public:
    Builder(const RackRequest& request, std::vector<std::string>& news)
        : request_(request), news_(news) {}

    Rig build(int number, const Instrument& instrument, const Rig* last) {
        Rig rig{number, instrument.strip, instrument.patch};
        if (instrument.voice == Instrument::Voice::patch) {
            try {
                add_player(rig, instrument, last);
            } catch (const std::runtime_error& error) {
                news_.push_back(
                    fmt::format("instrument {:02X} is silent: {}", number, error.what()));
            }
        }
        if (last != nullptr) {
            // They would pile up while the audio thread rests.
            constexpr std::size_t most_leaving = 4;
            rig.leaving = last->leaving;
            rig.leaving.resize(std::min(rig.leaving.size(), most_leaving));
            if (last->player && last->player != rig.player) {
                rig.leaving.push_back(last->player);
            }
            std::erase_if(rig.leaving, [](const auto& player) { return player->retired.load(); });
        }
        add_chain(rig, instrument.effects, last);
        return rig;
    }

    void add_chain(Rig& rig, const std::vector<Insert>& inserts, const Rig* last) const {
        const Chain none;
        const Chain* before = last != nullptr ? &last->chain : request_.last ? &none : nullptr;
        rig.inserts = inserts;
        rig.chain = before != nullptr && last != nullptr && last->inserts == inserts &&
                            std::ranges::none_of(before->links, &Chain::Link::is_leaving)
                        ? *before
                        : build_chain(inserts, request_.rate, before, news_);
    }

private:
    void add_player(Rig& rig, const Instrument& instrument, const Rig* last) {
        std::shared_ptr<PatchPlayer> kept = last != nullptr ? last->player : nullptr;
        if (kept && plays_samples(kept->program()) &&
            kept->sampler().get() != instrument.sampler.get()) {
            kept = nullptr;
        }
        if (kept && last->source.get() == rig.source.get()) {
            rig.dials = last->dials;
            rig.player = kept;
            memory_ += kept->program().memory();
            return;
        }
        Program program = compile_patch(*rig.source, request_.rate, rig.dials, news_);
        if (memory_ + program.memory() > most_memory) {
            throw std::runtime_error(fmt::format(
                "the song's patches would need over {} MB; use fewer voices or shorter delays",
                most_memory >> 20));
        }
        memory_ += program.memory();
        rig.player =
            kept && kept->program() == program && !kept->fault().happened
                ? kept
                : std::make_shared<PatchPlayer>(std::move(program), rig.dials, instrument.sampler);
    }

    const RackRequest& request_;
    std::vector<std::string>& news_;
    std::size_t memory_ = 0;
};

template <typename Act>
void each_fault(const Rack& rack, const Act& act) {
    const auto of_rig = [&](const Rig& rig) {
        if (rig.player) {
            act(rig.player->fault(), rig.number, "the patch");
        }
        for (const Chain::Link& link : rig.chain.links) {
            act(link.slot->fault, rig.number, link.slot->info().id);
        }
    };
    std::ranges::for_each(rack.rigs, of_rig);
    of_rig(rack.master);
}

} // namespace

void Rig::take_up(const AutomationPositions& positions) const noexcept {
    if (player) {
        player->dials.use(dials, positions);
        player->set_glide(source->glide);
    }
    for (const Chain::Link& link : chain.links) {
        link.slot->dials.use(link.dials, positions);
    }
}

void Rig::automate(const AutomationMoves::Move& move) const noexcept {
    if (player) {
        player->dials.obey(move);
    }
    if (chain.state) {
        chain.state->moves.add(move);
    }
}

bool Rig::is_quiet() const noexcept {
    return chain.is_quiet() && (!player || player->is_quiet()) &&
           std::ranges::all_of(leaving, [](const auto& old) { return old->is_quiet(); });
}

RackPtr build_rack(const Song& song, const RackRequest& request, std::vector<std::string>& news) {
    auto rack = std::make_shared<Rack>();
    Builder builder(request, news);
    for (int number = 1; number <= max_instruments; ++number) {
        const Rig* last = request.last ? request.last->rig_of[number] : nullptr;
        const Instrument* instrument = request.wants(number) ? song.instrument(number) : nullptr;
        if (last == nullptr && (instrument == nullptr || !needs_rack(*instrument))) {
            continue;
        }
        Rig rig = builder.build(
            number, instrument != nullptr ? *instrument : Instrument{.strip = last->strip}, last);
        if (rig.player || !rig.leaving.empty() || !rig.inserts.empty() || rig.chain.state) {
            rack->rigs.push_back(std::move(rig));
        }
    }
    for (const Rig& rig : rack->rigs) {
        rack->rig_of[rig.number] = &rig;
    }
    if (request.wants(0)) {
        builder.add_chain(rack->master, song.mix.effects,
                          request.last ? &request.last->master : nullptr);
    }
    return rack;
}

bool uses_rack(const Song& song) noexcept {
    return !song.mix.effects.empty() || std::ranges::any_of(song.instruments, needs_rack);
}

std::vector<std::string> take_faults(const Rack& rack) {
    std::vector<std::string> news;
    each_fault(rack, [&](Fault& fault, int number, std::string_view what) {
        if (fault.happened && !fault.told.exchange(true)) {
            news.push_back(fmt::format(
                "{} on {} gave NaN or infinite output, which is muted; check its settings", what,
                number == 0 ? "the master" : fmt::format("instrument {:02X}", number)));
        }
    });
    return news;
}

bool has_faults_to_tell(const Rack& rack) noexcept {
    bool has_any = false;
    each_fault(rack, [&](const Fault& fault, int, std::string_view) {
        has_any = has_any || (fault.happened && !fault.told);
    });
    return has_any;
}

std::string key_of_control(const PluginControl& control) {
    return (info_of(ModuleKind::plugin).find(control.symbol) != nullptr ? "_" : "") +
           control.symbol;
}

int control_of_key(const PluginInfo& plugin, const std::string& key,
                   std::vector<std::string>& news) {
    const auto found = std::ranges::find(plugin.controls, key, key_of_control);
    if (found != plugin.controls.end()) {
        return static_cast<int>(found - plugin.controls.begin());
    }
    // A file that was written by hand may spell it as a command would.
    try {
        return plugin.find_control(key);
    } catch (const std::runtime_error&) {
        news.push_back(fmt::format("{} has no control {}; that setting is kept, but does nothing",
                                   plugin.id, key));
        return -1;
    }
}

} // namespace midrow
