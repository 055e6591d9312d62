"""Basic Tracker songs through the real binary, made and checked by an independent codec."""
import json

import numpy as np

import bscm_files
from bscm_files import STOP, cell
from sounds import pitch, read_wav, voiced
from support import Case, needs

A4 = 57
EFFECTS = ("D04 D3F E10 F01 FFF G0D H46 U46 I21 J43 K02 L02 M80 N01 P04 Q03 Q93 R46 V80 W01 X20 "
           "Y46 S83 SC3 S90 S92 A06 T50 S62 SE1").split()


class BasicTracker(Case):
    def render(self, pattern):
        """Rows of a quarter of a second, each as its own array."""
        self.write("song", bscm_files.write([pattern], tempo=60))
        self.midrow("render", "song", "song.wav", "--tail", 0, "--force")
        return read_wav(self.folder / "song.wav").reshape(-1, 11025, 2)

    def convert(self, name):
        done = self.midrow("convert", name, "out.bsctrk")
        return bscm_files.read((self.folder / "out.bsctrk").read_bytes()), done.stderr

    @needs("LIBMD")
    def test_both_layouts_open_by_content(self):
        patterns = [{(0, 0): cell(48, 2), (1, 0): cell(50, 2), (2, 0): cell(52, 2)},
                    {(0, 7): cell(0, 5, 200, "T80")}]
        for layout in "AB":
            self.write("tune.dat", bscm_files.write(patterns, (1, 2), layout, "Für_Élise 🎹", "坂本"))
            info = json.loads(self.midrow("info", "tune.dat", "--json").stdout)
            self.assertEqual([info[key] for key in ("format", "title", "composer", "notes",
                                                    "seconds", "tracks", "warnings")],
                             ["bsctrk", "Für_Élise 🎹", "坂本", 4, 7.5 + 3.75, 8, []])
            self.assertEqual(set(info["instrument_voices"]), {"chip"})

    @needs("SNDFILE")
    def test_pitch_volume_pan_and_length_of_a_render(self):
        rows = self.render({(0, 0): cell(A4, 1), (1, 0): cell(A4 + 12, 1, 128),
                            (2, 0): cell(A4, 1), (3, 0): cell(effect="F3C"),
                            (5, 0): cell(A4, 0), (6, 0): cell(107, 6, 255, "X00"),
                            (7, 0): cell(STOP), (8, 0): cell(effect="C00")})
        self.assertEqual(len(rows), 9)
        for row, hertz in {0: 440, 1: 880, 2: 440, 4: 440 * 1.1 ** 7, 6: 79}.items():
            self.assertAlmostEqual(pitch(rows[row, :, 0]), hertz, delta=1)
        levels = np.abs(rows[:, 2000:]).max(axis=1)
        np.testing.assert_allclose(levels[[1, 2, 5, 7]] / levels[0],
                                   [[.5, .5], [.5, .5], [0, 0], [0, 0]], atol=.01)
        self.assertLess(levels[6, 1], levels[6, 0] / 100)

    @needs("LIBMD")
    def test_every_effect_and_the_form_survive_a_round_trip(self):
        effects = {(row, 0): cell(40 + row, 1 + row % 10, 200, effect)
                   for row, effect in enumerate(EFFECTS)}
        form = {(0, 0): cell(effect="SB0"), (1, 1): cell(STOP), (2, 1): cell(48, 3, 255),
                (3, 0): cell(effect="SB2"), (8, 2): cell(effect="C04"), (9, 3): cell(60, 4, 64)}
        song = {"patterns": [form, {(5, 5): cell(30, 1, 2)}, effects, {(9, 7): cell(effect="B01")}],
                "orders": (3, 1, 1, 4), "title": "Çà et là", "author": "Me", "speed": 5,
                "tempo": 77}
        # These two go on with the last note, and so have its instrument.
        for row, effect in enumerate(EFFECTS):
            if effect[0] in "GL":
                effects[row, 0] = cell(40 + row, effects[row - 1, 0][1], 200, effect)
        self.write("in.bsctrk", bscm_files.write(**song))
        self.assertEqual(self.midrow("convert", "in.bsctrk", "song.midrow").stderr, "")
        self.assertEqual(self.convert("song.midrow"), (song, ""))

    @needs("LIBMD")
    def test_losses_are_reported_once_on_opening(self):
        self.write("song", bscm_files.write([{(0, 1): cell(A4, 1, None, "S93"),
                                              (1, 1): cell(effect="O10"),
                                              (2, 1): cell(effect="SD1")}], (1, 1, 1)))
        report, = self.midrow("convert", "song", "song.midrow").stderr.splitlines()
        self.assertRegex(report, "not carried over: 1 FM command .*; 2 effects with no use")
        self.assertEqual(self.midrow("info", "song.midrow").stderr, "")

    @needs("LIBMD")
    def test_an_export_lists_what_it_leaves_behind(self):
        self.write("song.midrow", voiced("00 | C-5 01 40 Z10\n21 | C-0", rows=64))
        song, report = self.convert("song.midrow")
        self.assertEqual((song["orders"], song["speed"], song["tempo"]), ((1, 2), 6, 125))
        self.assertEqual(song["patterns"], [{(0, 0): cell(48, 1, 128)}, {(1, 0): cell(0, 1, 200)}])
        self.assertRegex(report, "cannot hold: .*1 Zxx effect; 1 note outside C-1 to B-9")

    @needs("LIBMD")
    def test_a_song_that_does_not_fit_is_refused(self):
        chord = voiced("00" + " | C-5 01" * 9)
        self.write("song.midrow", chord.replace("rows", "tracks = 9\nrows"))
        self.assertIn("only 8 tracks",
                      self.midrow("convert", "song.midrow", "out.bsctrk", status=1).stderr)
        self.assertFalse((self.folder / "out.bsctrk").exists())
