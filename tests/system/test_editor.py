# labels: threads
"""The editor as a user meets it: keys into a pseudo-terminal, and screens, files and MIDI out."""
import base64
import os
import re
import subprocess
import unittest

from playing import Cable, song, sounding, struck
from support import MIDROW, SHARED
from terminal import EditorCase

SLOW_SONG = song("00 | C-4 01 64", rows=64, bpm=125, speed=6)


class Playing(EditorCase):
    def setUp(self):
        super().setUp()
        self.cable = Cable(self.folder / "cable")
        self.cable.plug()
        self.addCleanup(self.cable.close)

    def hears(self, terminal, condition):
        terminal.wait_until(lambda: condition(self.cable.messages()), "MIDI")

    def records_a_row(self, terminal):
        """By the pattern: with no real-time priority, a remark covers the status line's row."""
        terminal.expect("RECORD")
        first = terminal.lines[16][:3]
        terminal.wait_until(lambda: terminal.lines[16][:3] != first, "the next row")

    def test_a_typed_loop_is_heard_saved_reopened_and_exported(self):
        terminal = self.start("--midi", self.cable.option)
        terminal.send("zc1q")
        self.hears(terminal, lambda all: struck(all) == [60, 64, 72] and not sounding(all))
        terminal.press("ctrl-s")
        terminal.send("loop\r")
        terminal.expect("Saved loop.midrow")
        terminal.press("ctrl-q")
        self.assertEqual(terminal.finish(), 0)
        terminal = self.start("loop.midrow", ready="PASSIVE")
        terminal.expect(r"00│C-5 01.*\n 01│E-5 01.*\n 02│OFF.*\n 03│C-6 01")
        terminal.command("export loop")
        terminal.expect("Exported loop.mid")
        self.assertIn('"notes": 3', self.midrow("info", "--json", "loop.mid").stdout)

    @unittest.skipUnless(SHARED.exists(), "the shared songs are not beside the checkout")
    def test_a_midi_file_plays_with_the_view_following(self):
        terminal = self.start("--midi", self.cable.option, SHARED / "data/midi-songs/tttheme2.mid")
        terminal.press("f5")
        self.hears(terminal, lambda all: len(struck(all)) > 3)
        terminal.press("f8")
        terminal.expect("PASSIVE +Note")
        self.assertRegex(terminal.text, r"│[A-G][-#]\d ")
        self.assertFalse(terminal.lines[14].startswith(" 00") and " 00 00" in terminal.lines[2])
        self.hears(terminal, lambda all: not sounding(all))

    def test_an_edit_is_heard_when_its_row_comes_round(self):
        self.write("song.midrow", song("00 | C-4 01 64", rows=8, bpm=250, speed=3))
        terminal = self.start("--midi", self.cable.option, "song.midrow")
        terminal.press("f6")
        terminal.expect("PLAY")
        terminal.command("cell G-4 01")
        self.hears(terminal, lambda all: struck(all).count(55) >= 2)

    def test_midi_input_is_recorded_live_and_passed_through(self):
        self.write("song.midrow", SLOW_SONG)
        os.mkfifo(self.folder / "keys")
        keys = self.enterContext(open(os.open(self.folder / "keys", os.O_RDWR), "wb", buffering=0))
        terminal = self.start("--midi", self.cable.option, "--midi-in", "raw=keys", "song.midrow")
        terminal.press("f9")
        self.records_a_row(terminal)
        keys.write(bytes.fromhex("90 3C F8 50 40 51 B0 01 22"))
        self.hears(terminal, lambda all: {60, 64} <= set(struck(all)))
        keys.write(bytes.fromhex("90 3C 00 40 00"))
        terminal.expect(r"E-5 01 51 (.. )?\w\w\.\w\w")
        terminal.press("f8")
        rows = "\n".join(self.saved_rows(terminal))
        self.assertRegex(rows, r"C-5 01 50 .*\w\w\.\w\w")
        self.assertRegex(rows, r"\| .*\| E-5 01 51")
        self.assertIn("control 1:1 1 34", (self.folder / "song.midrow").read_text())
        terminal.press("ctrl-z")
        terminal.expect("Undid recording")
        self.assertEqual(self.saved_rows(terminal), ["00 | C-4 01 64"])

    def test_with_kitty_keys_a_held_note_sustains_and_records_its_length(self):
        terminal = self.start("--midi", self.cable.option, "song.midrow", kitty=True)
        terminal.wait_until(lambda: b"\x1b[>31u" in terminal.output)
        terminal.send("\x1b[17~\x1b[17;1:3~")
        self.records_a_row(terminal)
        terminal.send("\x1b[122;;122u\x1b[122;1:2;122u")
        self.hears(terminal, sounding)
        terminal.settle(0.8)
        self.assertEqual(struck(self.cable.messages()), [60])
        self.assertTrue(sounding(self.cable.messages()))
        terminal.send("\x1b[122;1:3u\x1b[19~\x1b[19;1:3~")
        self.hears(terminal, lambda all: not sounding(all))
        length = re.search(r" (\w\w)\.\w\w", self.saved_rows(terminal)[0])
        self.assertGreaterEqual(int(length[1], 16), 5)


class Terminals(EditorCase):
    def test_the_console_marks_and_copies_with_plain_keys(self):
        terminal = self.start("song.midrow", environment={"TERM": "linux"})
        terminal.send("zx")
        terminal.press("home", "alt-b", "down", "ctrl-c", "tab", "tab", "shift-tab", "ctrl-v")
        self.assertEqual(self.saved_rows(terminal), [
            "00 | C-5 01 ..", "01 | D-5 01 .. | C-5 01 ..", "02 | --- .. .. | D-5 01 .."])
        terminal.press("f5")
        terminal.expect("PLAY")
        terminal.press("f1")
        terminal.expect("Time runs down")
        self.assertNotRegex(terminal.output, rb"\x1b\[(38;5;|\?1049)")

    def test_the_console_reaches_every_command_through_the_palette(self):
        terminal = self.start(environment={"TERM": "linux"})
        reference = self.midrow("reference", "commands").stdout
        names = re.findall(r"^\| `([a-z-]+)", reference, re.MULTILINE)
        self.assertGreater(len(names), 100)
        terminal.press("ctrl-p")
        for name in names:
            terminal.send("\x15" + name)
            terminal.expect(rf"> {name} .*\n.*\n.*│ {name} ")

    def test_copy_reaches_the_clipboard_and_pastes_back(self):
        terminal = self.start("song.midrow")
        terminal.send("z")
        terminal.press("up", "ctrl-c", "down")
        found = terminal.wait_until(lambda: re.search(rb"\x1b]52;c;(.*?)\a", terminal.output))
        terminal.send(f"\x1b[200~{base64.b64decode(found[1]).decode()}\x1b[201~")
        self.assertEqual(self.saved_rows(terminal), ["00 | C-5 01 ..", "01 | C-5 01 .."])

    def test_no_colour_and_no_unicode_are_obeyed(self):
        terminal = self.start("--demo", environment={"NO_COLOR": "1", "LC_ALL": "C"})
        terminal.press("f1", "alt-r", "alt-x", "f10")
        terminal.expect("Save as")
        self.assertTrue(terminal.output.isascii())
        self.assertNotRegex(terminal.output, rb"\x1b\[[34][0-8][;m]")

    def test_text_from_a_song_or_a_name_is_never_a_sequence(self):
        name = "a\x1b]0;x\a.midrow"
        self.write(name, song("", head='title = "\\u001B]2;y\\u0007 漢字"'))
        terminal = self.start(name)
        terminal.expect(r"\^\[\]2;y\^G 漢字")
        self.assertEqual(terminal.screen.buffer[2][34].data, "│")
        terminal.press("ctrl-o")
        terminal.expect(r"│ a\^\[\]0;x")
        self.assertNotIn(b"\x1b]", terminal.output)

    def test_a_screen_reader_gets_plain_lines(self):
        terminal = self.start("--screen-reader", "--demo", ready="Row 00")
        terminal.press("tab", "down")
        terminal.expect("^Row 01, track 2, order 0. Note")
        self.assertNotIn(b"\x1b", terminal.output)

    def test_without_a_sequencer_the_editor_says_so(self):
        if os.path.exists("/dev/snd/seq"):
            self.skipTest("this machine has a sequencer")
        self.start("--midi", "auto").expect("no ALSA sequencer")

    def test_without_a_terminal_the_editor_says_what_to_use(self):
        self.assertIn("needs a terminal", self.midrow("--midi", "null", status=1).stderr)

    def test_stock_tmux_passes_the_default_keys(self):
        def tmux(*words):
            return subprocess.run(["tmux", "-S", self.folder / "tmux", "-f", "/dev/null", *words],
                                  env=self.environment, cwd=self.folder, text=True,
                                  capture_output=True).stdout

        def expect(text):
            waiter.wait_until(lambda: text in tmux("capture-pane", "-p"), text)

        waiter = self.start()
        tmux("new-session", "-d", "-x", "80", "-y", "24", MIDROW, "--midi", "null", "song.midrow")
        self.addCleanup(tmux, "kill-server")
        expect("EDIT")
        tmux("send-keys", "z", "Tab", "End", "x", "BTab", "Home", "DC", "C-z", "C-s", "F6")
        expect("PLAY")
        self.assertIn("00 | C-5 01 ..\n3F | --- .. .. | D-5 01 ..\n",
                      (self.folder / "song.midrow").read_text())


class Headless(EditorCase):
    def test_commands_run_with_no_screen(self):
        self.write("in.midrow", self.midrow_text("C-5 01 .. | C-3 02 .."))
        self.midrow("edit", "in.midrow", "-c", "select song", "-c", "transpose 2",
                    "-o", "out.midrow")
        self.assertIn("00 | D-5 01 .. | C-3 02 ..", (self.folder / "out.midrow").read_text())
        self.assertIn("C-5", (self.folder / "in.midrow").read_text())
        self.midrow("edit", "in.midrow", "-c", "note E-5")
        self.assertIn("E-5", self.midrow("edit", "in.midrow", "-c", "print").stdout)

    def test_a_failed_command_writes_nothing(self):
        before = self.midrow_text("G-A")
        path = self.write("in.midrow", before)
        for command, status in (("transpose 1", 1), ("transpose", 2), ("frobnicate", 2)):
            self.midrow("edit", path, "-c", "title New", "-c", command, status=status)
        self.assertEqual(path.read_text(), before)

    @staticmethod
    def midrow_text(cells):
        return ("format = 1\n[[instrument]]\n[[instrument]]\nchannel = 10\n"
                f"[[pattern]]\ncells = '00 | {cells}'\n")
