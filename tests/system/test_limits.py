"""Past a limit there is a clear refusal, in little memory. bench/limits.py has the times."""
import os
import subprocess
import sys

import excesses
from excesses import EXCESSES, MB, SAMPLES
from support import FEATURES, IS_SANITIZED, MIDROW
from terminal import EditorCase

# Counting this far takes a sanitized build minutes.
LONG_COUNTS = (excesses.ROWS, excesses.TICKS, excesses.MESSAGES, excesses.SFZ_TEXT, excesses.CELLS)
# A child starts with its parent's peak on its account, so a small parent comes between.
METER = ("import resource, sys\n"
         "from subprocess import DEVNULL, run\n"
         "status = run(sys.argv[1:], stdout=DEVNULL, timeout=300).returncode\n"
         "print(status, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")


class Limits(EditorCase):
    def refusal(self, *arguments, stdin=subprocess.DEVNULL):
        # The bound on addresses only keeps a failure from taking the machine with it.
        # A sanitizer's shadow memory is no part of the promise.
        bound = [] if IS_SANITIZED else ["prlimit", f"--as={4096 * MB}"]
        done = subprocess.run([sys.executable, "-S", "-c", METER, *bound, MIDROW, *arguments],
                              cwd=self.folder, env=self.environment, stdin=stdin, text=True,
                              capture_output=True, check=True)
        status, kilobytes = map(int, done.stdout.split())
        self.assertEqual(status, 1, done.stderr)
        if not IS_SANITIZED:
            self.assertLess(kilobytes * 1024, 512e6)
        return done.stderr

    def test_each_excess_is_refused_and_nothing_is_written(self):
        for number, excess in enumerate(EXCESSES):
            if IS_SANITIZED and excess.refusal in LONG_COUNTS:
                continue
            with self.subTest(excess.name):
                if excess.refusal == SAMPLES and not FEATURES["SNDFILE"]:
                    self.skipTest("built without SNDFILE, so no sample is decoded")
                folder = self.folder / str(number)
                folder.mkdir()
                message = self.refusal(*excess.arguments(folder))
                if not excess.is_beyond_the_build(message):
                    self.assertIn(excess.refusal, message)
                self.assertEqual(list(folder.glob("out*")), [])

    def test_a_pipe_is_read_up_to_the_limit(self):
        with subprocess.Popen(["cat", "/dev/zero"], stdout=subprocess.PIPE) as endless:
            self.assertIn("larger than 256 MB",
                          self.refusal("info", "/dev/stdin", stdin=endless.stdout))
            endless.kill()

    def test_a_slow_writer_is_waited_for(self):
        os.mkfifo(self.folder / "fifo")
        # Open for both, so that there is a writer before Midrow starts.
        end = os.open(self.folder / "fifo", os.O_RDWR)
        with subprocess.Popen(["sh", "-c", "sleep 1; echo 'format = 1\ntitle = \"Late\"'; sleep 1"],
                              stdout=end):
            os.close(end)
            self.assertIn("Late", self.midrow("info", "fifo").stdout)

    def test_what_is_within_the_limits_opens(self):
        for text, fact in (
                (excesses.loops(4, cell="C-5 01", width=2), "notes: +131072"),
                (excesses.nested_patches(6), "instruments: +1"),
                ("[[pattern]]\nrows = 1024\n" * 500, "rows: +512000"),
                ("# " + "[{." * 99 + "\ntitle = '''" + "[{." * 99 + "''''\n"
                 'composer = "\\"' + "[{." * 99 + '"', r"title: +(\[\{\.){99}'")):
            self.write("song", "format = 1\n" + text)
            self.assertRegex(self.midrow("info", "song").stdout, fact)

    def test_a_song_too_long_to_measure_can_be_played_and_mended(self):
        self.write("song.midrow", "format = 1\n" + excesses.loops(4, cell="C-5 01", width=250))
        self.midrow("play", "song.midrow", "--midi", "null", "--loop", "--seconds", "0.1")
        terminal = self.start("song.midrow")
        terminal.send(":view-song\r")
        terminal.expect("too long to measure")
        terminal.send(":seek 0 3\r:view-stage\r")
        terminal.expect("125")
        terminal.send(":play\r")
        terminal.expect(excesses.EVENTS)
        terminal.send(":select pattern\r:clear\r:view-song\r")
        terminal.expect(r"Length +0:01")

    def test_a_song_that_would_not_open_again_is_not_saved(self):
        self.write("song.midrow", "format = 1\n" + "[[pattern]]\nrows = 1024\n" * 8192)
        self.assertIn("more than 8388608 rows in all",
                      self.refusal("edit", "song.midrow", "-c", "pattern-new", "-o", "out.midrow"))
        self.assertFalse((self.folder / "out.midrow").exists())

    def test_the_editor_refuses_and_goes_on(self):
        self.write("large.toml", "#" * 2 * MB)
        self.write("deep.toml", "[" + "a." * 100_000 + "a]")
        self.write("many.toml", "[global]\n" + "".join(f'"{chr(0x4E00 + key)}" = "stop"\n'
                                                       for key in range(5000)))
        terminal = self.start("song.midrow")
        for typed, refusal in (
                (":theme large.toml\r", "larger than 1 MB"),
                (":keymap deep.toml\r", "nested more than 16 deep"),
                (":keymap /dev/zero\r", "a device, not a file"),
                (":keymap many.toml\r", "at most 4096 keys"),
                ("\x1b[200~" + "Midrow block 1024x1\n" * 9000 + "\x1b[201~", "8388608 rows"),
                ("\x1b[200~" + "z" * 5 * MB + "\x1b[201~", "larger than 4 MB")):
            terminal.send(typed)
            terminal.expect(refusal)
        terminal.send("x")
        self.assertEqual(self.saved_rows(terminal), ["00 | D-5 01 .."])

    def test_settings_past_the_limit_do_not_stop_the_music(self):
        self.write("song.midrow", "format = 1\n")
        self.write(".config/midrow/settings.toml", "#" * 2 * MB)
        self.assertIn("settings.toml: the file is larger than 1 MB",
                      self.midrow("play", "song.midrow", "--midi", "null", "--seconds", 0.1).stderr)
