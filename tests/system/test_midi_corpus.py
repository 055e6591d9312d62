"""Other people's MIDI files, which live beside the checkout and not in it."""
import unittest

import compare_midi
from round_trip import RoundTrip, metas
from support import SHARED

DATA = SHARED / "data"
NOT_MIDI = {"test-empty-file.mid", "test-not-a-midi-file.mid"}
# Seq66 gave one event in its footer a wrong length, which leaves stray bytes.
DAMAGED = ("test-corrupt-", "test-illegal-", "click_7_8", "hanging-note-on", "multi-ports")
NAME, LYRIC, MARKER, METER, KEY = 3, 5, 6, 0x58, 0x59


@unittest.skipUnless(DATA.is_dir(), f"the real MIDI files are not in {DATA}")
class Corpus(RoundTrip):
    def check_folder(self, name):
        files = [file for file in sorted((DATA / name).iterdir())
                 if file.suffix in (".mid", ".midi", ".kar") and file.name not in NOT_MIDI]
        self.assertTrue(files)
        for file in files:
            with self.subTest(file.name):
                self.round_trip(file, "(damaged|stray)" if file.name.startswith(DAMAGED) else None)
                struck = [message for _, _, message in compare_midi.read_file(file)
                          if message[0] >> 4 == 9 and message[2]]
                self.assertEqual(len(self.note_cells()), len(struck))
                self.check_words()

    def check_words(self):
        def kept(path):
            return sorted((kind, text_of(data), beat) for beat, kind, data in metas(path).elements()
                          if kind in (LYRIC, MARKER, METER, KEY))

        def text_of(data):
            return bytes(byte for byte in data if byte < 0x80)  # the rest is now UTF-8

        before, after = kept(self.original), kept(self.copy)
        self.assertEqual([each[:2] for each in before], [each[:2] for each in after])
        for old, new in zip(before, after):
            self.assertAlmostEqual(old[2], new[2], delta=0.002)
        names = {text_of(data).rstrip(b"\0 ") for _, _, data in metas(self.copy)} | {b""}
        self.assertLessEqual({text_of(name).rstrip(b"\0 ")
                              for name in self.texts(self.original, NAME)}, names)

    def test_real_songs_come_back_whole(self):
        self.check_folder("midi-songs")

    def test_files_for_each_corner_of_the_standard_come_back_whole(self):
        self.check_folder("midi-spec")

    def test_what_is_no_midi_file_is_refused_by_name(self):
        for name in NOT_MIDI:
            self.assertIn(name, self.midrow("info", DATA / "midi-spec" / name, status=1).stderr)
