#pragma once

#include "midrow/drivers/midi_input.hpp"
#include "midrow/drivers/wakeup.hpp"
#include "midrow/engine/player.hpp"
#include "midrow/engine/sound.hpp"

namespace midrow {

/// What MIDI input is wanted for, apart from playing notes.
struct InputUses {
    /// A bit for each key, and then for each controller, of each channel.
    using Controls = std::bitset<2 * midi::channels * midi::keys>;

    Controls controls; ///< These run commands, and are not heard.
    bool clock = false;

    /// Empty for a message that is no key's and no controller's.
    [[nodiscard]] static std::optional<int> control_of(midi::Message message) noexcept;
    bool operator==(const InputUses&) const = default;
};

class Inputs;
class TickThread;
class Watcher;

/// Plays songs into outputs. It owns the tick thread, the built-in sound, a thread that watches
/// devices and one that reads MIDI input. Its functions are for one other thread. Ending it
/// releases every note.
class Engine {
public:
    Engine(Outputs outputs, SongPtr song, const std::vector<DriverSpec>& inputs = {},
           SoundOptions sound = {}, std::filesystem::path song_folder = {});
    ~Engine();

    /// Heard from the next row on. A change of devices stops playback first.
    /// The song's fonts are looked for in `folder`.
    void set_song(SongPtr song, const std::filesystem::path& folder = {});
    /// Empty for the system's General MIDI font.
    void set_soundfont(const std::string& name);
    void play(const Playback& playback);
    void stop();
    void panic();
    void touch(const Hands::Touch& touch, int instrument);
    /// Ends the notes that `touch` or MIDI thru began.
    void lift_hands();
    void set_metronome(bool on);
    /// The instrument that MIDI input sounds on; 0 for none.
    void set_thru(int instrument);
    void set_input_uses(const InputUses& uses);

    /// As for `Player`.
    void direct(std::vector<Gesture> gestures);
    void set_detours(const Detours& detours, std::optional<TrackSet> silenced_by_jump);
    void set_balance(const Balance& balance);
    /// Of the current song. What it does in spare time makes `play` and `set_detours` quick.
    [[nodiscard]] Rehearsal& rehearsal() noexcept { return *rehearsal_; }

    /// Readable when any of the functions below may have something new. `clear_bell` goes first.
    [[nodiscard]] int bell() const noexcept { return bell_.descriptor(); }
    void clear_bell() const noexcept { bell_.quiet(); }
    /// Rows are reported only after this.
    void report_rows();
    [[nodiscard]] std::vector<RowMark> take_rows();
    [[nodiscard]] std::vector<Incoming> take_input();
    [[nodiscard]] std::vector<std::string> take_news();
    [[nodiscard]] bool playing() const noexcept;
    /// False while a font loads, or a FIFO has no reader and would lose the song.
    [[nodiscard]] bool is_ready() const;

    [[nodiscard]] const Outputs& outputs() const noexcept { return outputs_; }
    [[nodiscard]] const Sound& sound() const noexcept { return sound_; }
    /// What `auto` chose, for gear and for the built-in voices. Empty if there was no choice to
    /// make.
    [[nodiscard]] std::string remark() const;
    [[nodiscard]] std::string describe_port(int port) const;
    [[nodiscard]] std::vector<std::string> describe_inputs() const;
    [[nodiscard]] bool is_away(int port) const noexcept {
        return outputs_.for_port(port).is_away(port);
    }
    [[nodiscard]] bool is_stalled(int port) const noexcept;
    [[nodiscard]] RealTimeRights rights() const noexcept;
    [[nodiscard]] Activity& activity() noexcept;

private:
    void serve_sound();
    [[nodiscard]] std::unique_ptr<Route> route_for(const Detours& detours,
                                                   std::optional<TrackSet> silenced_by_jump,
                                                   PlayRequest::Repeat repeat);

    Outputs outputs_;
    SongPtr song_;
    std::filesystem::path song_folder_;
    Bell bell_;
    Bell device_bell_;
    Sound sound_;
    std::unique_ptr<Rehearsal> rehearsal_;
    std::vector<std::shared_ptr<const Landing>> landings_;
    PlayRequest::Repeat repeat_ = PlayRequest::Repeat::once;
    unsigned run_ = 0;
    bool started_ = false;
    std::unique_ptr<TickThread> tick_thread_;
    std::unique_ptr<Watcher> watcher_;
    std::unique_ptr<Inputs> inputs_;
};

/// Says what is missing and how to get it, or nothing if timing is as good as it can be.
[[nodiscard]] std::string remark_on(RealTimeRights rights);

} // namespace midrow
