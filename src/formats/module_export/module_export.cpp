#include "module.hpp"
#include "pace.hpp"

namespace midrow {
namespace {

using namespace module_export;

/// Labels and mixer settings, which neither format has a place for.
void count_trimmings(const Song& song, Losses& losses) {
    const auto count = [&](std::string_view noun, const auto& list, const auto& has) {
        losses.add(noun, "", std::ranges::count_if(list, has));
    };
    count("echo send", song.instruments, [](auto& one) { return one.strip.echo > 0; });
    count("reverb send", song.instruments, [](auto& one) { return one.strip.reverb > 0; });
    count("separate output", song.instruments, [](auto& one) {
        return one.strip.output != 1 || one.strip.spread != Strip::Spread::stereo;
    });
    count("instrument description", song.instruments,
          [](auto& one) { return !one.description.empty(); });
    count("track name", song.tracks, [](auto& one) { return !one.name.empty(); });
    count("pattern name", song.patterns, [](auto& one) { return !one->name.empty(); });
    count("pattern description", song.patterns,
          [](auto& one) { return !one->description.empty(); });
    losses.add("cue", "", std::ssize(song.cues));
}

} // namespace

bool is_drum_kit(const Instrument& instrument) noexcept {
    return !instrument.has_own_sound() && instrument.channel == midi::drum_channel;
}

std::string write_module(const Song& song, FileFormat format, Losses& losses,
                         const VoiceRecorder& recorder) {
    const Job job{song, format == FileFormat::it ? it_target : xm_target, recorder, losses};
    check_length(job);
    Score score = song.rules.is_foreign() ? translate(job) : transcribe(job);
    Layout layout = lay_out(score, job);
    const Module module{song, std::move(score.setup), std::move(layout)};
    std::string bytes = job.target.is_it() ? write_it(module, losses) : write_xm(module, losses);
    count_trimmings(song, losses);
    return bytes;
}

} // namespace midrow
