"""The convert, info and events subcommands, as a person at a shell meets them."""
import json
import re
import resource
import subprocess

from midi_files import midi_file, note
from support import MIDROW, ROOT, Case

SONG = """format = 1
title = "Two \\u001B[2J notes"
[[instrument]]
name = "Flute"
channel = 2
program = 74
[[pattern]]
rows = 4
cells = '''
00 | C-5 01 64
02 | E-5 .. 20
03 | --- .. .. B00
'''
"""


class Commands(Case):
    def setUp(self):
        super().setUp()
        self.write("tune.midrow", SONG)

    def test_events_prints_time_port_bytes_and_words_once_through_a_song_that_loops(self):
        self.assertEqual(self.midrow("events", "tune.midrow").stdout.splitlines(), [
            "0.000000\t1\tC1 49\tprogram ch2 74",
            "0.000000\t1\t91 3C 64\ton ch2 C-5 100",
            "0.240000\t1\t81 3C 40\toff ch2 C-5",
            "0.240000\t1\t91 40 20\ton ch2 E-5 32",
            "0.480000\t1\t81 40 40\toff ch2 E-5"])

    def test_events_from_a_row_starts_with_the_program_in_force(self):
        self.assertEqual(self.midrow("events", "tune.midrow", "--from=0:2").stdout.splitlines(), [
            "0.000000\t1\tC1 49\tprogram ch2 74",
            "0.000000\t1\t91 40 20\ton ch2 E-5 32",
            "0.240000\t1\t81 40 40\toff ch2 E-5"])
        self.assertIn("0 to 3", self.midrow("events", "tune.midrow", "--from=0:4", status=2).stderr)

    def test_info_gives_the_same_facts_to_programs_and_people(self):
        facts = json.loads(self.midrow("info", "tune.midrow", "--json").stdout)
        wanted = {"title": "Two \x1b[2J notes", "seconds": 0.48, "notes": 2, "tracks": 8,
                  "patterns": 1, "instruments": 1, "instrument_names": ["Flute"], "warnings": []}
        self.assertEqual({key: facts[key] for key in wanted}, wanted)
        text = self.midrow("info", "tune.midrow").stdout
        self.assertRegex(text, r"title: +Two \^\[\[2J notes\n")
        self.assertRegex(text, r"seconds: +0\.480")
        self.assertRegex(text, r"channel 2 +program 74 +Flute")

    def test_the_input_is_known_by_its_content(self):
        self.write("really-midi.midrow", midi_file([note(0, 480, 60)]))
        self.write("really-a-song.mid", SONG)
        for name, kind in ("really-midi.midrow", "midi"), ("really-a-song.mid", "midrow"):
            self.assertEqual(json.loads(self.midrow("info", name, "--json").stdout)["format"], kind)

    def test_convert_overwrites_only_when_forced(self):
        out = self.write("out.mid", "precious")
        self.assertIn("--force", self.midrow("convert", "tune.midrow", out, status=1).stderr)
        self.assertEqual(out.read_text(), "precious")
        self.midrow("convert", "tune.midrow", out, "--force")
        self.assertEqual(out.read_bytes()[:4], b"MThd")

    def test_a_failure_names_the_file_and_writes_nothing(self):
        self.write("wrong.midrow", SONG.replace("E-5", "H-5"))
        for source, out, status, words in [("absent.mid", "out.mid", 1, "absent.mid: No such file"),
                                           ("wrong.midrow", "out.mid", 1, "wrong.midrow:11: "),
                                           ("tune.midrow", "out.txt", 2, ".midrow, .mid, .it")]:
            done = self.midrow("convert", source, out, status=status)
            self.assertIn(words, done.stderr)
            self.assertEqual(done.stdout, "")
            self.assertFalse((self.folder / out).exists())

    def test_a_save_with_no_room_says_why_and_keeps_the_old_file(self):
        before = sorted(self.folder.iterdir())
        done = subprocess.run(
            [MIDROW, "convert", ROOT / "songs/demo.midrow", "tune.midrow", "--force"],
            cwd=self.folder, text=True, capture_output=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
        self.assertEqual(done.returncode, 1)
        self.assertIn("cannot save tune.midrow: File too large", done.stderr)
        self.assertEqual((self.folder / "tune.midrow").read_text(), SONG)
        self.assertEqual(sorted(self.folder.iterdir()), before)

    def test_output_that_cannot_be_written_is_a_failure(self):
        for command in "info", "events":
            with open("/dev/full", "w") as full:
                done = subprocess.run([MIDROW, command, "tune.midrow"], cwd=self.folder,
                                      stdout=full, stderr=subprocess.PIPE)
            self.assertEqual(done.returncode, 1, done.stderr)


class Manual(Case):
    PAGE = ROOT / "man/midrow.5"

    def test_the_page_formats_cleanly_and_its_example_plays(self):
        page = subprocess.run(["groff", "-t", "-man", "-ww", "-Tascii", "-P-cbou", self.PAGE],
                              text=True, capture_output=True, check=True)
        self.assertEqual(page.stderr, "")
        self.write("example.midrow", page.stdout.split("\nEXAMPLE\n")[1].split("\nKEYS\n")[0])
        self.assertIn('"notes": 24', self.midrow("info", "--json", "example.midrow").stdout)

    def test_the_page_and_the_sample_have_every_key_that_the_reader_knows(self):
        sample = "".join(path.read_text() for path in ROOT.glob("tests/formats/every_*.midrow"))
        headings = " ".join(re.findall(r"^\.BR? .*", self.PAGE.read_text(), re.M)).split()
        for table in ("", "[mix]", "[playback]", "[[port]]", "[[track]]", "[[instrument]]",
                      "[[pattern]]", "[[cue]]", "[[sample]]"):
            self.write("odd.midrow", f"format = 1\n{table}\nodd = 1")
            known = self.midrow("info", "odd.midrow", status=1).stderr.split("; use ")[1]
            for key in known.strip().split(", "):
                if not re.search(rf"(?m)^\[+(\w+\.)*{key}\]+$", sample):
                    self.assertRegex(sample, f"(?m)^{key} = ")
                    self.assertIn(key, headings)
