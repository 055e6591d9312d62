"""`midrow wave`, judged by the sound of the files that it writes."""
import json
import re
import resource
import struct
import subprocess

import numpy as np

from sounds import pitch, read_wav, voiced
from support import MIDROW, ROOT, needs
from terminal import EditorCase
from tones import (RATE, largest_step, level, sustained_tones, tone, wav_bytes, wav_chunks,
                   wav_values)

FILE = "a.instrument"


@needs("SNDFILE")
class WaveCase(EditorCase):
    def wave(self, operation, *arguments, status=0):
        return self.midrow("wave", operation, FILE, *arguments, status=status)

    def make(self, values, name="tone.wav", **options):
        self.write(name, wav_bytes(values, **options))
        self.wave("create", name, "--force")

    def zones(self, *keys, file=FILE):
        zones = json.loads(self.midrow("wave", "info", file, "--json").stdout)["zones"]
        return [tuple(zone[key] for key in keys) for zone in zones]

    def sound(self, zone=1, file=FILE):
        self.midrow("wave", "export", file, "out.wav", "--force", "--zone", zone)
        return wav_values((self.folder / "out.wav").read_bytes())

    def played(self, cells, file=FILE, rows=16):
        self.write("song.midrow", voiced(cells, "volume = 127", rows=rows))
        self.midrow("edit", "song.midrow", "-c", f"instrument-load {file}")
        self.midrow("render", "song.midrow", "song.wav", "--force", "--tail", 0)
        return read_wav(self.folder / "song.wav")


class Zones(WaveCase):
    def test_the_note_comes_from_the_option_the_metadata_the_name_or_the_pitch(self):
        self.wave("create")
        for name, root, options in (("a C2.wav", 50, ["--note", "E-7"]), ("b C2.wav", 50, []),
                                    ("c C2.wav", None, []), ("take 12.wav", None, [])):
            self.write(name, wav_bytes(tone(445, 0.3), root=root))
            self.wave("add", name, *options)
        self.assertEqual(self.zones("root", "tune", "low_key", "high_key"),
                         [(88, 0, 79, 127), (50, 0, 44, 59), (36, 0, 0, 43), (69, -20, 60, 78)])
        self.assertEqual(pitch(self.played("00 | A-5 01")[:, 0]), 440)
        self.wave("export", "out.mp3", status=2)
        take = self.write("take.wav", "a take")
        self.midrow("wave", "create", take, "--force", status=2)
        self.assertEqual(take.read_text(), "a take")
        self.wave("remove", status=2)
        self.wave("remove", "--note", "A4")
        self.assertEqual(self.zones("low_key", "high_key"), [(70, 127), (44, 69), (0, 43)])

    def test_velocity_layers_share_the_keys_apart(self):
        self.make(tone(440, 0.1))
        self.wave("set", "high_velocity=63", "--name", "Keys \x1b[2J")
        self.wave("add", "tone.wav", "--note", 40, "--low-velocity", 64)
        self.assertEqual(self.zones("low_key", "high_key"), [(0, 127), (0, 127)])
        self.assertIn("Keys ^[[2J", self.wave("info").stdout)

    def test_a_failure_leaves_the_file_as_it_was(self):
        self.make(tone(440))
        self.write("low.wav", wav_bytes(np.zeros(800), rate=8000))
        self.wave("add", "low.wav")
        before = (self.folder / FILE).read_bytes()
        for status, *words in ((1, "lowpass", "--cutoff", 5000), (1, "loop"), (1, "create"),
                               (1, "add", "tone.wav", FILE + ".gone"), (1, "clip", "--zone", 3),
                               (1, "set", "--loop-end", 5000), (2, "set", "colour=red"),
                               (2, "add", "tone.wav", "--note", "H-5"), (2, "set"),
                               (2, "normalize", "--peak", "nan"), (2, "resample", "--rate", 0)):
            self.assertEqual(self.wave(*words, status=status).stdout, "")
        full = subprocess.run(
            [MIDROW, "wave", "normalize", FILE], cwd=self.folder, capture_output=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
        self.assertEqual(full.returncode, 1)
        self.assertEqual((self.folder / FILE).read_bytes(), before)

    def test_a_song_is_not_taken_for_an_instrument(self):
        self.write(FILE, voiced("00 | C-5 01"))
        self.assertIn("is a song", self.wave("set", "name=x", status=1).stderr)

    def test_the_man_page_has_every_operation_and_option(self):
        done = subprocess.run(["groff", "-t", "-man", "-ww", "-Tascii", "-P-cbou", "-rHY=0",
                               ROOT / "man/midrow-wave.1"], capture_output=True, text=True)
        self.assertEqual(done.stderr, "")
        operations = re.findall(r"^  ([a-z]+)", self.midrow("wave", "--help").stdout, re.M)
        self.assertIn("loop", operations)
        for operation in operations:
            self.assertIn(f"\n   {operation} ", done.stdout.replace("highpass, ", "highpass \n   "))
            usage = self.midrow("wave", operation, "--help").stdout
            for option in re.findall(r"--([a-z][a-z-]+)", usage):
                self.assertIn(option, done.stdout + "help")


class Edits(WaveCase):
    def test_export_gives_back_every_bit_and_the_mapping(self):
        noise = np.random.default_rng(1).uniform(-1, 0.99, (500, 6))
        for bits, channels in ((16, 1), (24, 2), (32, 2), (24, 6)):
            self.make(noise[:, :channels], bits=bits, root=50, loop=(100, 299))
            self.sound()
            ours, theirs = (wav_chunks((self.folder / name).read_bytes())
                            for name in ("out.wav", "tone.wav"))
            self.assertEqual(ours[b"data"], theirs[b"data"])
            self.assertEqual(struct.unpack("<12xI28xII8x", ours[b"smpl"]), (50, 100, 299))
        self.wave("export", "out.wav", status=1)
        self.wave("export", "out.flac")
        self.wave("add", "out.flac")
        np.testing.assert_array_equal(self.sound(2), self.sound(1))

    def test_clip_cuts_only_silence_and_moves_the_loop(self):
        hiss = np.random.default_rng(1).normal(0, 1e-4, 10000)
        self.make(np.concatenate([hiss, tone(441, 0.5), hiss]), root=69, loop=(15000, 15999))
        before = self.sound()
        self.wave("clip")
        (start, end, frames), = self.zones("loop_start", "loop_end", "frames")
        self.assertEqual(end - start, 1000)
        self.assertAlmostEqual(frames, 22050, delta=260)
        np.testing.assert_array_equal(self.sound()[start - 4999:][:22049], before[10001:32050])
        self.assertIn("no silence", self.wave("clip").stdout)

    def test_normalize_takes_one_zone_each_zone_or_all_together(self):
        self.make(tone(440, 0.1) / 2)
        self.write("soft.wav", wav_bytes(tone(220, 0.1) / 8))
        self.wave("add", "soft.wav")
        for options, peaks in ((["--together"], [1, 0.25]),
                               (["--note", 50, "--peak", -6], [1, 0.5]), ([], [1, 1])):
            self.wave("normalize", *options)
            np.testing.assert_allclose(np.ravel(self.zones("peak")), peaks, atol=0.002)
        self.assertEqual(self.zones("encoding"), [("pcm",)] * 2)

    def test_the_filters_are_butterworth(self):
        for operation, order, hertz, wanted in (
                ("lowpass", 4, 500, -3.01), ("lowpass", 4, 1000, -24.1), ("lowpass", 3, 100, 0),
                ("highpass", 4, 250, -24.1), ("highpass", 5, 500, -3.01), ("highpass", 1, 50, -20)):
            self.make(tone(hertz, 0.4))
            self.wave(operation, "--cutoff", 500, "--order", order)
            self.assertAlmostEqual(level(self.sound()[8820:]) - level(tone(hertz)), wanted,
                                   delta=0.1)

    @needs("SOXR")
    def test_resampling_keeps_the_pitch_and_does_not_alias(self):
        self.make(tone(1000) / 2 + tone(15000) / 2, bits=24)
        self.wave("resample", "--rate", 22050)
        self.assertEqual(self.zones("rate", "frames"), [(22050, 22050)])
        error = self.sound()[:, 0] - tone(1000, rate=22050) / 2
        self.assertLess(level(error[1000:-1000]), -110)

    @needs("SOXR")
    def test_a_single_cycle_stays_pure_and_in_tune(self):
        for operation in (["resample", "--rate", 32000], ["lowpass", 600], ["highpass", 300]):
            self.make(np.sin(np.arange(100) * np.pi / 50 + 1) / 2, root=69, loop=(0, 99))
            self.wave(*operation)
            powers = np.abs(np.fft.rfft(self.sound()[:, 0])) ** 2
            self.assertLess(powers[2:].sum() / powers[1], 1e-8)
            self.assertEqual(pitch(self.played("00 | A-5 01")[:, 0]), 441)

    def test_compress_stores_vorbis_of_the_same_length(self):
        self.make(sustained_tones(220)["stereo"], root=57, loop=(20000, 39999))
        before, size = self.sound(), (self.folder / FILE).stat().st_size
        self.wave("compress")
        self.assertLess((self.folder / FILE).stat().st_size, size / 3)
        self.assertEqual(self.zones("encoding", "frames", "loop_start", "loop_end"),
                         [("vorbis", len(before), 20000, 40000)])
        self.assertLess(level(self.sound() - before), level(before) - 25)
        self.assertEqual(pitch(self.played("00 | A-4 01")[:20000, 0]), 220)
        self.assertIn("ogg = '''\nT2dnU", (self.folder / "song.midrow").read_text())
        self.wave("export", "out.ogg")
        self.wave("add", "out.ogg")
        self.assertEqual(len(set(self.zones("encoding", "bytes"))), 1)
        self.assertIn("no longer compressed", self.wave("normalize").stdout)

    def test_compress_leaves_a_seam_as_it_was(self):
        self.make(sustained_tones(41.3)["stereo"])
        self.wave("loop")
        (start, end), = self.zones("loop_start", "loop_end")
        before = self.sound()
        self.wave("compress", "--quality", 0)
        after = self.sound()
        self.assertGreater(np.abs(after - before)[start:end].max(), 1e-3)
        np.testing.assert_allclose(after[start] - after[end - 1], before[start] - before[end - 1],
                                   atol=1e-6)


class Loops(WaveCase):
    def test_a_found_loop_has_no_step_larger_than_the_tones_own(self):
        for kind, values in sustained_tones(233.7).items():
            with self.subTest(kind):
                self.make(values, bits=24, root=58)
                before = self.sound()
                self.wave("loop")
                (start, end), = self.zones("loop_start", "loop_end")
                after = self.sound()
                self.assertTrue(0.05 * RATE < start < end - 0.1 * RATE < 1.3 * RATE, (start, end))
                np.testing.assert_array_equal(after[:start], before[:start])
                heard = np.concatenate([after[:end], after[start:]])
                self.assertLessEqual((largest_step(heard) / largest_step(before)).max(), 1)
                self.assertAlmostEqual(level(after[end - 1887:end]),
                                       level(after[start - 1887:start]), delta=1)

    def test_a_held_note_goes_on_without_a_click(self):
        self.make(sustained_tones(233.7)["vibrato"], root=58)
        plain = self.played("00 | A#4 01")
        self.wave("loop")
        held = self.played("00 | A#4 01", rows=40)[RATE:4 * RATE]
        self.assertGreater(level(held[-RATE:]), level(plain[RATE // 2:RATE]) - 1)
        # A click shows most in the highest frequencies.
        self.assertLess(np.abs(np.diff(held, 3, axis=0)).max(),
                        1.2 * np.abs(np.diff(plain[:RATE], 3, axis=0)).max())

    def test_a_loop_can_be_bounded_and_leave_the_sound_alone(self):
        self.make(sustained_tones(440)["noisy"])
        before = self.sound()
        self.wave("loop", "--crossfade", 0, "--from", 0.2, "--to", 1, "--min-length", 0.6,
                  "--sustain")
        (start, end, seam), = self.zones("sustain_start", "sustain_end", "seam")
        self.assertTrue(0.2 * RATE <= start <= end - 0.6 * RATE <= 0.4 * RATE, (start, end))
        self.assertLessEqual(seam, 1)
        np.testing.assert_array_equal(self.sound(), before)


@needs("SOXR")
class SamplePage(WaveCase):
    def test_the_tools_are_over_the_waveform_and_can_be_undone(self):
        self.make(np.concatenate([np.zeros(RATE), tone(440)]))
        terminal = self.start("song.midrow")
        terminal.command(f"instrument-load {FILE}")
        terminal.press("alt-f", "down")
        terminal.expect(r"2\.00 s.*-6\.0 dB")
        terminal.expect("Alt-W Wave tools  Alt-C Clip")
        terminal.press("alt-c", "alt-n", "alt-j")
        terminal.expect(r"1\.00 s.* 0\.0 dB")
        terminal.expect("loop of")
        terminal.press("alt-w")
        terminal.send("resample\r")
        terminal.expect("wave-resample: 44100")
        terminal.send("22050\r")
        terminal.expect("22050 Hz, mono")
        terminal.press(*["ctrl-z"] * 4)
        terminal.expect(r"2\.00 s.*44100 Hz.*-6\.0 dB")
        terminal.command("instrument-save a")
        terminal.expect("a.instrument exists")
