# labels: threads
"""Whatever happens to the terminal or the process, no edit is lost and no note is left on."""
import os
import select
import signal
import termios
import time
import tty

from playing import ENDING_SIGNALS, Cable, held_chord, song, sounding, struck
from terminal import PATIENCE, EditorCase


class BadLink(EditorCase):
    def setUp(self):
        super().setUp()
        self.addCleanup(signal.signal, signal.SIGHUP, signal.signal(signal.SIGHUP, signal.SIG_DFL))
        self.cable = Cable(self.folder / "cable")
        self.cable.plug()
        self.addCleanup(self.cable.close)

    def start_sounding(self, **options):
        self.write("song.midrow", held_chord())
        terminal = self.start("--midi", self.cable.option, "song.midrow", **options)
        terminal.command("title Unsaved")
        terminal.press("f5")
        terminal.wait_until(lambda: len(sounding(self.cable.messages())) == 3)
        return terminal

    def assert_restored(self, terminal):
        self.assertEqual(termios.tcgetattr(terminal.slave), terminal.modes)
        for mode in (b"1049", b"1002", b"2004"):
            self.assertGreater(terminal.output.rfind(b"\x1b[?%bl" % mode),
                               terminal.output.rfind(b"\x1b[?%bh" % mode))
        self.assertFalse(terminal.screen.cursor.hidden)
        self.assertNotIn(b"Sanitizer", terminal.output)

    def assert_recovers(self, *arguments):
        terminal = self.start(*arguments, ready="Recover unsaved work")
        terminal.press("enter")
        terminal.expect("^ Unsaved ")
        terminal.press("ctrl-q")
        terminal.expect("unsaved changes")
        terminal.send("n")
        self.assertEqual(terminal.finish(), 0)
        self.assert_restored(terminal)
        self.assertEqual(self.journalled(), [])

    def journalled(self):
        return list((self.folder / ".state/midrow/recovery").glob("*.midrow"))

    def test_a_signal_ends_the_notes_restores_the_terminal_and_keeps_the_work(self):
        for number in ENDING_SIGNALS:
            terminal = self.start_sounding()
            terminal.process.send_signal(number)
            self.assertEqual(terminal.finish(), -number)
            self.assertEqual(sounding(self.cable.messages()), [])
            self.assert_restored(terminal)
            self.assert_recovers("song.midrow")

    def test_a_terminal_that_goes_with_or_without_a_hangup_ends_the_editor(self):
        for controls in (True, False):
            terminal = self.start_sounding(controls=controls)
            terminal.hang_up()
            self.assertNotEqual(terminal.process.wait(PATIENCE), 0)
            self.assertEqual(sounding(self.cable.messages()), [])
            self.assert_recovers("song.midrow")

    def test_work_survives_a_kill_or_a_crash_with_or_without_a_name(self):
        for arguments, number in (([], signal.SIGKILL), (["new.midrow"], signal.SIGABRT)):
            terminal = self.start(*arguments)
            terminal.command("title Unsaved")
            terminal.wait_until(self.journalled)
            terminal.process.send_signal(number)
            terminal.finish()
            if number == signal.SIGABRT:
                self.assert_restored(terminal)
            self.assert_recovers(*arguments)

    def test_any_size_is_survived(self):
        terminal = self.start("--demo")
        terminal.press("f5")
        for size in ((1, 1), (2, 60), (200, 2), (300, 100), (39, 9)):
            terminal.resize(*size)
            terminal.press("f10", "f8", "ctrl-c", "f7")
            terminal.settle(0.1)
        terminal.resize(100, 30)
        terminal.wait_until(lambda: terminal.lines[0].endswith("Night Bus ") and
                            terminal.lines[28].startswith(" PLAY"))

    def test_the_music_goes_on_while_the_terminal_takes_nothing(self):
        self.write("song.midrow", song("00 | C-5 01 64\n01 | D-5", rows=2, bpm=250, speed=1))
        terminal = self.start("--midi", self.cable.option, "song.midrow", answers=False)
        termios.tcflow(terminal.slave, termios.TCOOFF)
        terminal.press("f5")
        terminal.wait_until(lambda: len(struck(self.cable.messages())) > 100)
        terminal.press("f8")
        terminal.wait_until(lambda: not sounding(self.cable.messages()))
        termios.tcflow(terminal.slave, termios.TCOON)
        terminal.press("f1")
        terminal.expect("Time runs down")

    def test_a_late_release_of_the_quit_key_does_not_reach_the_shell(self):
        terminal = self.start(kitty=True)
        terminal.wait_until(lambda: b"\x1b[>31u" in terminal.output)
        terminal.send("\x1b[113;5u")
        time.sleep(0.3)
        terminal.send("\x1b[113;5:3u")
        self.assertEqual(terminal.finish(), 0)
        self.assertIn(b"\x1b[<u", terminal.output)
        tty.setraw(terminal.slave, termios.TCSANOW)
        left = select.select([terminal.slave], [], [], 0.1)[0]
        self.assertEqual(os.read(terminal.slave, 99) if left else b"", b"")

    def test_the_editor_comes_back_from_a_change_of_mode(self):
        terminal = self.start("--demo")
        terminal.command("screen-reader on")
        terminal.wait_until(lambda: b"Row 00, track 1" in terminal.output)
        terminal.command("screen-reader off")
        terminal.press("f1")
        terminal.expect("Time runs down")
        terminal.press("ctrl-q")
        self.assertEqual(terminal.finish(), 0)
        self.assert_restored(terminal)
