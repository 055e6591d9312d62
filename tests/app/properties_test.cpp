// What must hold after any run of commands at all.
#include "engine/stage.hpp"
#include "midrow/play/offline.hpp"
#include "random_edits.hpp"

namespace midrow::test {
namespace {

/// The keys and pedals that a notebook's lines leave down.
std::string left_down(const std::string& lines) {
    std::map<std::string, int> down;
    for (const std::string_view line : split(lines, '\n')) {
        const auto words = split(line, ' ');
        const std::string key = words.size() < 4 ? "" : fmt::format("{} {}", words[1], words[3]);
        if (words.size() == 5 && words[2] == "control" &&
            midi::cc::holds_notes(std::stoi(std::string(words[3])))) {
            down[key] = words[4] == "0" ? 0 : 1;
        } else if (!key.empty() && (words[2] == "on" || words[2] == "off")) {
            down[key] = std::max(down[key] + (words[2] == "on" ? 1 : -1), 0);
        }
    }
    std::string text;
    for (const auto& [key, count] : down) {
        text += count > 0 ? key + '\n' : "";
    }
    return text;
}

Position some_place(Dice& dice, const Song& song) {
    return song.clamp({dice.roll(song.orders.size()), dice.roll(random_rows)});
}

/// One thing that a musician, a conductor or a loose plug might do.
void disturb(Stage& stage, RandomEditor& editor) {
    Dice& dice = editor.dice;
    switch (dice.roll(12)) {
    case 0:
    case 1:
        stage.play({.request = {some_place(dice, stage.song()),
                                static_cast<PlayRequest::Repeat>(dice.roll(3))},
                    .count_in_bars = dice.roll(8) / 7,
                    .sends_clock = dice.roll(2) == 0});
        break;
    case 2:
        dice.roll(4) == 0 ? stage.player().panic(stage.time()) : stage.stop();
        break;
    case 3:
        stage.direct(
            {stage.time(),
             {.motion = static_cast<Pacing::Motion>(dice.roll(7) % 4), .rate = 0.5 + dice.roll(4)},
             dice.roll(4) == 0 ? std::optional(Fade{stage.time(), 300ms}) : std::nullopt});
        break;
    case 4:
        stage.steer({.jump = {{1 + dice.roll(1000), some_place(dice, stage.song()),
                               static_cast<Boundary>(dice.roll(4))}}});
        break;
    case 5:
        stage.player().set_balance({TrackSet(dice.roll(16)), dice.roll(3) / 2.0}, stage.time());
        break;
    case 6:
        stage.touch(midi::note_on(0, 59 + dice.roll(3), 100), 1 + dice.roll(3), 150ms);
        break;
    case 7:
        stage.notebook.is_stalled = dice.roll(3) == 0;
        stage.notebook.pluggings += stage.notebook.pluggings % 2 == 1 || dice.roll(3) == 0 ? 1 : 0;
        break;
    default:
        for (int tries = 0; tries < 5 && editor.edit().empty(); ++tries) {
        }
        stage.change(editor.song());
    }
}

std::string first_difference(const Song& one, const Song& other) {
    for (std::size_t index = 0; index < one.instruments.size(); ++index) {
        const Instrument& a = one.instruments[index];
        const Instrument& b = other.instruments.at(index);
        if (a != b) {
            return a.sampler != b.sampler ? "sampler" : a.patch != b.patch ? "patch" : "instrument";
        }
    }
    for (std::size_t index = 0; index < one.patterns.size(); ++index) {
        if (*one.patterns[index] != *other.patterns.at(index)) {
            return "pattern";
        }
    }
    return one.cues != other.cues ? "cues"
           : one.mix != other.mix ? "mix"
           : one != other         ? "song"
                                  : "";
}

/// Writes an offline pass as the player's is written.
struct Copyist final : Listener {
    void begin(const Event& /*event*/, TimeMap::Time time) override { now = time; }
    void send(int port, midi::Message message) override { notebook.send(port, message, now); }
    void send_bytes(int port, std::string_view bytes) override {
        notebook.send_bytes(port, bytes, now);
    }

    Notebook notebook;
    Instant now{};
};

TEST_CASE("any song saves and loads to itself") {
    std::set<std::string> tried;
    for (int seed = 0; seed < seeds(30); ++seed) {
        CAPTURE(seed);
        RandomEditor editor(seed);
        for (int step = 1; step <= 120; ++step) {
            tried.insert(editor.edit());
            if (step % 30 == 0) {
                CAPTURE(editor.history);
                const std::string text = write_song(editor.song(), FileFormat::midrow);
                const Song loaded = read_song(text, "saved").song;
                REQUIRE_EQ(write_song(loaded, FileFormat::midrow), text);
                CHECK_EQ(first_difference(loaded, editor.song()), "");
            }
        }
    }
    CHECK(tried.size() > 120);
}

TEST_CASE("any run of edits undoes to its start, step by step, and redoes to its end") {
    for (int seed = 0; seed < seeds(30); ++seed) {
        CAPTURE(seed);
        RandomEditor editor(seed + 1'000'000);
        // As text, since an edit that wrote into a shared pattern would change a copy too.
        const auto text = [&] { return write_song(editor.song(), FileFormat::midrow); };
        std::vector<std::string> stages{text()};
        for (int step = 0; step < 80; ++step) {
            if (!editor.edit().empty()) {
                stages.push_back(text());
            }
        }
        CAPTURE(editor.history);
        REQUIRE(stages.size() > 5);
        for (auto stage = stages.rbegin() + 1; stage != stages.rend(); ++stage) {
            editor.run("undo");
            REQUIRE_EQ(text(), *stage);
        }
        CHECK(!editor.document().changed());
        for (const std::string& stage : std::span(stages).subspan(1)) {
            editor.run("redo");
            REQUIRE_EQ(text(), stage);
        }
    }
}

TEST_CASE("a nested patch may be dropped from inside") {
    Desk desk;
    desk.after("patch-open inner;patch-drop");
    CHECK(desk.document().instrument().patch->graphs.size() == 1);
}

TEST_CASE("any run of transport commands and live edits ends with every note released") {
    std::size_t lines = 0;
    for (int seed = 0; seed < seeds(40); ++seed) {
        CAPTURE(seed);
        RandomEditor editor(seed);
        Stage stage(editor.song());
        stage.play(looping);
        std::string heard;
        for (int step = 0; step < 40; ++step) {
            heard += stage.until(stage.time() - stage.notebook.zero + 1ms * editor.dice.roll(400));
            disturb(stage, editor);
        }
        stage.notebook.pluggings += stage.notebook.pluggings % 2;
        stage.stop();
        heard += stage.until(stage.time() - stage.notebook.zero + 2s);
        lines += std::ranges::count(heard, '\n');
        CHECK_EQ(left_down(heard), "");
    }
    CHECK(lines > 4000);
}

TEST_CASE("any song is played live as it is exported, to the millisecond") {
    for (int seed = 0; seed < seeds(60); ++seed) {
        CAPTURE(seed);
        const Song song = random_song(seed, seed % 2 == 0);
        Copyist exported;
        play_offline(song, exported);
        Stage stage(song);
        stage.play();
        CHECK_EQ(stage.until(24h), exported.notebook.text);
    }
}

} // namespace
} // namespace midrow::test
