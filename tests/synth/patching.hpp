#pragma once

#include "listening.hpp"
#include "midrow/synth/master.hpp"
#include "midrow/synth/voices.hpp"

namespace midrow::test {

/// Modules with semicolons between them.
inline Graph graph_of(std::string_view lines, std::string name = "") {
    Graph graph{std::move(name)};
    for (const auto line : split(lines, ';')) {
        graph.modules.push_back(parse_module(split_words(line)));
    }
    return graph;
}

/// A full-scale wave comes out at 0.25 in each speaker.
inline Instrument patch_of(std::string_view lines, Patch::Mode mode = Patch::Mode::poly,
                           double glide = 0, const std::vector<Graph>& nested = {}) {
    Patch patch;
    patch.mode = mode;
    patch.glide = glide;
    patch.graphs = {graph_of(lines)};
    patch.graphs.insert(patch.graphs.end(), nested.begin(), nested.end());
    return {.voice = Instrument::Voice::patch, .volume = 127, .patch = patch};
}

/// The voices as the audio thread runs them, with the song changing under a held note.
class LiveRig {
public:
    explicit LiveRig(const Song& song) { use(song); }

    void use(const Song& song) {
        auto next = std::make_unique<Kit>(Kit{std::make_shared<const Song>(song)});
        next->rack =
            build_rack(song, {.rate = rate, .last = kit_ ? kit_->rack : nullptr}, heard.news);
        voices.use(*next);
        master_.use(next->rack.get());
        kit_ = std::move(next);
    }
    void strike(int key, int voice = 0) {
        voices.play({.kind = SoundEvent::Kind::note_on,
                     .voice = voice,
                     .instrument = 1,
                     .key = key,
                     .value = 1});
    }
    void release(int voice = 0) {
        voices.play({.kind = SoundEvent::Kind::note_off, .voice = voice});
    }
    /// Gives what was heard in that time.
    Stretch run(double seconds) {
        constexpr int period = 100;
        auto& left = heard.channels[0];
        const std::size_t start = left.size();
        for (int done = 0; done < seconds * rate; done += period) {
            buses_.begin(period);
            voices.render(buses_, 0, period);
            master_.run(buses_, kit_->song->mix, 125);
            left.insert(left.end(), buses_.channel(0), buses_.channel(0) + period);
        }
        return {std::span(left).subspan(start)};
    }

    Voices voices{rate};
    Heard heard{{{}}};

private:
    Master master_{rate, 2};
    Buses buses_{2};
    std::unique_ptr<Kit> kit_;
};

} // namespace midrow::test
