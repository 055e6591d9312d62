"""Other trackers' songs: files that the tests write, and real ones from beside the checkout."""
import bz2
import concurrent.futures
import gzip
import io
import json
import lzma
import random
import shutil
import struct
import subprocess
import unittest
import zipfile

import numpy as np

import compare_midi
from module_files import SINE, WRITERS, Envelope, Module, Sound
from random_modules import random_module
from rare_module_files import RARE_WRITERS, power_packed
from sounds import pitch, read_wav
from support import MIDROW, SHARED, Case, needs
from terminal import EditorCase

ROW = 5292
TUNE = Module([["C-5 01", "", "", "", "C-6 01", "", "", ""]])


def shortened(kind, rows, **settings):
    """MOD and S3M patterns always have 64 rows."""
    last = "||| ... .. .. " + ("D00" if kind in ("mod", "xm") else "C00")
    return WRITERS[kind](Module([[*rows, last]], **settings))


def zipped(*files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for index, contents in enumerate(files):
            archive.writestr(f"../{index}", contents)
    return out.getvalue()


@needs("XMP", "SNDFILE")
class ModuleCase(Case):
    def render(self, path, *options):
        self.midrow("render", path, "ours.wav", "--force", *options)
        return read_wav(self.folder / "ours.wav")

    def text_of(self, contents):
        self.write("song", contents)
        self.warnings = self.midrow("convert", "song", "song.midrow", "--force").stderr
        return (self.folder / "song.midrow").read_text()

    def judge(self, path):
        subprocess.run(["openmpt123", "--batch", "--force", "--no-float", "--samplerate", "44100",
                        "--filter", "4", "--subsong", "0", "-o", self.folder / "theirs.wav", path],
                       check=True, capture_output=True)
        return read_wav(self.folder / "theirs.wav")


class Opening(ModuleCase):
    def test_each_format_is_known_by_content_and_plays_in_tune_and_in_time(self):
        # The Amiga's clock is a little slower than the PC's.
        for kind, hertz in ("mod", 259), ("s3m", 261), ("xm", 261), ("it", 261):
            with self.subTest(kind):
                path = self.write("song.mid", shortened(kind, TUNE.patterns[0][:7]))
                done = self.midrow("info", "--json", path)
                info = json.loads(done.stdout)
                self.assertEqual((info["format"], info["title"], info["notes"], done.stderr),
                                 (kind, "title", 2, ""))
                sound = self.render(path, "--tail", 0).sum(axis=1)
                self.assertEqual(len(sound), 8 * ROW)
                self.assertEqual(pitch(sound[:4 * ROW]), hertz)
                self.assertAlmostEqual(pitch(sound[4 * ROW:]), 2 * hertz, delta=1)

    def test_a_soundtracker_song_with_no_tag_opens_too(self):
        whole = WRITERS["mod"](Module(TUNE.patterns, [Sound(SINE * 20, (0, 640))]))
        path = self.write("old", whole[:470] + whole[950:951] + b"\x78" + whole[952:1080]
                          + whole[1084:])
        self.assertEqual(json.loads(self.midrow("info", "--json", path).stdout)["format"], "module")
        self.assertEqual(pitch(self.render(path)[:4 * ROW, 0]), 259)

    def test_a_pattern_that_no_order_plays_is_kept(self):
        for kind in "s3m", "xm", "it":
            text = self.text_of(WRITERS[kind](Module([["C-5 01"], ["D-5 01"], ["E-5 01"]],
                                                     orders=[1, 0])))
            self.assertIn("00 | E-5 01", text)
            self.assertIn("orders = [1, 0]", text)
            self.assertEqual(self.warnings, "")

    def test_cells_take_midrows_letters(self):
        for kind, theirs, ours in [
                ("mod", "C-5 01 .. D12|... .. .. 901", "C-5 01 .. D0C | --- .. .. 901"),
                ("xm", "=== .. 62 H10", "OFF .. -2 H10"),
                ("s3m", "^^^ .. 20 A03", "CUT .. 40 S03"),
                ("s3m", "C-5 01 .. DF2", "C-5 01 .. AF2"),
                ("it", "~~~ .. .. T90", "FAD .. .. F90"), ("it", "C-5 01 .. SD2", "C-5 01 .. ED2")]:
            self.assertIn(f"00 | {ours}\n", self.text_of(WRITERS[kind](Module([[theirs]]))))

    def test_a_headers_flags_become_playback_settings(self):
        for kind, flags, lines in [
                ("xm", 0, ['slides = "amiga"', 'soft_attacks = "on"']),
                ("s3m", 0x50, ['amiga_limits = "on"', 'early_slides = "volume"']),
                ("it", 0x39, ['new_note_actions = "off"', 'old_effects = "on"',
                              'compatible_slides = "on"', 'filter = "impulse-tracker"'])]:
            text = self.text_of(WRITERS[kind](Module(TUNE.patterns, flags=flags)))
            for line in lines:
                self.assertIn(line, text.split("[playback]")[1].split("[[")[0])

    def test_an_instrument_keeps_its_envelopes_and_actions(self):
        shape = Envelope([(0, 64), (4, 32), (9, 0)], sustain=1)
        sound = Sound(envelopes=(shape, Envelope(), Envelope()), fade_out=32, new_note=(3, 1, 2))
        text = self.text_of(WRITERS["it"](Module(TUNE.patterns, [sound])))
        for line in ('volume_envelope = "0:100 [4:50] 9:0"', "fade_out = 32", 'new_note = "fade"',
                     'duplicate_check = "note"', 'duplicate_action = "fade"'):
            self.assertIn(line, text)

    def test_a_packed_sample_at_the_end_of_the_file_keeps_its_last_frame(self):
        whole = bytearray(WRITERS["it"](Module(TUNE.patterns, [Sound([0] * 8, (0, 8))])))
        whole[whole.index(b"IMPS") + 18] |= 8
        # Nine bits for each step: up to 64, and then level.
        path = self.write("packed", whole[:-8] + struct.pack("<H", 9) + bytes([64]) + bytes(8))
        self.assertLess(np.ptp(self.render(path)[1000:4000, 0]), 0.001)

    def test_what_openmpt_adds_to_a_file_is_read_or_counted(self):
        def field(tag, value):
            return tag + struct.pack("<H", len(value)) + value
        text = self.text_of(WRITERS["xm"](TUNE) + b"CNAM\x14\0\0\0" + b"Bass".ljust(20, b"\0")
                            + b"FX00\x04\0\0\0OMXD" + b"STPM" + field(b"AUTH", "Zoë".encode())
                            + field(b"..MT", b"\1\0") + field(b".VGD", b"\x80\0"))
        for line in 'name = "Bass"', 'composer = "Zoë"', "bpm = 312.5", "volume = 64":
            self.assertIn(line, text)
        self.assertIn("not carried over: 1 plugin", self.warnings)

    def test_losses_are_counted_in_one_warning(self):
        self.text_of(WRITERS["mod"](Module([["C-5 01 .. EF1|... .. .. E00", "... .. .. EF2"]])))
        self.assertEqual(self.warnings, "midrow: warning: song: not carried over: 2 loop "
                         "inversions (EFx); 1 switch-on of the Amiga's filter (E00)\n")
        self.assertEqual(self.midrow("info", "song.midrow").stderr, "")

    def test_names_stay_text(self):
        for kind, write in WRITERS.items():
            song = Module(TUNE.patterns, [Sound(name=b"\x1b[2J\x9b2J")], title=b"\x1b]0;x\x07")
            self.assertNotRegex(self.midrow("info", self.write(kind, write(song))).stdout,
                                "[\x07\x1b\x9b]")

    def test_a_slide_goes_to_a_midi_file_as_bends(self):
        self.write("song", shortened("xm", ["C-5 01 .. 110", "... .. .. ...", "=== .. .. ..."]))
        self.midrow("convert", "song", "song.mid")
        messages = [message for _, _, message in compare_midi.read_file(self.folder / "song.mid")]
        bends = [message[1] + 128 * message[2] - 8192 for message in messages
                 if message[0] >> 4 == 14]
        # A semitone on each of five ticks, in a range of 24.
        self.assertEqual([round(bend * 24 / 8192, 2) for bend in bends if bend], [1, 2, 3, 4, 5])

    def test_edit_does_not_write_over_a_module(self):
        path = self.write("song.xm", WRITERS["xm"](TUNE))
        self.assertIn("give -o OUT", self.midrow("edit", path, "-c", "bpm 90", status=1).stderr)
        self.assertEqual(path.read_bytes(), WRITERS["xm"](TUNE))


@needs("ARCHIVE", "ANCIENT")
class Packed(ModuleCase):
    def test_a_packed_module_is_the_same_song(self):
        plain = WRITERS["it"](TUNE)
        text = self.text_of(plain)
        for pack in (gzip.compress, bz2.compress, lzma.compress, power_packed,
                     lambda file: zipped(b"Greetings to all. " * 1000, file)):
            self.assertEqual((self.text_of(pack(plain)), self.warnings), (text, ""))

    def test_an_archive_of_several_gives_the_first_and_says_so(self):
        self.assertIn('style = "fasttracker"',
                      self.text_of(zipped(WRITERS["xm"](TUNE), WRITERS["it"](TUNE))))
        self.assertIn("the first of 2 modules", self.warnings)

    def test_a_bad_archive_is_an_error(self):
        plain = WRITERS["it"](TUNE)
        for contents, error in [(zipped(b"Greetings"), "no module in this packed file"),
                                (gzip.compress(plain)[:-40], "damaged"),
                                (power_packed(plain)[:-40], "damaged"),
                                (gzip.compress(plain + bytes(70 << 20), 1), "over 64 MB")]:
            self.assertIn(error, self.midrow("info", self.write("bad", contents), status=1).stderr)


class Playing(ModuleCase):
    def test_random_songs_sound_as_in_openmpt123(self):
        for kind, write in WRITERS.items():
            for seed in range(3):
                with self.subTest(kind=kind, seed=seed):
                    path = self.write(f"song.{kind}", write(random_module(kind, seed, tracks=4)))
                    ours, theirs = (abs(np.fft.rfft(sound[:64 * ROW].sum(axis=1).reshape(64, -1)))
                                    for sound in (self.render(path), self.judge(path)))
                    self.assertGreater(np.corrcoef(ours.flat, theirs.flat)[0, 1], 0.9)

    def test_rarer_formats_keep_openmpt123s_pitch_and_length(self):
        for kind, effect in [("mtm", "103"), ("stm", "E03"), ("okt", "S04"), ("669", "002"),
                             ("669", "102"), ("med", "103"), ("med", "F1C")]:
            with self.subTest(kind=kind, effect=effect):
                song = Module([[f"G-5 01 .. {effect}", "... .. .. 000"]],
                              [Sound(SINE * 8, (0, 256))])
                path = self.write("song", RARE_WRITERS[kind](song))
                ours, theirs = self.render(path)[:, 0], self.judge(path)[:, 0]
                self.assertAlmostEqual(len(ours) / len(theirs), 1, delta=0.025)
                held = slice(4 * ROW, 12 * ROW)
                self.assertAlmostEqual(pitch(ours[held]), pitch(theirs[held]), delta=4)

    def test_the_saved_song_has_the_same_samples_on_any_number_of_threads(self):
        for kind, write in WRITERS.items():
            self.text_of(write(random_module(kind, 7, tracks=4)))
            self.assertTrue(np.array_equal(self.render("song", "--threads", 1),
                                           self.render("song.midrow", "--threads", 3)), kind)


class Damage(ModuleCase):
    def test_a_cut_off_sample_is_counted_and_the_rest_plays(self):
        for kind, write in WRITERS.items():
            whole = write(Module(TUNE.patterns, [Sound(SINE * 100, None)]))
            path = self.write(kind, whole[:-1000])
            self.assertIn("1 sample cut short", self.midrow("info", path).stderr)
            self.assertAlmostEqual(pitch(self.render(path)[:2 * ROW, 0]), 260, delta=2)

    def test_a_cut_off_header_is_an_error(self):
        for kind, size in ("s3m", 60), ("xm", 70), ("it", 100):
            path = self.write(kind, WRITERS[kind](TUNE)[:size])
            self.assertRegex(self.midrow("info", path, status=1).stderr, "cut off or damaged\n$")

    def test_a_sample_that_claims_gigabytes_costs_nothing(self):
        for kind, mark, offset in ("it", b"IMPS", 48), ("s3m", b"SCRS", -60):
            whole = bytearray(WRITERS[kind](TUNE))
            struct.pack_into("<I", whole, whole.index(mark) + offset, 0x7FFFFFF0)
            done = subprocess.run([MIDROW, "info", self.write(kind, whole)], capture_output=True)
            self.assertRegex(done.stderr, b"cut off or damaged|cut short")

    def test_no_damage_crashes_or_hangs(self):
        dice = random.Random(1)
        for kind, write in WRITERS.items():
            whole = write(random_module(kind, 1))
            for _ in range(15):
                hurt = bytearray(whole[:dice.choice([len(whole), dice.randrange(len(whole))])])
                for _ in range(dice.randrange(30)):
                    hurt[dice.randrange(min(len(hurt), 2500))] = dice.choice([0, 128, 255, 17])
                done = subprocess.run([MIDROW, "info", self.write("hurt", hurt)], timeout=60,
                                      capture_output=True, text=True)
                self.assertIn(done.returncode, (0, 1), done.stderr)
                self.assertRegex(done.stderr, r"\A(midrow: .*\n)*\Z")


@needs("XMP", "SNDFILE")
class Editing(EditorCase):
    def test_a_module_is_edited_and_saved_beside_the_original(self):
        path = self.write("tune.xm", WRITERS["xm"](TUNE))
        terminal = self.start("tune.xm")
        terminal.expect("C-6 01")
        terminal.send(" !:view-playback\r")
        terminal.expect("Soft attacks")
        terminal.press("down", "down", "right", "ctrl-s")
        terminal.expect("tune.midrow")
        terminal.press("enter")
        terminal.expect("Saved")
        self.assertRegex((self.folder / "tune.midrow").read_text(),
                         '(?s)slides = "amiga".*00 \\| CUT')
        self.assertEqual(path.read_bytes(), WRITERS["xm"](TUNE))


@unittest.skipUnless(SHARED.is_dir(), f"the real modules are not in {SHARED}")
class Corpus(ModuleCase):
    def test_real_songs_sound_as_in_openmpt123(self):
        # The benchmark scores them all. These are short, and one of each format.
        for name in "CV_BOSS.MOD", "gd-giirm.s3m", "milky.xm", "gd-ite.it":
            with self.subTest(name):
                path = shutil.copy(SHARED / "data/modules" / name, self.folder)
                self.assertAlmostEqual(len(self.render(path)) / len(self.judge(path)), 1,
                                       delta=0.005)
                score = subprocess.run([SHARED / "tools/compare-audio", "theirs.wav", "ours.wav"],
                                       cwd=self.folder, check=True, capture_output=True).stdout
                self.assertGreater(float(score), 0.95)

    def test_each_of_openmpts_playback_tests_opens_and_plays(self):
        cases = sorted(SHARED.glob("data/module-cases/*/*.*"))
        self.assertTrue(cases)
        with concurrent.futures.ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda case: self.midrow("render", case, f"{case.name}.wav",
                                                   "--rate", 8000, "--threads", 1), cases))
