"""The real editor on a real pseudo-terminal, with pyte to turn its bytes into a screen."""
import fcntl
import os
import re
import select
import struct
import subprocess
import termios
import time

import pyte

from support import MIDROW, Case

PATIENCE = 60
XTERM_KEYS = {"up": "\x1b[A", "down": "\x1b[B", "right": "\x1b[C", "left": "\x1b[D",
              "home": "\x1b[H", "end": "\x1b[F", "pgup": "\x1b[5~", "pgdn": "\x1b[6~",
              "insert": "\x1b[2~", "delete": "\x1b[3~", "backspace": "\x7f", "enter": "\r",
              "tab": "\t", "shift-tab": "\x1b[Z", "space": " ", "esc": "\x1b",
              **{f"f{n}": "\x1bO" + "PQRS"[n - 1] for n in range(1, 5)},
              **{f"f{n}": f"\x1b[{code}~"
                 for n, code in enumerate((15, 17, 18, 19, 20, 21, 23, 24), 5)}}
CONSOLE_KEYS = {**XTERM_KEYS, "home": "\x1b[1~", "end": "\x1b[4~", "shift-tab": "\x1b\t",
                **{f"f{n}": "\x1b[[" + "ABCDE"[n - 1] for n in range(1, 6)}}


class Screen(pyte.Screen):
    def erase_in_display(self, how=0, *rest, **more):
        # pyte colours only the cells that were ever written.
        for y in range(self.lines):
            for x in range(self.columns):
                self.buffer[y].setdefault(x, self.default_char)
        super().erase_in_display(how)


class Terminal:
    def __init__(self, arguments, environment, folder, size=(80, 24), answers=True, kitty=False,
                 controls=True, program=MIDROW):
        self.master, self.slave = os.openpty()
        self.screen = Screen(*size)
        self.stream = pyte.ByteStream(self.screen)
        self.output = b""
        self.answered = 0
        self.answers = answers
        self.kitty = kitty
        self.keys = CONSOLE_KEYS if environment["TERM"] == "linux" else XTERM_KEYS
        self.resize(*size)
        self.modes = termios.tcgetattr(self.slave)
        self.process = subprocess.Popen(
            [program, *map(str, arguments)], env=environment, cwd=folder, start_new_session=True,
            stdin=self.slave, stdout=self.slave, stderr=self.slave,
            preexec_fn=(lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)) if controls else None)

    def close(self):
        self.process.kill()
        self.process.wait()
        self.hang_up()

    def hang_up(self):
        if self.master is not None:
            os.close(self.master)
            os.close(self.slave)
        self.master = None

    def resize(self, columns, lines):
        self.screen.resize(lines, columns)
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("HHHH", lines, columns, 0, 0))

    def read(self, seconds=0.02, most=65536):
        if not select.select([self.master], [], [], seconds)[0]:
            return b""
        data = os.read(self.master, most)
        self.output += data
        # pyte would print the end of the sequence that turns kitty's keys off.
        self.stream.feed(data.replace(b"\x1b[<u", b""))
        for query in re.compile(rb"\x1b\[(5n|\?u)").finditer(self.output, self.answered):
            self.answered = query.end()
            if self.answers and (query[1] == b"5n" or self.kitty):
                self.send("\x1b[0n" if query[1] == b"5n" else "\x1b[?0u")
        return data

    def send(self, text):
        os.write(self.master, text.encode())

    def press(self, *names):
        for name in names:
            if name.startswith("ctrl-"):
                self.send(chr(ord(name[5]) & 0x1F))
            else:
                self.send("\x1b" + name[4:] if name.startswith("alt-") else self.keys[name])
            if name == "esc":
                # Anything sooner would be read as Alt.
                self.settle(0.3)

    def command(self, line):
        self.send(f":{line}\r")

    def settle(self, seconds):
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self.read()

    @property
    def lines(self):
        return ["".join(self.screen.buffer[y][x].data for x in range(self.screen.columns))
                for y in range(self.screen.lines)]

    @property
    def text(self):
        return "\n".join(self.lines)

    def wait_until(self, condition, what="a condition"):
        end = time.monotonic() + PATIENCE
        while not (result := condition()):
            if not self.read() and (time.monotonic() > end or self.process.poll() is not None):
                if result := condition():
                    break
                raise AssertionError(f"waited in vain for {what}:\n{self.text}")
            assert time.monotonic() < end + 1, f"waited in vain for {what}:\n{self.text}"
        return result

    def expect(self, pattern):
        return self.wait_until(lambda: re.search(pattern, self.text, re.MULTILINE), pattern)

    def finish(self):
        self.wait_until(lambda: self.process.poll() is not None, "the editor to end")
        while self.read(0):
            pass
        return self.process.returncode


class EditorCase(Case):
    def start(self, *arguments, environment=None, ready="PASSIVE|EDIT", **options):
        if "--midi" not in arguments:
            arguments = ("--midi", "null", *arguments)
        variables = {**self.environment, "TERM": "xterm-256color", "NO_COLOR": "",
                     **(environment or {})}
        terminal = Terminal(arguments, variables, self.folder, **options)
        self.addCleanup(terminal.close)
        terminal.expect(ready)
        return terminal

    def saved_rows(self, terminal, name="song.midrow"):
        """Saves, and gives the rows of cells in the file."""
        terminal.press("ctrl-s")
        terminal.expect("Saved ")
        return re.findall(r"^[0-9A-F]+ \| .*", (self.folder / name).read_text(), re.MULTILINE)
