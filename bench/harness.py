"""What the benchmarks share: the programs, a dense song, and a race against the bare loop."""
import contextlib
import dataclasses
import os
import pathlib
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence

ROOT = pathlib.Path(__file__).resolve().parents[1]
MIDROW = pathlib.Path(os.environ.get("MIDROW", ROOT / "build/release/midrow"))
TOOLS = MIDROW.parent / "bench"
CONCERTO = ROOT.parent / "shared/data/midi-songs/concerto_for_orchestra_1.mid"

# Root's rights come from capabilities, and anyone else's from limits.
WITHOUT_RIGHTS = ["prlimit", "--rtprio=0", "--memlock=65536"] + (
    ["setpriv", "--bounding-set=-sys_nice,-ipc_lock"] if os.geteuid() == 0 else [])


@dataclasses.dataclass
class Cost:
    seconds: float
    processor_seconds: float
    megabytes: float
    output: list[str]


def start(*command: object, quiet: bool = False) -> subprocess.Popen[str]:
    """Starts a command whose cost `finish` gives."""
    return subprocess.Popen([TOOLS / "cost", *map(str, command)], text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL if quiet else None)


def finish(process: subprocess.Popen[str]) -> Cost:
    lines = process.communicate()[0].splitlines()
    if process.returncode != 0:
        raise SystemExit(f"failed: {process.args!r}")
    seconds, processor_seconds, kilobytes = map(float, lines.pop().split())
    return Cost(seconds, processor_seconds, kilobytes * 1024 / 1e6, lines)


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[round(share * (len(values) - 1))]


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


@dataclasses.dataclass
class DenseSong:
    """A note in every cell, at speed 1, over all sixteen channels."""
    tracks: int
    bpm: float
    seconds: float

    @property
    def row_ns(self) -> float:
        return 2.5e9 / self.bpm

    @property
    def rows(self) -> int:
        return 64 * round(self.seconds * 1e9 / self.row_ns / 64)

    def text(self) -> str:
        lines = ["format = 1", f"bpm = {self.bpm}", "speed = 1",
                 f"orders = {[0] * (self.rows // 64)}"]
        lines += [f"[[instrument]]\nchannel = {channel + 1}" for channel in range(16)]
        lines += ["[[pattern]]", f"tracks = {self.tracks}", "cells = '''"]
        for row in range(64):
            cells = (f"{'CDEFGAB'[row % 7]}-{3 + track // 16} {track % 16 + 1:02X} 64"
                     for track in range(self.tracks))
            lines.append(f"{row:02X} | " + " | ".join(cells))
        return "\n".join([*lines, "'''", ""])


@dataclasses.dataclass
class Result:
    note_ons: int
    note_offs: int
    offsets: list[float]  # Of each row from an exact grid, in microseconds, with a median of 0.
    cost: Cost

    @property
    def errors(self) -> list[float]:
        return [abs(offset) for offset in self.offsets]


class Listener:
    def __init__(self, fifo: pathlib.Path, song: DenseSong) -> None:
        os.mkfifo(fifo)
        self.fifo, self.song = fifo, song
        self.process = subprocess.Popen([TOOLS / "listener", fifo, str(song.rows),
                                         str(song.tracks)], text=True, stdout=subprocess.PIPE)

    def first_row(self) -> int:
        assert self.process.stdout
        return int(self.process.stdout.readline())

    def result(self, writer: subprocess.Popen[str]) -> Result:
        cost = finish(writer)
        assert self.process.stdout
        note_ons, note_offs, *arrivals = map(int, self.process.stdout.read().split())
        offsets = [(arrival - arrivals[0] - row * self.song.row_ns) / 1e3
                   for row, arrival in enumerate(arrivals)]
        middle = statistics.median(offsets)
        return Result(note_ons, note_offs, [offset - middle for offset in offsets], cost)


def race(song: DenseSong, prefix: Sequence[str] = (),
         bare_prefixes: Sequence[Sequence[str]] = ((),)) -> list[Result]:
    """Plays the song with Midrow and with bare loops, all at once, each into a FIFO of its own.

    A prefix is a command to run the player under. Midrow's result comes first.
    """
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as stack:
        folder = pathlib.Path(name)
        (folder / "dense.midrow").write_text(song.text())
        listeners = [Listener(folder / f"fifo{index}", song)
                     for index in range(1 + len(bare_prefixes))]
        for listener in listeners:
            stack.enter_context(listener.process)
            stack.callback(listener.process.kill)
        writers = [start(*prefix, MIDROW, "play", folder / "dense.midrow",
                         "--midi", f"raw={listeners[0].fifo}")]
        origin = listeners[0].first_row()
        rows_ahead = (time.monotonic_ns() + 300e6 - origin) // song.row_ns
        for index, bare_prefix in enumerate(bare_prefixes, 1):
            # Spread over the row, so that no player is in another's way.
            first = origin + (rows_ahead + index / len(listeners)) * song.row_ns
            writers.append(start(*bare_prefix, TOOLS / "bare_loop", listeners[index].fifo,
                                 round(first), song.row_ns, song.rows, song.tracks))
        for listener in listeners[1:]:
            listener.first_row()
        results = [listener.result(writer) for listener, writer in zip(listeners, writers)]
    return results


@contextlib.contextmanager
def busy_processes(count: int) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for _ in range(count):
            process = stack.enter_context(subprocess.Popen(["sh", "-c", "while :; do :; done"]))
            stack.callback(process.kill)
        yield
