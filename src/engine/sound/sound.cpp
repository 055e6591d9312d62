#include "midrow/engine/sound.hpp"

#include "live_sound.hpp"
#include "midrow/drivers/jack.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow {

using namespace std::chrono_literals;
using Driver = DriverSpec::Driver;

/// A copy of the shelf, being stocked.
struct Sound::Loading {
    Loading(FontShelf old, const Stock& wanted, const Bell& bell)
        : shelf(std::move(old)), thread([this, wanted, &bell] {
              begin_thread("midrow-fonts");
              news = shelf.stock(wanted.needs, wanted.search);
              done = true;
              bell.ring();
          }) {}

    FontShelf shelf;
    Instant began = now();
    std::vector<std::string> news;
    std::atomic<bool> done = false;
    std::jthread thread;
};

Sound::Sound(SoundOptions options, const SongPtr& song, const Bell& bell)
    : options_(std::move(options)), bell_(bell) {
    if (options_.is_named()) {
        open(song);
    }
}

Sound::~Sound() = default;

std::unique_ptr<AudioOutput> Sound::open_output() const {
    const AudioRequest request{options_.spec.device, options_.rate, channels_asked_,
                               options_.latency};
    switch (options_.spec.driver) {
    case Driver::raw:
        return open_raw_audio(request);
    case Driver::jack:
        return open_jack_audio(request);
    case Driver::alsa:
        return open_alsa_audio(request);
    default:
        break;
    }
    try {
        return open_alsa_audio(request);
    } catch (const std::runtime_error& alsa) {
        try {
            return open_jack_audio(request);
        } catch (const std::runtime_error& jack) {
            throw std::runtime_error(fmt::format("{}; {}", alsa.what(), jack.what()));
        }
    }
}

Kit Sound::kit_for(const SongPtr& song, int rate) {
    std::vector<std::string> news;
    Kit kit = shelf_.kit_for(song);
    kit.rack = rack_ = build_rack(*song, {.rate = rate, .last = rack_}, news);
    std::ranges::copy_if(news, std::back_inserter(news_), [this](const std::string& text) {
        return told_of_rack_.insert(text).second;
    });
    return kit;
}

void Sound::open(const SongPtr& song) {
    feed_.set_plan({});
    loading_.reset();
    live_.reset();
    channels_asked_ = options_.channels.value_or(
        options_.spec.driver == Driver::raw ? 2 : song->audio_channels());
    auto output = open_output();
    if (output->rate() != options_.rate && options_.spec.driver == Driver::alsa) {
        news_.push_back(fmt::format("{} plays at {} Hz", output->describe(), output->rate()));
    }
    shelf_ = FontShelf(output->rate(), false);
    stock_ = {};
    underruns_told_ = 0;
    loss_told_ = false;
    rack_ = nullptr;
    Kit kit = kit_for(song, output->rate());
    live_ = std::make_unique<LiveSound>(std::move(output), std::move(kit), feed_, bell_);
}

void Sound::retry() {
    if (options_.spec.driver != Driver::raw &&
        (!live_ || output()->state() == AudioOutput::State::gone)) {
        channels_asked_ = 0;
    }
}

void Sound::keep_output(const SongPtr& song, bool needed) {
    const bool may_grow = !options_.channels && options_.spec.driver != Driver::raw;
    if (!needed || options_.spec.driver == Driver::null) {
        return;
    }
    if (channels_asked_ == 0 || (may_grow && song->audio_channels() > channels_asked_)) {
        try {
            open(song);
            lack_.clear();
        } catch (const std::runtime_error& error) {
            if (std::exchange(lack_, error.what()) != lack_) {
                news_.push_back("no built-in sound: " + lack_);
            }
        }
    }
    if (const int used = song->audio_channels(); live_ &&
                                                 used > std::max(output()->channels(), 2) &&
                                                 std::exchange(channels_warned_, used) != used) {
        news_.push_back(
            fmt::format("{} has {} and the song uses {}; the rest play on the first two",
                        output()->describe(), count_of(output()->channels(), "channel"), used));
    }
}

bool Sound::keep_fonts(const Stock& wanted) {
    const bool loaded = loading_ && loading_->done;
    if (loaded) {
        shelf_ = std::move(loading_->shelf);
        std::ranges::move(loading_->news, std::back_inserter(news_));
        loading_.reset();
    }
    if (!loading_ && wanted != stock_ && !(wanted.needs.empty() && stock_.needs.empty())) {
        stock_ = wanted;
        loading_ = std::make_unique<Loading>(shelf_, wanted, bell_);
    }
    return loaded;
}

void Sound::serve(const SongPtr& song, StandIns stand_ins,
                  const std::filesystem::path& song_folder) {
    const auto here = std::ranges::count_if(
        song->instruments, [&](const Instrument& one) { return sounds_here(one, stand_ins); });
    stand_ins_ = stand_ins;
    keep_output(song, here > 0);
    if (!live_) {
        return;
    }
    const bool has_new_fonts =
        keep_fonts({FontShelf::needs(*song, stand_ins), {options_.soundfont, song_folder}});
    if (std::exchange(song_, song) != song || has_new_fonts) {
        live_->set_kit(kit_for(song, output()->rate()));
    }
    const Instant limiter = Instant(1s) * Master::delay / output()->rate();
    feed_.set_plan(
        {.is_open = output()->state() == AudioOutput::State::running,
         .stand_ins = stand_ins,
         .clicks = stand_ins[0] || here == std::ssize(song->instruments),
         .latency = here > 0 ? std::optional(output()->latency() + limiter) : std::nullopt});
}

void Sound::wait_briefly() const {
    while (loading_ && !loading_->done && now() < loading_->began + 400ms) {
        std::this_thread::sleep_for(1ms);
    }
}

std::vector<std::string> Sound::take_news() {
    if (live_ && output()->state() == AudioOutput::State::gone &&
        !std::exchange(loss_told_, true)) {
        news_.push_back(output()->describe() + " takes no more sound");
    }
    if (live_ && output()->underruns() > underruns_told_ && now() > underruns_told_at_ + 5s) {
        underruns_told_ = output()->underruns();
        underruns_told_at_ = now();
        news_.push_back(fmt::format(
            "the sound broke up on {} ({} so far){}", output()->describe(),
            count_of(underruns_told_, "underrun"),
            output()->describe().starts_with("alsa") ? "; a larger --latency would help" : ""));
    }
    if (rack_) {
        std::ranges::move(take_faults(*rack_), std::back_inserter(news_));
    }
    return std::exchange(news_, {});
}

bool Sound::is_ready() const noexcept {
    return !loading_ && (!live_ || output()->state() != AudioOutput::State::waiting_for_reader);
}

bool Sound::is_quiet() const noexcept {
    return !live_ || output()->state() != AudioOutput::State::running || live_->is_quiet();
}

const AudioOutput* Sound::output() const noexcept {
    return live_ ? &live_->output() : nullptr;
}

std::string Sound::general_midi() const {
    return loading_                             ? "loading the font"
           : shelf_.general_midi_name().empty() ? "chip voices"
                                                : shelf_.general_midi_name();
}

} // namespace midrow
