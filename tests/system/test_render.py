# labels: threads
"""`midrow render`, judged by the files that it writes."""
import os
import pathlib
import resource
import signal
import subprocess
import unittest

import numpy as np

from playing import LiveCase
from sounds import SINE, frames_in, pitch, read_wav, voiced, write_tone
from support import MIDROW, ROOT, SHARED, needs
from terminal import EditorCase, Terminal

BAND = voiced("00 | A-5 01 | C-5 02 | C-3 03\n08 | OFF | E-5 | D-3",
              f'name = "../Lead; $(x)"\n{SINE}\n[instrument.strip]\necho = 30',
              'name = "Flute"\nprogram = 74\nchannel = 2', "channel = 10", 'name = "Unused"')
ENDLESS = voiced("00 | A-5 01", rows=1024, head=f"speed = 255\norders = {[0] * 4}")
FONT = "/usr/share/sounds/sf2/TimGM6mb.sf2"


@needs("SNDFILE")
class Rendering(LiveCase):
    def files(self):
        return sorted(str(path.relative_to(self.folder)) for path in self.folder.rglob("*")
                      if not path.name.startswith((".asoundrc", "log")))

    def test_each_format_has_the_same_bytes_on_any_number_of_threads(self):
        self.write("song.midrow", BAND)
        for kind, magic in (("wav", b"RIFF"), ("flac", b"fLaC"), ("ogg", b"OggS")):
            made = set()
            for threads in (1, 2, 5):
                self.midrow("render", "song.midrow", f"out.{kind}", "--threads", threads, "--force")
                made.add((self.folder / f"out.{kind}").read_bytes())
            self.assertEqual([each[:4] for each in made], [magic])

    def test_every_format_and_depth_holds_the_same_sound(self):
        self.write("song.midrow", voiced("00 | A-5 01", rows=4))
        self.midrow("render", "song.midrow", "plain.wav", "--tail", 0)
        plain = read_wav(self.folder / "plain.wav")
        self.assertEqual((len(plain), pitch(plain[:, 0])), (21168, 440))
        for name, bits, error in (("a.wav", 24, 1e-4), ("b.wav", 32, 1e-4), ("c.flac", 16, 0),
                                  ("d.flac", 24, 1e-4), ("e.ogg", 16, 0.05)):
            self.midrow("render", "song.midrow", name, "--bits", bits, "--tail", 0)
            subprocess.run(["sox", "-V1", "-D", name, "-b", "16", "-e", "signed", "-t", "wavpcm",
                            "back.wav"], cwd=self.folder, check=True)
            self.assertLessEqual(np.abs(read_wav(self.folder / "back.wav") - plain).max(), error)

    def test_rate_and_tail_give_the_length(self):
        self.write("song.midrow", voiced("00 | A-5 01", "program = 74", rows=4, head="bpm = 133.7"))
        for rate in (8000, 48000, 192000):
            self.midrow("render", "song.midrow", "out.wav", "--rate", rate, "--tail", 0.5,
                        "--force")
            sound = read_wav(self.folder / "out.wav")
            self.assertEqual(len(sound), round(4 * 15 / 133.7 * rate) + rate // 2)
            self.assertAlmostEqual(pitch(sound[:, 0], rate), 440, delta=4)

    def test_stems_are_named_safely_and_add_up_to_the_mix(self):
        self.midrow("render", self.write("song.midrow", BAND), "mix.wav", "--stems", "parts")
        stems = ["parts/01-Lead-x.wav", "parts/02-Flute.wav", "parts/03.wav"]
        self.assertEqual(self.files(), ["mix.wav", "parts", *stems, "song.midrow"])
        parts = [read_wav(self.folder / name) for name in stems]
        self.assertTrue(all(np.abs(part).max() > 0.02 for part in parts))
        # FluidSynth starts a note a little differently in a voice that it has used before.
        difference = np.abs(sum(parts) - read_wav(self.folder / "mix.wav"))
        self.assertLess(np.percentile(difference, 99), 2e-4)

    def test_an_interrupted_render_leaves_the_old_file_and_no_other(self):
        self.write("song.midrow", ENDLESS)
        self.write("out.wav", "old")
        for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
            running = self.start(MIDROW, "render", "song.midrow", "out.wav", "--force")
            counts = pathlib.Path(f"/proc/{running.process.pid}/io")
            self.until(lambda: int(counts.read_text().split("wchar:")[1].split()[0]) > 100_000)
            self.assertEqual(running.end(ending), -ending)
            self.assertEqual(self.files(), ["out.wav", "song.midrow"])
            self.assertEqual((self.folder / "out.wav").read_text(), "old")

    def test_a_full_disk_is_an_error(self):
        self.write("song.midrow", BAND)
        for name in ("out.wav", "out.flac", "out.ogg"):
            running = self.start(
                MIDROW, "render", "song.midrow", name, restore_signals=False,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
            self.assertEqual(running.status(), 1)
            self.assertIn(f"{name}: File too large", running.said())
            self.assertEqual(self.files(), ["song.midrow"])

    def test_mistakes_are_named(self):
        self.write("song.midrow", BAND)
        self.write("old.wav", "old")
        for words, status, said in ((["old.wav"], 1, "--force"), (["out.mp3"], 2, ".flac or .ogg"),
                                    (["out.flac", "--bits", 32], 2, "16 or 24"),
                                    (["out.wav", "--rate", 0], 2, "--rate"),
                                    (["out.wav", "--tail", "nan"], 2, "--tail"),
                                    (["no/out.wav"], 1, "no/out.wav")):
            self.assertIn(said, self.midrow("render", "song.midrow", *words, status=status).stderr)

    @needs("FLUIDSYNTH")
    def test_a_broken_font_or_sample_is_named_and_the_rest_plays(self):
        self.write("cut.sf2", pathlib.Path(FONT).read_bytes()[:50_000])
        self.write("text.sf2", "not a font")
        self.write("song.midrow", voiced(
            "00 | C-5 01 | A-5 02", 'voice = "sampler"\n[[instrument.sampler.zone]]\nsample = 1',
            "program = 74") + '[[sample]]\nname = "Kick"\nflac = "ZkxhQwAA"\n')
        for font in ("cut.sf2", "text.sf2", "gone.sf2"):
            said = self.midrow("render", "song.midrow", "out.wav", "--soundfont", font,
                               "--force").stderr
            self.assertRegex(said, rf'^.*"Kick" is silent.*\n.*{font}.*chip voices stand in\n$')
            self.assertAlmostEqual(pitch(read_wav(self.folder / "out.wav")[:, 0]), 440, delta=4)

    def test_a_song_keeps_its_sample_when_the_file_has_gone(self):
        write_tone(self.folder / "tone.wav", rate=22050)
        self.midrow("edit", self.write("song.midrow", voiced("00 | C-6 01", "")),
                    "-c", "sample-load tone.wav")
        os.remove(self.folder / "tone.wav")
        self.midrow("render", "song.midrow", "out.wav")
        self.assertEqual(pitch(read_wav(self.folder / "out.wav")[:, 0]), 882)

    def test_a_terminal_gets_a_progress_bar(self):
        terminal = Terminal(["render", self.write("song.midrow", BAND), "out.wav"],
                            {**self.environment, "TERM": "xterm"}, self.folder)
        self.addCleanup(terminal.close)
        self.assertEqual(terminal.finish(), 0)
        self.assertRegex(terminal.output, rb"\[#+\] 100%")
        self.assertEqual(terminal.text.strip(), "")

    @unittest.skipUnless(SHARED.exists(), "compare-audio is not beside the checkout")
    @needs("FLUIDSYNTH")
    def test_general_midi_sounds_as_it_does_in_fluidsynth(self):
        self.midrow("edit", ROOT / "songs/demo.midrow", "-o", "demo.mid", "-c", "select song")
        subprocess.run(["fluidsynth", "-niq", "-F", "theirs.wav", FONT, "demo.mid"],
                       cwd=self.folder, check=True)
        self.midrow("render", "demo.mid", "ours.wav", "--soundfont", FONT)
        score = subprocess.check_output([SHARED / "tools/compare-audio", "theirs.wav", "ours.wav"],
                                        cwd=self.folder)
        self.assertGreaterEqual(float(score), 0.95)


@needs("SNDFILE", "FLUIDSYNTH")
class Fonts(LiveCase):
    GS_RESET = "F0 41 10 42 12 40 00 7F 00 41 F7"

    def sound(self, cells, *instruments, events=""):
        self.write("song.midrow", voiced(cells, *instruments) + f"events = '''\n{events}\n'''\n")
        self.midrow("render", "song.midrow", "out.wav", "--soundfont", FONT, "--force")
        return read_wav(self.folder / "out.wav")[:, 0]

    def test_a_note_doubled_on_one_channel_sounds_twice(self):
        flute = 'voice = "soundfont"\nprogram = 74'
        one, two = (self.sound(cells, flute).std()
                    for cells in ("00 | A-5 01", "00 | A-5 01 | A-5 01"))
        self.assertAlmostEqual(two / one, 2, delta=0.1)

    def test_a_gs_song_may_put_drums_on_any_channel(self):
        rhythm = f"00.00 sysex 1 {self.GS_RESET}\n00.00 sysex 1 F0 41 10 42 12 40 12 15 01 18 F7"
        piano, moved, drums = (
            pitch(self.sound("01 | C-3 01", f"channel = {channel}", events=events))
            for channel, events in ((2, ""), (2, rhythm), (10, "")))
        self.assertEqual(moved, drums)
        self.assertNotEqual(piano, drums)

    def test_a_mode_message_leaves_the_other_channels_alone(self):
        chord = "01 | A-5 01 | E-6 01", "program = 74\nchannel = 2"
        plain = self.sound(*chord).std()
        for events in ("00.00 control 1:1 124 0", "00.00 control 1:1 126 0",
                       f"00.00 sysex 1 {self.GS_RESET}\n00.00 control 1:1 126 1"):
            self.assertAlmostEqual(self.sound(*chord, events=events).std() / plain, 1, delta=0.05)
        self.assertLess(self.sound(*chord, events="00.00 control 1:2 126 1").std() / plain, 0.9)

    def test_an_xg_song_leaves_the_next_one_its_drums(self):
        kick = voiced("00 | C-3 01", "channel = 10", rows=4)
        self.write("kick.midrow", kick)
        self.write("xg.midrow", voiced("", "channel = 10", rows=1)
                   + 'events = "00.00 sysex 1 F0 43 10 4C 00 00 7E 00 F7"')

        def heard(*songs):
            self.midrow("play", *songs, "--midi", "null", "--audio", f"raw={len(songs)}.raw")
            return pitch(frames_in((self.folder / f"{len(songs)}.raw").read_bytes())[:, 0])
        self.assertAlmostEqual(heard("xg.midrow", "kick.midrow"), heard("kick.midrow"), delta=10)

    def test_the_widest_bend_range_holds(self):
        flute = 'voice = "soundfont"\nprogram = 74\nbend_range = 96'
        self.assertAlmostEqual(pitch(self.sound("00 | A-5 01", flute,
                                                events="00.00 bend 1:1 1024")), 880, delta=8)


@needs("SNDFILE")
class InTheEditor(EditorCase):
    def test_keys_work_during_a_render_and_it_can_be_stopped(self):
        terminal = self.start(self.write("song.midrow", ENDLESS))
        terminal.command("render long")
        terminal.expect("Rendering")
        terminal.send(" ")
        terminal.expect("EDIT")
        terminal.command("render-stop")
        terminal.expect("The render is stopped")
        self.assertFalse((self.folder / "long.wav").exists())

    def test_it_writes_what_the_command_line_does(self):
        terminal = self.start(self.write("song.midrow", BAND))
        terminal.command("render editor.flac")
        terminal.expect("Rendered editor.flac")
        self.midrow("render", "song.midrow", "shell.flac")
        self.assertEqual((self.folder / "editor.flac").read_bytes(),
                         (self.folder / "shell.flac").read_bytes())
