"""SFZ in and out, judged by what is played."""
import numpy as np

import test_wave
from sounds import pitch
from tones import RATE, level, tone, wav_bytes

PIANO = r"""/* Two octaves, with <region> in a comment */
#define $ROOT a4
#define $ROOT2 57
<control> default_path=My Samples\
<global> ampeg_attack=0.2 ampeg_release=0.1 volume=-6 // all of them
<master> pan=-100 loop_mode=loop_continuous
<group> lovel=64 tune=-50
#include "maps\high.sfzh"
<group> hikey=d#4
<region>sample=low NOTE.wav pitch_keycenter=$ROOT2 pan=100 loop_start=200 loop_end=4199 bend_up=1
<region> sample=low note.wav trigger=release
<region> sample=low note.wav seq_length=2 seq_position=2
<master>
<region> sample=gone.wav
<effect> type=reverb
"""


class Sfz(test_wave.WaveCase):
    def setUp(self):
        super().setUp()
        self.write("kit/My Samples/high.wav", wav_bytes(tone(441), root=30, loop=(0, 999)))
        self.write("kit/My Samples/low note.wav", wav_bytes(tone(220.5)))
        self.write("kit/maps/high.sfzh", "<region> sample=high.wav lokey=e4 pitch_keycenter=$ROOT")
        self.write("kit/piano.sfz", PIANO.replace("\n", "\r\n"))

    def region(self, opcodes):
        self.write("kit/one.sfz", f"<region> sample=My Samples/high.wav key=69 {opcodes}")
        return "kit/one.sfz"

    def test_regions_inherit_and_what_is_left_out_is_counted(self):
        self.assertEqual(
            self.zones("root", "low_key", "high_key", "low_velocity", "tune", "pan", "loop_start",
                       "loop_end", file="kit/piano.sfz"),
            [(69, 64, 127, 64, -50, -100, 0, 1000), (57, 0, 63, 0, 0, 100, 200, 4200)])
        said = self.midrow("wave", "info", "kit/piano.sfz").stderr
        for part in ("1 use of bend_up", "1 region for round robins", "gone.wav", "<effect>",
                     "1 region that no plain note-on starts"):
            self.assertIn(part, said)

    def test_it_plays_as_written(self):
        heard = self.played("00 | A-5 01\n0A | OFF", "kit/piano.sfz")
        held = heard[RATE // 4:RATE * 6 // 5]
        self.assertEqual(pitch(held[:, 0]), 428)
        self.assertLess(level(held[:, 1]), -90)
        for seconds in (0.1, 1.25):
            middle = int(seconds * RATE)
            self.assertAlmostEqual(level(heard[middle - 206:middle + 206]), level(held) - 6,
                                   delta=0.5)
        self.assertLess(level(heard[int(1.31 * RATE):]), -90)

    def test_volume_filter_and_sustain_are_heard(self):
        plain = level(self.played("00 | A-5 01", self.region(""))[RATE // 2:RATE])
        for opcodes, change in (("volume=-10", -10), ("cutoff=441 resonance=9", 6),
                                ("fil_type=hpf_2p cutoff=1764", -24),
                                ("ampeg_decay=0.2 ampeg_sustain=25", -12)):
            heard = self.played("00 | A-5 01", self.region(opcodes))[RATE // 2:RATE]
            self.assertAlmostEqual(level(heard) - plain, change, delta=0.6, msg=opcodes)

    def test_what_is_written_reads_back_and_sounds_the_same(self):
        shaped = self.region("ampeg_delay=0.01 ampeg_attack=0.1 ampeg_hold=0.1 ampeg_decay=0.3 "
                             "ampeg_sustain=40 ampeg_release=0.2 cutoff=900 resonance=3 offset=100 "
                             "pitchlfo_depth=20 pitchlfo_freq=5 loop_mode=loop_sustain tune=130")
        for source in ("kit/piano.sfz", shaped):
            self.midrow("wave", "export", source, "new/copy.sfz", "--force")
            self.assertEqual(self.midrow("wave", "info", "new/copy.sfz").stderr, "")
            cells = "00 | A-5 01 | A-4 01\n08 | OFF | OFF"
            np.testing.assert_array_equal(self.played(cells, "new/copy.sfz"),
                                          self.played(cells, source))

    def test_only_our_own_is_changed_in_place(self):
        self.assertIn("-o OUT", self.midrow("wave", "normalize", "kit/piano.sfz", status=1).stderr)
        self.midrow("wave", "clip", "kit/piano.sfz", "-o", "own.sfz")
        self.midrow("wave", "normalize", "own.sfz", "--zone", 2)
        self.assertEqual(self.zones("peak", file="own.sfz"), [(0.5,), (1,)])

    def test_a_samples_name_cannot_lead_out_of_its_folder(self):
        self.make(tone(440, 0.1))
        self.wave("set", "--sample-name", "../x key=1 //", "--name", "<region>")
        self.wave("export", "out/a.sfz")
        self.assertEqual(len(list(self.folder.glob("out/a-samples/*.wav"))), 1)
        self.assertEqual(self.zones("root", file="out/a.sfz"), [(69,)])

    def test_mistakes_are_named_and_endless_files_end(self):
        doubling = "#define $A x\n" + "#define $A $A$A\n" * 40
        for text, said in (('#include "bad.sfz"', "include itself"), (doubling, "longer than"),
                           ("\n<region> sample=kit/My Samples/high.wav key=h4", "bad.sfz:2: key"),
                           ("<region> sample=kit", 'no sample "kit"'), ("", "no <region>")):
            self.write("bad.sfz", text)
            self.assertIn(said, self.midrow("wave", "info", "bad.sfz", status=1).stderr)
