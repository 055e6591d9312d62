"""How quick, small and frugal the editor is, on a real pseudo-terminal."""
import contextlib
import os
import pathlib
import re
import select
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import tty
from collections.abc import Iterator

from harness import MIDROW, ROOT, percentile, verdict

sys.path.append(str(ROOT / "tests/system"))
from terminal import Terminal  # noqa: E402

SIZE = (120, 40)
END_OF_FRAME = b"\x1b[?2026l"
KEYS = 1000


def full_song(patterns: int, rows: int, tracks: int) -> str:
    """A note in every cell, at the default tempo."""
    lines = ["format = 1"]
    for pattern in range(patterns):
        lines += ["[[pattern]]", f"rows = {rows}", f"tracks = {tracks}", "cells = '''"]
        for row in range(rows):
            cells = (f"{'CDEFGAB'[(row + track + pattern) % 7]}-{2 + track % 5} 01 "
                     f"{0x30 + (row * 7 + track) % 64:02X}" for track in range(tracks))
            lines.append(f"{row:02X} | " + " | ".join(cells))
        lines.append("'''")
    return "\n".join([*lines, ""])


class Editor:
    def __init__(self, folder: pathlib.Path, song: object) -> None:
        self.folder = folder
        os.mkfifo(folder / "cable")
        self.cable = os.open(folder / "cable", os.O_RDWR | os.O_NONBLOCK)
        environment = {"HOME": str(folder), "TERM": "xterm-256color", "LC_ALL": "C.UTF-8"}
        self.terminal = Terminal(["--midi", "raw=cable", song], environment, folder, SIZE)
        # From the moment that the program is running, so without Python's fork.
        start = time.perf_counter()
        self.first_frame = self.await_frame() - start

    def await_frame(self) -> float:
        """Reads without pyte, which is slower than what it would measure."""
        data = b""
        while END_OF_FRAME not in data:
            data += os.read(self.terminal.master, 65536)
        arrival = time.perf_counter()
        self.terminal.send("\x1b[0n" * data.count(b"\x1b[5n"))
        return arrival

    def status(self, name: str) -> int:
        files = pathlib.Path(f"/proc/{self.terminal.process.pid}/task").glob("*/status")
        values = [int(value) for file in files
                  for value in re.findall(rf"{name}:\s+(\d+)", file.read_text())]
        return max(values) if name.startswith("Vm") else sum(values)

    def drain_cable(self) -> bytes:
        return os.read(self.cable, 1 << 20) if select.select([self.cable], [], [], 0)[0] else b""


@contextlib.contextmanager
def editor_on(song: object) -> Iterator[Editor]:
    with tempfile.TemporaryDirectory() as name:
        editor = Editor(pathlib.Path(name), song)
        try:
            yield editor
        finally:
            editor.terminal.close()
            os.close(editor.cable)


def summary(seconds: list[float]) -> str:
    return f"{statistics.median(seconds) * 1e3:5.2f} ms, p99 {percentile(seconds, 0.99) * 1e3:5.2f}"


def echo_times() -> list[float]:
    master, slave = os.openpty()
    tty.setraw(slave)
    times = []
    with subprocess.Popen(["cat"], stdin=slave, stdout=slave) as process:
        for _ in range(KEYS):
            time.sleep(0.01)
            start = time.perf_counter()
            os.write(master, b"z")
            os.read(master, 1)
            times.append(time.perf_counter() - start)
        process.kill()
    return times


def measure_start() -> None:
    frames, versions = [], []
    for _ in range(21):
        with editor_on("--demo") as editor:
            frames.append(editor.first_frame)
        with subprocess.Popen([MIDROW, "--version"], stdout=subprocess.PIPE) as process:
            start = time.perf_counter()
            process.communicate()
            versions.append(time.perf_counter() - start)
    frame, version = statistics.median(frames), statistics.median(versions)
    print(f"  first frame {frame * 1e3:.1f} ms, {frame / version:.1f}x `midrow --version`: "
          f"{verdict(frame < 0.05)}")
    with editor_on("--demo") as editor:
        editor.terminal.press("f5")
        editor.terminal.settle(2)
        editor.terminal.press("f8")
        editor.terminal.settle(1)
        before = editor.status("ctxt_switches")
        editor.terminal.settle(5)
        wakes, megabytes = editor.status("ctxt_switches") - before, editor.status("VmHWM") / 976.6
    print(f"  {wakes} wake-ups in 5 idle seconds, {megabytes:.1f} MB at the peak: "
          f"{verdict(wakes == 0 and megabytes < 30)}")


def measure_keys(label: str, song: object, echo: list[float]) -> None:
    to_midi, to_screen = [], []
    with editor_on(song) as editor:
        editor.terminal.send(" ")
        editor.await_frame()
        for index in range(KEYS):
            time.sleep(0.01)
            editor.drain_cable()
            start = time.perf_counter()
            editor.terminal.send("zxcvbnm"[index % 7])
            select.select([editor.cable], [], [])
            to_midi.append(time.perf_counter() - start)
            to_screen.append(editor.await_frame() - start)
        editor.terminal.command("title The last edit")
        start = time.perf_counter()
        while not any(b"The last edit" in entry.open("rb").read(999)
                      for entry in editor.folder.glob(".local/state/midrow/recovery/*.[mc]*")):
            time.sleep(0.01)
        journalled = time.perf_counter() - start
    print(f"  {label}: opened in {editor.first_frame * 1e3:.0f} ms; "
          f"journalled in {journalled:.2f} s: {verdict(journalled < 1)}")
    for name, times, limit in (("screen", to_screen, 0.005), ("MIDI", to_midi, 0.002)):
        worst = percentile(times, 0.99)
        print(f"    key to {name:<7}{summary(times)}, {worst / percentile(echo, 0.99):.1f}x cat's: "
              f"{verdict(worst < limit)}")


def measure_bytes(label: str, song: object) -> None:
    with editor_on(song) as editor:
        terminal = editor.terminal
        terminal.press("ctrl-l")
        terminal.expect("PASSIVE")
        terminal.settle(0.3)
        whole = len(terminal.output)
        terminal.press("f5")
        terminal.expect("Order 0, pattern 0, row 01")
        before = len(terminal.output)
        while not re.search(r"Order 4, pattern \d+, row 01", terminal.lines[-2]):
            terminal.read()
            editor.drain_cable()
        each = (len(terminal.output) - before) / 256
    print(f"  {label}: {each:.0f} bytes a row, {each / whole:.2f} of a whole screen: "
          f"{verdict(each <= 800)}")


def listen(editor: Editor, seconds: float, rows: list[float]) -> None:
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        if select.select([editor.cable], [], [], 0.1)[0] and editor.drain_cable():
            if not rows or time.perf_counter() - rows[-1] > 0.05:
                rows.append(time.perf_counter())


def measure_slow_link(song: object) -> None:
    """The lag is the time since the row on the screen stopped being the one that plays."""
    with editor_on(song) as editor:
        terminal = editor.terminal
        rows: list[float] = []
        lags = []
        listener = threading.Thread(target=listen, args=(editor, 40, rows))
        listener.start()
        terminal.press("ctrl-l")
        start = time.perf_counter()
        for tick in range(3800):
            time.sleep(max(start + tick / 100 - time.perf_counter(), 0))
            terminal.read(0, most=10 if tick % 5 < 3 else 9)
            if tick == 1400:
                terminal.press("f5")
            line = "".join(terminal.screen.buffer[SIZE[1] - 2][x].data for x in range(50))
            if shown := re.search(r"Order (\d+), pattern \d+, row (\w\w)", line):
                after = int(shown[1]) * 64 + int(shown[2], 16) + 1
                lags.append(time.perf_counter() - rows[after] if after < len(rows) else 0)
        listener.join()
    worst = percentile(lags, 0.99)
    print(f"  9,600 baud: the row shown is {statistics.median(lags):.2f} s behind, "
          f"p99 {worst:.2f} s: {verdict(worst < 0.5)}")


def measure_stall(song: object) -> None:
    for label, reads in (("reads", True), ("has stopped", False)):
        with editor_on(song) as editor:
            rows: list[float] = []
            editor.terminal.press("f5")
            listener = threading.Thread(target=listen, args=(editor, 15, rows))
            listener.start()
            while reads and listener.is_alive():
                editor.await_frame()
            listener.join()
        offsets = [arrival - 0.12 * row for row, arrival in enumerate(rows[1:])]
        errors = [abs(offset - statistics.median(offsets)) for offset in offsets]
        print(f"  a terminal that {label}: {len(rows)} rows, off by {summary(errors)}")


def main() -> None:
    print(f"Editor at {SIZE[0]}x{SIZE[1]}")
    with tempfile.TemporaryDirectory() as name:
        dense, million = pathlib.Path(name, "dense.midrow"), pathlib.Path(name, "million.midrow")
        dense.write_text(full_song(8, 64, 8))
        million.write_text(full_song(64, 256, 64))
        measure_start()
        echo = echo_times()
        print(f"  cat echoes a key in {summary(echo)}")
        measure_keys("demo", "--demo", echo)
        measure_keys("a million cells", million, echo)
        measure_bytes("demo", "--demo")
        measure_bytes("every cell filled", dense)
        measure_slow_link(dense)
        measure_stall(dense)


if __name__ == "__main__":
    main()
