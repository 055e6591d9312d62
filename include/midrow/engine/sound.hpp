#pragma once

#include "midrow/drivers/wakeup.hpp"
#include "midrow/engine/sound_feed.hpp"
#include "midrow/engine/sound_options.hpp"

#include <set>
#include <thread>

namespace midrow {

class LiveSound;

/// Looks after the built-in sound: opens the audio output when a song needs it, and loads fonts
/// on a thread of their own. For the engine's caller.
class Sound {
public:
    /// Throws if a driver that was named fails.
    Sound(SoundOptions options, const SongPtr& song, const Bell& bell);
    ~Sound();

    [[nodiscard]] SoundFeed& feed() noexcept { return feed_; }
    /// Cheap if nothing has changed. It also takes up the fonts that have been loaded.
    void serve(const SongPtr& song, StandIns stand_ins, const std::filesystem::path& song_folder);
    void set_soundfont(std::string name) { options_.soundfont = std::move(name); }
    /// Makes the next `serve` try again for an output that failed or went.
    void retry();
    /// Waits for a font that is about to be loaded, but not for a large one.
    void wait_briefly() const;

    [[nodiscard]] std::vector<std::string> take_news();
    /// False while a font loads or a FIFO has no reader.
    [[nodiscard]] bool is_ready() const noexcept;
    [[nodiscard]] bool is_quiet() const noexcept;
    /// Null if none is open.
    [[nodiscard]] const AudioOutput* output() const noexcept;
    /// Why there is no output, if one was wanted.
    [[nodiscard]] const std::string& lack() const noexcept { return lack_; }
    /// What plays General MIDI: a font's name, or "chip voices".
    [[nodiscard]] std::string general_midi() const;
    [[nodiscard]] const SoundOptions& options() const noexcept { return options_; }
    [[nodiscard]] StandIns stand_ins() const noexcept { return stand_ins_; }

private:
    struct Stock {
        std::vector<FontShelf::Need> needs;
        FontSearch search;

        bool operator==(const Stock&) const = default;
    };
    struct Loading;

    [[nodiscard]] std::unique_ptr<AudioOutput> open_output() const;
    void open(const SongPtr& song);
    void keep_output(const SongPtr& song, bool needed);
    [[nodiscard]] bool keep_fonts(const Stock& wanted);
    [[nodiscard]] Kit kit_for(const SongPtr& song, int rate);

    SoundOptions options_;
    const Bell& bell_;
    SoundFeed feed_;
    SongPtr song_;
    StandIns stand_ins_;
    int channels_asked_ = 0;
    int channels_warned_ = 0;
    std::string lack_;
    std::vector<std::string> news_;
    int underruns_told_ = 0;
    Instant underruns_told_at_{};
    bool loss_told_ = false;

    FontShelf shelf_{0, false};
    Stock stock_;
    RackPtr rack_;
    std::set<std::string> told_of_rack_;
    std::unique_ptr<Loading> loading_;
    std::unique_ptr<LiveSound> live_;
};

} // namespace midrow
