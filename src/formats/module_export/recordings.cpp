#include "notes.hpp"

namespace midrow::module_export {
namespace {

/// A note that starts bent is better played from the sample of the key that it sounds like.
void take_up_bend(Note& note) {
    const int shift = nearest(note.moments.front().pitch, -note.key, 127 - note.key);
    note.key += shift;
    for (Moment& moment : note.moments) {
        moment.pitch -= shift;
    }
}

struct Tally {
    std::vector<double> velocities;
    std::map<int, std::vector<double>> lengths; ///< By key.

    [[nodiscard]] VoiceUse use_of(const Instrument& instrument) const {
        VoiceUse use{instrument, nearest(usual_of(velocities, 127))};
        for (const auto& [key, seconds] : lengths) {
            use.keys.push_back({key, std::ranges::max(seconds), usual_of(seconds, 0)});
        }
        return use;
    }
};

} // namespace

void record_voices(Performed& performed, const Job& job) {
    auto& sounds = performed.sounds;
    std::map<int, Tally> tallies;
    for (Note& note : performed.notes) {
        const Instrument& instrument = sounds[note.sound].instrument;
        if (instrument.voice == Instrument::Voice::sampler) {
            continue;
        }
        note.key = std::clamp(note.key, 0, 127);
        if (!is_drum_kit(instrument) && !job.song.rules.is_foreign()) {
            take_up_bend(note);
        }
        // A sample that is bent up runs out sooner.
        const double highest = std::ranges::max(note.moments, {}, &Moment::pitch).pitch;
        Tally& tally = tallies[note.sound];
        tally.velocities.push_back(note.velocity);
        tally.lengths[note.key].push_back(
            (performed.seconds_at(note.end) - performed.seconds_at(note.start())) *
            std::exp2(std::clamp(highest + (note.moments.size() > 1 ? 1 : 0), 0.0, 48.0) / 12));
    }
    int most_samples = job.target.recordings;
    for (Bank::Sound& sound : sounds) {
        if (sound.instrument.voice != Instrument::Voice::sampler) {
            sound.instrument.sampler = {};
        }
        most_samples -= static_cast<int>(sound.instrument.sampler->zones.size());
    }
    if (!job.recorder || tallies.empty()) {
        return job.losses.add("instrument", "without samples", std::ssize(tallies));
    }
    std::vector<VoiceUse> uses;
    uses.reserve(tallies.size());
    for (const auto& [index, tally] : tallies) {
        uses.push_back(tally.use_of(sounds[index].instrument));
    }
    std::vector<Sampler> recordings = job.recorder(uses, most_samples);
    auto next = recordings.begin();
    for (const auto& [index, tally] : tallies) {
        sounds[index].instrument.sampler = std::move(*next++);
    }
}

} // namespace midrow::module_export
