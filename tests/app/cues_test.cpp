#include "desk.hpp"

namespace midrow {

TEST_CASE("cues stay in playing order, and one name or place has one cue") {
    Desk desk;
    desk.after(
        "row 4; cue-add Coda; row 2; cue-add Verse; cue-tracks verse 2; row 6; cue-add VERSE;"
        "row 4; cue-add Middle eight");
    CHECK(desk.song().cues == std::vector<Cue>{{"Middle eight", {0, 4}}, {"VERSE", {0, 6}, {1}}});
    CHECK(section_at(desk.song(), {0, 1}) == Section{{}, Position{0, 4}});
    CHECK(section_at(desk.song(), {0, 7}) == Section{{0, 6}});
    desk.after("track-insert; cue-delete 1");
    CHECK(desk.song().cues == std::vector<Cue>{{"VERSE", {0, 6}, {2}}});
    CHECK(read_song(write_song(desk.song(), FileFormat::midrow), "copy").song == desk.song());
}

TEST_CASE("named tracks are muted with no edit, until an edit says otherwise") {
    Desk desk;
    const LiveMix& mix = desk.conductor.mix;
    desk.after("mute all; mute 2 off; volume 1 50");
    CHECK_FALSE(desk.document().changed());
    CHECK(mix.silenced() == 0b01);
    CHECK(mix.volume_of(0) == 50);
    desk.after("mute; track-volume 90");
    CHECK(mix.silenced() == 0);
    CHECK(mix.volume_of(0) == 90);
    desk.after("solo");
    CHECK(desk.song().track(1).mute);
    CHECK(mix.silenced() == 0b10);
    desk.after("undo");
    CHECK(mix.silenced() == 0);
}

} // namespace midrow
