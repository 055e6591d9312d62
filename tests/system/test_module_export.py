"""Exported modules, as openmpt123 plays them."""
import json
import shutil
import subprocess
import unittest

import numpy as np

from sounds import SINE, onsets, pitch, read_wav, voiced
from support import IS_SANITIZED, ROOT, SHARED, Case, needs

FORMATS = ("it", "xm")
RATE = 44100


@unittest.skipUnless(shutil.which("openmpt123"), "openmpt123 is not installed")
@needs("SNDFILE", "XMP")
class Played(Case):
    def export(self, song, extension, seconds=20):
        """Returns the sound, and leaves it in theirs.wav."""
        self.module = f"song.{extension}"
        self.warnings = self.midrow("convert", song, self.module, "--force").stderr
        subprocess.run(["openmpt123", "--quiet", "--batch", "--no-float", "--samplerate", str(RATE),
                        "--filter", "4", "--subsong", "0", "--end-time", str(seconds),
                        "--force", "--output", "theirs.wav", self.module],
                       cwd=self.folder, stdin=subprocess.DEVNULL, check=True, timeout=120)
        return read_wav(self.folder / "theirs.wav")

    def render(self, song):
        self.midrow("render", song, "ours.wav", "--force")
        return read_wav(self.folder / "ours.wav")

    def seconds(self, song):
        return json.loads(self.midrow("info", song, "--json").stdout)["seconds"]

    def check_level(self, theirs, ours, decibels):
        frames = min(len(theirs), len(ours))
        self.assertAlmostEqual(20 * np.log10(theirs[:frames].std() / ours[:frames].std()), 0,
                               delta=decibels)


class Voices(Played):
    def test_a_chip_keeps_its_pitch_its_timing_and_its_level(self):
        song = self.write("chip.midrow", voiced("00 | A-5 01 7F 04.00\n"
                                                "06 | A-1 01 7F 04.00\n"
                                                "0C | A-9 01 7F .. 40 02.00"))
        ours = self.render(song)
        for extension in FORMATS:
            with self.subTest(extension):
                theirs = self.export(song, extension)
                starts = onsets(theirs[:, 0], gap=2000)
                np.testing.assert_allclose(starts / RATE, [0, 0.72, 1.47], atol=0.006)
                np.testing.assert_allclose([pitch(theirs[start:start + RATE // 5, 0])
                                            for start in starts], [440, 27.5, 7040], 0.003, 1)
                self.check_level(theirs, ours, 1.5)

    def test_a_long_note_is_looped_with_no_click_and_no_dip(self):
        song = self.write("long.midrow", voiced("00 | C#5 01\n60 | OFF", SINE, rows=100))
        for extension in FORMATS:
            with self.subTest(extension):
                held = self.export(song, extension)[RATE:11 * RATE, 0]
                peaks = np.abs(held).reshape(-1, RATE // 50).max(axis=1)
                self.assertGreater(peaks.min(), 0.95 * peaks.max())
                self.assertLess(np.abs(np.diff(held, 2)).max(), 0.01 * peaks.max())
                self.assertLess((self.folder / self.module).stat().st_size, 250_000)

    def test_a_bend_is_followed(self):
        song = self.write("bend.midrow", voiced("00 | A-5 01\n01 | E-6 .. .. 320"))
        for extension in FORMATS:
            with self.subTest(extension):
                self.assertAlmostEqual(pitch(self.export(song, extension)[RATE // 2:, 0]), 659,
                                       delta=2)

    def test_chips_stand_in_for_a_font_that_is_missing(self):
        done = self.midrow("convert", ROOT / "songs/demo.midrow", "song.it", "--soundfont",
                           "gone.sf2")
        self.assertIn("gone.sf2 was not found; chip voices stand in", done.stderr)
        self.assertGreater(self.render("song.it").std(), 0.01)

    def test_general_midi_gets_samples_and_its_losses_are_listed(self):
        song = ROOT / "songs/demo.midrow"
        ours = self.render(song)
        for extension in FORMATS:
            with self.subTest(extension):
                self.check_level(self.export(song, extension), ours, 3)
                self.assertRegex(self.warnings, f"{self.module} cannot hold: .*8 track names")
                self.assertAlmostEqual(self.seconds(self.module), self.seconds(song), delta=0.02)


@unittest.skipUnless((SHARED / "data").is_dir(), f"the real songs are not in {SHARED}")
class RealSongs(Played):
    def check(self, name, least):
        song = SHARED / "data" / name
        if not IS_SANITIZED:
            self.render(song)
        for extension in FORMATS:
            with self.subTest(name=name, format=extension):
                self.export(song, extension)
                self.assertAlmostEqual(self.seconds(self.module), self.seconds(song), delta=0.05)
                if IS_SANITIZED:
                    self.skipTest("no score: a sanitized build takes minutes to render these")
                # The shorter file goes first, and sets how much is compared.
                score = subprocess.check_output([SHARED / "tools/compare-audio", "theirs.wav",
                                                 "ours.wav"], cwd=self.folder)
                self.assertGreaterEqual(float(score), least)

    def test_a_module_of_each_format_sounds_as_it_does_here(self):
        for name in ("ode2ptk.mod", "gd-giirm.s3m", "slumberjack.xm", "pingus-1.it"):
            self.check(f"modules/{name}", 0.90)

    def test_a_performance_sounds_as_it_does_here(self):
        self.check("midi-songs/mozart_k265_var1.mid", 0.90)
