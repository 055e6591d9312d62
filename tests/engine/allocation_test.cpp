#include "features.hpp"
// Watches the allocator itself, so that libraries' use of the heap is seen as well as ours.
#include "drivers/fifo.hpp"
#include "midrow/engine/devices.hpp"
#include "midrow/engine/engine.hpp"
#include "songs.hpp"
#include "waiting.hpp"

#include <sys/prctl.h>

#include <cstring>

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define MIDROW_SANITIZED
#endif
#endif

namespace {

std::atomic<bool> watching = false;
std::atomic<int> allocations = 0;
std::atomic<int> frees = 0;

void count_if_real_time(std::atomic<int>& count) noexcept {
    std::array<char, 16> name{};
    if (watching && prctl(PR_GET_NAME, name.data()) == 0 &&
        (std::strcmp(name.data(), "midrow-tick") == 0 ||
         std::strcmp(name.data(), "midrow-audio") == 0)) {
        ++count;
    }
}

} // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
extern "C" {
#if defined(MIDROW_SANITIZED) || defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)

// A sanitizer owns malloc, and calls these.
void __sanitizer_malloc_hook(const volatile void* /*block*/, std::size_t /*size*/) {
    count_if_real_time(allocations);
}
void __sanitizer_free_hook(const volatile void* /*block*/) {
    count_if_real_time(frees);
}

#else

void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* block, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void* block);

void* malloc(std::size_t size) noexcept {
    count_if_real_time(allocations);
    return __libc_malloc(size);
}
void* calloc(std::size_t count, std::size_t size) noexcept {
    count_if_real_time(allocations);
    return __libc_calloc(count, size);
}
void* realloc(void* block, std::size_t size) noexcept {
    count_if_real_time(allocations);
    return __libc_realloc(block, size);
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
    count_if_real_time(allocations);
    return __libc_memalign(alignment, size);
}
void free(void* block) noexcept {
    count_if_real_time(frees);
    __libc_free(block);
}

#endif
}
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)

namespace midrow::test {
namespace {

using namespace std::chrono_literals;
using Driver = DriverSpec::Driver;

struct Watch {
    Watch() {
        allocations = frees = 0;
        watching = true;
    }
    ~Watch() { watching = false; }
};

/// 64 tracks at 250 BPM and speed 1, with a first pattern of effects and lane events.
Song busy_song() {
    Song song = song_of("00 | C-5 01 64 047 | C-4 02 64 448 | C-3 03 64 E92\n"
                        "01 | E-5 01 .. 310 | --- .. .. A04 | --- .. .. Z40\n"
                        "02 | G-5 01 .. G20 | OFF .. .. Q10 | D-3 03 64 D00",
                        "00.00 sysex 1 F0 7E 7F 09 01 F7\n"
                        "00.00 sysex 2 F0 7E 7F 09 01 F7\n"
                        "00.80 control 1:1 64 127\n"
                        "01.00 tempo 250\n"
                        "01.40 lyric \"Longer than any string's own small buffer\"");
    Pattern dense(16, 64);
    dense.speed = 1;
    for (int cell = 0; cell < 16 * 64; ++cell) {
        dense.set_cell(cell / 64, cell % 64,
                       {.note = static_cast<std::uint8_t>(cell % 101),
                        .instrument = static_cast<std::uint8_t>(1 + cell % 3)});
    }
    song.bpm = 250;
    song.instruments[0].program = 5;
    song.patterns.push_back(std::make_shared<const Pattern>(dense));
    song.orders = {0, 1};
    return song;
}

TEST_CASE("the tick thread neither allocates nor frees") {
    Fifo synth;
    const Fifo keyboard;
    Song song = busy_song();
    SUBCASE("in Midrow's style") {}
    SUBCASE("in another tracker's") {
        song.rules = rules_of(Tracker::impulse_tracker);
    }
    // An ALSA port that is connected to nothing. The guest of test_alsa.py always has a sequencer.
    const DriverSpec second{find_devices().alsa_lack.empty() ? Driver::alsa : Driver::null};
    const Watch watch;
    std::optional<Engine> engine(std::in_place, Outputs({{Driver::raw, synth.path()}, second}),
                                 shared(song),
                                 std::vector<DriverSpec>{{Driver::raw, keyboard.path()}});
    MESSAGE("with ", engine->describe_port(1));
    engine->report_rows();
    engine->set_metronome(true);
    engine->set_thru(1);
    engine->play({.request = {.repeat = PlayRequest::Repeat::song}, .sends_clock = true});

    std::size_t rows = 0;
    REQUIRE(eventually([&] {
        if (const std::size_t more = engine->take_rows().size(); more > 0) {
            rows += more;
            engine->set_song(shared(with_cell(song, 2, 3, note_name(rows % 128) + " 01 64")));
            engine->touch({midi::note_on(0, 40, 90), 5ms}, 3);
            keyboard.put("90 30 50 B0 40 7F 90 30 00");
            engine->direct(
                {{.pacing = {Pacing::Motion::paused}}, {now() + 20ms, {}, Fade{now(), 1h}}});
            engine->set_balance({TrackSet(rows % 2)});
            engine->set_detours({.jump = {{static_cast<int>(rows), Position{1, 2}, Boundary::row}}},
                                TrackSet());
        }
        return !synth.take_bytes().empty() && rows > 40;
    }));
    REQUIRE(eventually([&] { return engine->is_stalled(0); }));
    synth.unplug();
    REQUIRE(eventually([&] { return engine->is_away(0); }));
    synth.plug();
    REQUIRE(eventually([&] { return !synth.take_bytes().empty() && !engine->is_away(0); }));
    engine->lift_hands();
    engine->stop();
    engine->panic();
    engine->play({.request = {.from = {1, 4}}, .tempo_scale = 4, .count_in_bars = 1});
    REQUIRE(eventually([&] { return !engine->playing(); }));

    // The C++ library frees a thread's own record on that thread as it ends.
    CHECK(frees == 0);
    engine.reset();
    CHECK(allocations == 0);
}

/// `busy_song` on a font, a chip and a sampler, with every send in use.
Song built_in_song(int variation, Tracker style, bool has_rack) {
    Song song = busy_song();
    song.rules = rules_of(style);
    const Zone zone{.sample = Sample{.values = std::vector<float>(900, 0.1F)},
                    .loop = LoopKind::ping_pong};
    song.orders = {0, 1, 1, 1};
    song.instruments[0].program = variation % 128;
    song.instruments[1].voice = Instrument::Voice::chip;
    song.instruments[1].chip = Chip{.cutoff = variation % 128};
    song.instruments[1].strip = {.echo = 30, .reverb = 30};
    song.instruments[2].voice = Instrument::Voice::sampler;
    song.instruments[2].sampler = Sampler{.zones = {zone}, .new_note = Sampler::NewNote::go_on};
    if (has_rack) {
        Patch patch;
        patch.mode = static_cast<Patch::Mode>(variation / 4 % 3);
        patch.voices = 4;
        auto& modules = patch.graphs[0].modules;
        modules.pop_back();
        for (const char* line : {"s sample", "d delay in=amp+s+d*0.1 time=9",
                                 "p plugin ladspa:1048 in=d", "out output in=p"}) {
            modules.push_back(parse_module(split_words(line)));
        }
        modules[0].settings = {{"pitch", variation % 2 * 1.0}};
        song.instruments[2].voice = Instrument::Voice::patch;
        song.instruments[2].patch = patch;
        song.mix.effects = song.instruments[0].effects =
            std::vector<Insert>(variation % 3, {"ladspa:1049"});
    }
    return song;
}

TEST_CASE("the audio thread neither allocates nor frees") {
    Fifo speaker;
    DriverSpec audio{Driver::raw, speaker.path()};
    Tracker style = Tracker::midrow;
    bool has_rack = false;
    SUBCASE("raw") {}
    SUBCASE("with a patch and plugins that keep changing") {
        has_rack = true;
    }
    SUBCASE("in another tracker's style") {
        style = Tracker::impulse_tracker;
    }
    SUBCASE("ALSA") {
        audio = {Driver::alsa, "file:'" + speaker.path() + "',raw"};
    }
    std::atomic<bool> sounded = false;
    // It outlasts the engine, because ALSA's file plugin blocks on a full pipe.
    const std::jthread listener([&](const std::stop_token& stop) {
        for (; !stop.stop_requested(); std::this_thread::sleep_for(1ms)) {
            sounded = speaker.take_bytes().find_first_not_of('\0') != std::string::npos || sounded;
        }
    });
    const Watch watch;
    // A full pool of voices is slow work for a sanitized build.
    std::optional<Engine> engine(std::in_place, Outputs({{Driver::null}}, audio.driver),
                                 shared(built_in_song(0, style, has_rack)),
                                 std::vector<DriverSpec>{},
                                 SoundOptions{.spec = audio, .rate = AudioRequest::lowest_rate});
    REQUIRE(eventually([&] { return engine->take_news().empty() && engine->sound().is_ready(); }));
    REQUIRE((lacks_fluidsynth() || engine->sound().general_midi() != "chip voices"));
    engine->report_rows();
    engine->set_metronome(true);
    // Once through, or a slow build's backlog would grow for as long as it was behind.
    engine->play({});

    int rows = 0;
    REQUIRE(eventually([&] {
        if (const auto more = std::ssize(engine->take_rows()); more > 0) {
            rows += static_cast<int>(more);
            engine->set_song(shared(built_in_song(rows, style, has_rack)));
            engine->touch({midi::note_on(0, 40, 90), 5ms}, 1 + rows % 3);
        }
        return sounded && rows > 40;
    }));
    engine->stop();
    engine->panic();
    REQUIRE(eventually([&] { return engine->sound().is_quiet(); }));
    CHECK(frees == 0);
    CHECK(allocations == 0);
}

TEST_CASE("the watch on the tick thread sees an output that allocates") {
    struct Hoarder final : MidiOutput {
        bool send(int /*port*/, midi::Message message, Instant /*due*/) noexcept override {
            hoard.push_back(message);
            return true;
        }
        bool send_bytes(int /*port*/, std::string_view /*bytes*/,
                        Instant /*due*/) noexcept override {
            return true;
        }
        std::optional<Instant> flush(Instant /*time*/) noexcept override { return std::nullopt; }
        [[nodiscard]] Instant lead() const noexcept override { return {}; }
        [[nodiscard]] std::string describe(int /*port*/) const override { return "hoarder"; }

        std::vector<midi::Message> hoard;
    };
    const Watch watch;
    Engine engine(Outputs(std::make_unique<Hoarder>()), shared({}));
    engine.panic();
    CHECK(eventually([] { return allocations > 0 && frees > 0; }));
}

} // namespace
} // namespace midrow::test
