"""MIDI files of every kind, made here: nothing is lost, and the song is fit to edit."""
import json
import random
import struct
import subprocess

import compare_midi
from midi_files import END, meta, midi_file, note, random_file, sysex, tempo
from round_trip import RoundTrip, metas
from support import MIDROW, needs

TEXT, NAME, LYRIC, MARKER, PORT, METER, KEY = 1, 3, 5, 6, 0x21, 0x58, 0x59


def line(keys, length=480, channel=0, start=0):
    return [event for index, key in enumerate(keys)
            for event in note(start + index * length, length, key, channel)]


def named(name, events):
    return [(0, meta(NAME, name)), *events]


def meter(beat, count, unit):
    return round(beat * 480), meta(METER, bytes([count, unit.bit_length() - 1, 24, 8]))


def performance(beat, notes=600):
    """Two hands that pay no heed to the bar, with a continuous pedal."""
    dice, events, now = random.Random(beat), [], 0
    for _ in range(notes):
        now += dice.randrange(beat // 3 + 2)
        events += note(now, dice.randrange(1, beat * 2), dice.randrange(36, 96),
                       velocity=dice.randrange(1, 128))
    return events + [(dice.randrange(now), bytes([0xB0, 64, dice.randrange(128)]))
                     for _ in range(notes * 4)]


SCALE = line([60, 62, 64, 65, 67, 69, 71, 72])


class NothingIsLost(RoundTrip):
    def test_a_played_performance_with_dense_pedal_at_any_resolution(self):
        for division in 24, 100, 384, 1000, 32767:
            with self.subTest(division):
                self.round_trip(midi_file([performance(division)], division, layout=0))

    def test_thousands_of_tempo_changes_off_the_grid(self):
        dice = random.Random(1)
        rubato = [(tick, tempo(dice.uniform(25, 220))) for tick in range(0, 100_000, 37)]
        self.round_trip(midi_file([rubato, performance(1000)], 1000))
        self.assertEqual(self.texts(self.copy, 0x51), self.texts(self.original, 0x51))

    def test_tempi_beyond_what_a_song_may_start_at(self):
        for bpm in 6, 19, 1000, 6000:
            with self.subTest(bpm):
                self.round_trip(midi_file([[(0, tempo(bpm)), *performance(1000, 100)]], 1000))

    def test_a_tempo_too_slow_to_keep_within_a_millisecond_says_so(self):
        self.write("in.mid", midi_file([[(0, tempo(4)), *performance(1000, 100)]], 1000))
        self.assertIn("moved by up to 1.2 ms", self.midrow("info", "in.mid").stderr)

    def test_smpte_time_at_each_frame_rate_where_a_tempo_moves_nothing(self):
        for frames in 24, 25, 29, 30:
            with self.subTest(frames):
                self.round_trip(midi_file([[(777, tempo(47))], performance(1000, 200)],
                                          (256 - frames) << 8 | 80))

    def test_format_2_plays_its_sequences_one_after_another(self):
        facts = self.round_trip(midi_file([SCALE, [(0, tempo(60)), *SCALE]], layout=2))
        self.assertEqual(facts["seconds"], 4 + 8)

    def test_rmid_with_other_chunks_around_the_music(self):
        music = midi_file([SCALE])
        body = b"".join(name + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)
                        for name, data in [(b"DISP", b"\1\0\0\0Tune\0"), (b"data", music),
                                           (b"LIST", b"INFO")])
        facts = self.round_trip(b"RIFF" + struct.pack("<I", len(body) + 4) + b"RMID" + body)
        self.assertEqual(facts["notes"], 8)

    def test_karaoke_words_keep_their_track_and_their_times(self):
        words = [(0, meta(TEXT, b"@TNight Bus")), (480, meta(TEXT, b"\\Last ")),
                 (960, meta(TEXT, b"/ride"))]
        facts = self.round_trip(midi_file([[(0, meta(TEXT, b"@KMIDI KARAOKE FILE"))],
                                           named(b"Words", words), SCALE]))
        self.assertEqual(facts["title"], "Night Bus")
        self.assertFalse(metas(self.original) - metas(self.copy))
        self.assertRegex(self.copy.read_bytes(), rb"(?s)Words(?:(?!MTrk).)*/ride")

    def test_names_lyrics_markers_meter_and_key(self):
        conductor = [meter(0, 3, 4), meter(6, 7, 8), (0, meta(KEY, b"\xfd\1")),
                     (1440, meta(KEY, b"\2\0")), (1440, meta(MARKER, b"Chorus")),
                     (0, meta(2, b"Free"))]
        voice = [(240, meta(LYRIC, b"'''la\r")), (480, meta(LYRIC, b"")), *SCALE]
        facts = self.round_trip(midi_file([named(b"Night Bus", conductor), named(b"Voice", voice),
                                           named(b"Tacet", [])]))
        self.assertEqual(facts["title"], "Night Bus")
        self.assertFalse(metas(self.original) - metas(self.copy))

    def test_legacy_encodings_are_decoded(self):
        self.check_names(("cp1252", "Flûte à bec “solo”"), ("cp932", "ピアノ伴奏"),
                         ("cp932", "主旋律"), ("utf-8", "Флейта"), ("utf-16", "Flöte"))

    @needs("UCHARDET")
    def test_other_scripts_are_recognised(self):
        self.check_names(("cp1251", "Партия первой скрипки и фортепиано"),
                         ("gbk", "第一小提琴和钢琴的伴奏部分"),
                         ("cp949", "첫 번째 바이올린과 피아노 반주"))

    def check_names(self, *names):
        for encoding, name in names:
            with self.subTest(encoding):
                facts = self.round_trip(midi_file([[], named(name.encode(encoding), SCALE)]))
                self.assertEqual(facts["track_names"], [name])
                self.assertEqual(self.texts(self.copy, NAME), [name.encode()])

    def test_ports_keep_their_numbers_even_when_a_track_moves_between_them(self):
        def on(port, tick=0):
            return tick, meta(PORT, bytes([port]))

        facts = self.round_trip(midi_file([
            [on(5), (0, b"\xc0\x05"), *SCALE], [on(0), (0, b"\xc0\x06"), *SCALE],
            [on(2), *note(0, 100, 40), on(5, 200), *note(200, 100, 40)]]))
        self.assertEqual(facts["ports"], 3)

    def test_sysex_whole_long_and_in_pieces(self):
        self.round_trip(midi_file([[(0, b"\xc0\x05"), (0, sysex("F07E7F0901F7")),
                                    (10, sysex("F07D" + "55" * 5000 + "F7")),
                                    (500, sysex("F07D01")), (600, sysex("F702F7")), *SCALE]]))
        self.assertIn(sysex("F702F7"), self.copy.read_bytes())

    def test_notes_on_one_key_that_overlap_touch_have_no_length_or_never_end(self):
        self.round_trip(midi_file([[*note(0, 960, 60), *note(240, 240, 60), *note(240, 960, 60),
                                    *note(1200, 0, 60), *note(1200, 100, 60),
                                    note(0, 0, 70)[0], note(50, 0, 71)[1], *note(3000, 9, 72)]]))

    def test_more_parts_and_programs_than_a_song_has_tracks_and_instruments(self):
        self.round_trip(midi_file([note(index * 50, 2000, index % 128, index % 16)
                                   for index in range(300)]))
        self.round_trip(midi_file([[event for index in range(128) for event in [
            (index * 480, bytes([0xC0 | channel, index])), *note(index * 480, 99, 60, channel)]]
            for channel in range(3)]))

    def test_files_made_at_random(self):
        for seed in *range(40), 1182, 1444:  # these two have tiny notes at a bar line
            with self.subTest(seed):
                self.round_trip(random_file(seed))


class Damage(RoundTrip):
    def recovered(self, contents):
        self.write("in.mid", contents)
        done = self.midrow("info", "in.mid", "--json")
        self.assertIn("warning: in.mid: ", done.stderr)
        return json.loads(done.stdout)["notes"]

    def test_a_damaged_file_gives_what_it_holds_with_a_warning(self):
        whole = midi_file([SCALE, line([36, 38], channel=9)])
        second = whole.rindex(b"MTrk")
        for damage, contents, notes in [
                ("cut in a track", whole[:-8], 10),
                ("cut between tracks", whole[:second], 8),
                ("length too long", whole[:18] + b"\x7f\xff\xff\xff" + whole[22:], 10),
                ("length too short", whole[:18] + b"\0\0\0\x09" + whole[22:], 10),
                ("junk between tracks", whole[:second] + b"\0\1\2" + whole[second:], 10),
                ("no end", whole.replace(END, b"\xb0\7\x64"), 10),
                ("velocity above 127", whole.replace(b"\x3e\x64", b"\x3e\xc8"), 10)]:
            with self.subTest(damage):
                self.assertEqual(self.recovered(contents), notes)

    def test_a_header_beyond_use_is_refused(self):
        for contents in midi_file([SCALE])[:11], midi_file([SCALE], division=0):
            self.write("in.mid", contents)
            self.assertRegex(self.midrow("info", "in.mid", status=1).stderr, "in.mid: .*header")

    def test_whatever_opens_after_random_damage_can_be_saved_and_opened_again(self):
        whole = midi_file([[meter(0, 3, 4), (9, tempo(90)), (0, meta(KEY, b"\1\0"))],
                           named(b"Lead", [(0, sysex("F07E7F0901F7")), (0, b"\xc0\5"), *SCALE])])
        opened = 0
        for seed in range(60):
            dice, damaged = random.Random(seed), bytearray(whole)
            for _ in range(3):
                damaged[dice.randrange(8, len(whole))] = dice.randrange(256)
            self.write("in.mid", damaged)
            with self.subTest(seed):
                done = subprocess.run([MIDROW, "convert", "in.mid", "song.midrow", "--force"],
                                      cwd=self.folder, capture_output=True)
                if done.returncode == 0:
                    opened += 1
                    self.midrow("convert", "song.midrow", "copy.mid", "--force")
                    compare_midi.read_file(self.folder / "copy.mid")
                else:
                    self.assertRegex(done.stderr, b"^midrow: in.mid: ")
        self.assertGreater(opened, 40)


class FitToEdit(RoundTrip):
    def test_every_note_is_a_cell(self):
        self.round_trip(midi_file([performance(480)]))
        self.assertEqual(len(self.note_cells()), 600)

    def test_patterns_start_on_bar_lines_through_a_pickup_and_changes_of_meter(self):
        bars = [(1, 4)] + [(3, 4)] * 9 + [(7, 8)] * 5 + [(5, 16)] * 3 + [(4, 4)] * 9
        lines, conductor = [0.0], []
        for before, (count, unit) in zip([None, *bars], bars):
            if before != (count, unit):
                conductor.append(meter(lines[-1], count, unit))
            lines.append(lines[-1] + 4 * count / unit)
        self.round_trip(midi_file([conductor, line([60] * int(lines[-1]))]))
        self.assertGreater(len(self.pattern_starts()), 5)
        self.assertLessEqual(set(self.pattern_starts()), set(lines))

    def test_a_one_voice_part_stays_in_one_track_however_quick_or_legato(self):
        keys = [60, 62, 64, 65] * 12
        legato = [event for index, key in enumerate(keys) for event in note(index * 240, 260, key)]
        for name, part in [("triplets", line(keys, 160)), ("a run", line(keys, 30)),
                           ("legato", legato),
                           ("a grace note", [*note(0, 25, 59), *line(keys, start=25)])]:
            with self.subTest(name):
                self.assertEqual(self.round_trip(midi_file([part]))["tracks"], 1)

    def test_chords_spread_over_neighbouring_tracks_that_carry_the_name_of_their_part(self):
        chords = line([60, 62]) + line([64, 65]) + line([67, 69])
        facts = self.round_trip(midi_file([[], named(b"Flute", line([72, 74], channel=1)),
                                           named(b"Piano", chords),
                                           named(b"Bass", line([36, 38], channel=2))]))
        self.assertEqual(facts["track_names"], ["Flute", "Piano", "Piano", "Piano", "Bass"])
        self.assertEqual(facts["instrument_names"], ["Flute", "Piano", "Bass"])

    def test_identical_patterns_are_shared_even_the_first(self):
        verse, chorus = [60, 62, 64, 65] * 4, [67, 69, 71, 72] * 4
        setup = [(0, tempo(100)), (0, b"\xc0\5"), (0, b"\xb0\7\x50"), meter(0, 4, 4)]
        self.round_trip(midi_file([setup + line(verse + chorus + verse + chorus)]))
        self.assertIn("orders = [0, 1, 0, 1]", self.song.read_text())

    def test_an_edited_cell_changes_that_note_alone(self):
        self.round_trip(midi_file([SCALE]))
        self.song.write_text(self.song.read_text().replace("E-5", "D#5"))
        self.midrow("convert", self.song, self.copy, "--force")
        minor = self.write("minor.mid", midi_file([line([60, 62, 63, 65, 67, 69, 71, 72])]))
        self.assertEqual(compare_midi.read_file(self.copy), compare_midi.read_file(minor))
