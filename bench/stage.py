"""Many players in time, a MIDI clock followed, and what a headless player costs.

Arguments name the parts to run; the default is all of them.
"""
import contextlib
import json
import os
import pathlib
import random
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from typing import Any

import network
from harness import CONCERTO, MIDROW, ROOT, TOOLS, percentile, verdict

NAMES = ["C-", "C#", "D-", "D#", "E-", "F-", "F#", "G-", "G#", "A-", "A#", "B-"]
Notes = list[tuple[int, float]]  # The row's number, and its time in milliseconds.


def numbered_song() -> str:
    """A note on each of 4,096 rows, whose key and velocity tell which it is."""
    lines = ["format = 1", "[[instrument]]"]
    for pattern in range(64):
        lines += ["[[pattern]]", "cells = '''"]
        lines += [f"{row:02X} | {NAMES[row % 12]}{row // 12} 01 {pattern + 1:02X}"
                  for row in range(64)] + ["'''"]
    return "\n".join(lines) + "\n"


def until(condition: Callable[[], object]) -> None:
    limit = time.monotonic() + 60
    while not condition():
        if time.monotonic() > limit:
            raise SystemExit("gave up waiting")
        time.sleep(0.02)


class Show(contextlib.ExitStack):
    """Servers that each play into a FIFO, as many bare loops, and one listener to them all."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self.folder = pathlib.Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.song = self.folder / "song.midrow"
        self.song.write_text(numbered_song())
        self.fifos = [self.folder / f"fifo{index}" for index in range(2 * count)]
        for fifo in self.fifos:
            os.mkfifo(fifo)
        self.ears = self.enter_context(subprocess.Popen(
            [TOOLS / "ears", *self.fifos], stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        self.servers: list[subprocess.Popen[bytes]] = []

    def serve(self, *options: object, prefix: Sequence[str] = ()) -> None:
        index = len(self.servers)
        path = self.folder / f"socket{index}"
        self.servers.append(self.enter_context(subprocess.Popen(
            [*prefix, MIDROW, "serve", self.song, "--socket", path, "--audio", "null", "--midi",
             f"raw={self.fifos[index]}", *map(str, options)], stderr=subprocess.DEVNULL,
            env={**os.environ, "XDG_CONFIG_HOME": str(self.folder),
                 "XDG_STATE_HOME": str(self.folder)})))
        self.callback(self.servers[-1].kill)
        until(path.exists)

    def start_bare_loops(self, seconds: int) -> None:
        """They all write at the same instants, so their spread is the machine's own."""
        first = time.monotonic_ns() + 2_000_000_000
        for fifo in self.fifos[len(self.servers):]:
            self.enter_context(subprocess.Popen(
                [TOOLS / "bare_loop", fifo, str(first), "121e6", str(8 * (seconds - 2)), "1"],
                stdout=subprocess.DEVNULL))

    def ask(self, line: str, index: int = 0) -> str:
        with socket.socket(socket.AF_UNIX) as client:
            client.connect(str(self.folder / f"socket{index}"))
            client.sendall(line.encode() + b"\n")
            answer = client.makefile().readline()
        if not answer.startswith("ok"):
            raise SystemExit(f"{line}: {answer}")
        return answer[3:]

    def status(self, index: int = 0) -> Any:
        return json.loads(self.ask("status", index))

    def wait_for_players(self) -> None:
        until(lambda: sum(player["ready"] for player in self.status()["players"])
              == len(self.servers) - 1)

    def conduct(self, seconds: float) -> None:
        for _ in range(round(2 * seconds)):
            time.sleep(0.5)
            self.ask(f"tempo {random.uniform(100, 160):.2f}")

    def heard(self) -> tuple[list[Notes], list[Notes]]:
        """From the servers, and from the bare loops."""
        time.sleep(1)
        notes: list[Notes] = [[] for _ in self.fifos]
        for line in self.ears.communicate()[0].splitlines():
            fifo, nanoseconds, key, velocity = map(int, line.split())
            notes[fifo].append((64 * (velocity - 1) + key, nanoseconds / 1e6))
        return notes[:len(self.servers)], notes[len(self.servers):]

    def usage(self, index: int = 0) -> tuple[float, float]:
        """Megabytes now, and seconds of processor time."""
        folder = pathlib.Path(f"/proc/{self.servers[index].pid}")
        ticks = sum(map(int, (folder / "stat").read_text().split()[13:15]))
        return (int((folder / "statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6,
                ticks / os.sysconf("SC_CLK_TCK"))


def is_whole(notes: list[Notes]) -> bool:
    return all([row for row, _ in part] == list(range(len(notes[0]))) for part in notes)


def spreads(notes: list[Notes]) -> list[float]:
    """For each note, from the first machine to sound it to the last."""
    return [max(at for _, at in same) - min(at for _, at in same) for same in zip(*notes)]


def tell(name: str, values: list[float], target: float | None = None) -> None:
    worst = percentile(values, 0.99)
    print(f"  {name}: median {statistics.median(values):.3f} ms, 99th percentile {worst:.3f}, "
          f"worst {max(values):.3f}"
          + (f"; under {target}: {verdict(worst < target)}" if target else ""))


def ensemble(players: int, target: float | None) -> None:
    print(f"Ensemble: a conductor and {players} players on loopback, a new tempo every 0.5 s")
    with network.hosts(0) as [host], Show(players + 1) as show:
        show.serve("--conduct", "127.0.0.1:7400", prefix=host.prefix)
        for _ in range(players):
            show.serve("--join", "127.0.0.1:7400", prefix=host.prefix)
        show.wait_for_players()
        before = [show.usage(index)[1] for index in (0, 1)]
        show.start_bare_loops(60)
        show.ask("play")
        show.conduct(60)
        show.ask("stop")
        shares = [(show.usage(index)[1] - before[index]) / 60 for index in (0, 1)]
        print(f"  of a core: the conductor {shares[0]:.1%}, a player {shares[1]:.1%}")
        notes, bare = show.heard()
    tell("spread", spreads(notes), target)
    tell("bare loops", spreads(bare))
    print(f"  {len(notes[0])} notes each; none lost or doubled: {verdict(is_whole(notes))}")


def distant() -> None:
    print("Distant: three players with clocks of their own, 20 +- 5 ms away, with CURVE")
    with (network.hosts(0, 1000, 86_400, 3_000_000) as [hub, *others], Show(4) as show,
          contextlib.closing(network.Star(hub, others, 0.020, 0.005)) as star):
        key = show.folder / "key"
        subprocess.run([MIDROW, "key", key], check=True)
        show.serve("--conduct", f"{star.HUB}:7400", "--key", key, prefix=hub.prefix)
        for host in others:
            show.serve("--join", f"{star.HUB}:7400", "--key", key, prefix=host.prefix)
        show.wait_for_players()
        show.start_bare_loops(60)
        show.ask("play")
        show.conduct(60)
        star.is_cut, cut = True, time.monotonic() * 1e3
        show.ask("tempo 125")
        show.conduct(10)
        star.is_cut, mended = False, time.monotonic() * 1e3
        show.conduct(20)
        show.ask("stop")
        notes, bare = show.heard()
    timed = list(zip((at for _, at in notes[0]), spreads(notes)))
    tell("spread", [spread for at, spread in timed if at < cut], 3)
    tell("bare loops", spreads(bare))
    # Twice running, or any hiccup of the machine would count.
    apart = [at for (at, one), (_, other) in zip(timed, timed[1:]) if at > cut and one > 3 < other]
    print(f"  cut for ten seconds: {max(spread for _, spread in timed):.0f} ms apart at most, and "
          f"within 3 ms again {(max(apart, default=mended) - mended) / 1e3:.1f} s after it")
    print(f"  {len(notes[0])} notes each; none lost or doubled: {verdict(is_whole(notes))}")


def link() -> None:
    print("Link: two peers, a new tempo every 5 s")
    with network.hosts(0) as [host], Show(2) as show:
        for _ in range(2):
            show.serve("--link", prefix=host.prefix)
        until(lambda: show.status()["peers"] == show.status(1)["peers"] == 1)
        time.sleep(1)
        show.start_bare_loops(30)
        show.ask("play")
        for bpm in 110, 140, 125, 150, 100, 120:
            time.sleep(5)
            show.ask(f"tempo {bpm}")
        show.ask("stop")
        notes, bare = show.heard()
    tell("spread", spreads(notes))
    tell("bare loops", spreads(bare))


def clock() -> None:
    print("MIDI clock: 60 s at 131 BPM, each clock up to 2 ms early or late")
    period = 2.5 / 131
    with Show(1) as show:
        os.mkfifo(show.folder / "clock")
        with open(show.folder / "clock", "r+b", buffering=0) as master:
            show.serve("--clock-in", "--midi-in", f"raw={show.folder}/clock")
            start = time.monotonic() + 0.5
            master.write(b"\xfa")
            jitters = []
            for count in range(round(60 / period)):
                due = start + count * period
                time.sleep(max(due + random.uniform(-0.002, 0.002) - time.monotonic(), 0))
                master.write(b"\xf8")
                jitters.append(abs(time.monotonic() - due) * 1e3)
            master.write(b"\xfc")
            [notes], _ = show.heard()
    errors = [at - (start + row * 6 * period) * 1e3 for row, at in notes if row >= 16]
    middle = statistics.median(errors)
    tell("the clocks' own error", jitters)
    tell("the notes' wander after the first bar", [abs(error - middle) for error in errors], 1)
    print(f"  {middle:.2f} ms behind the master; every note: {verdict(is_whole([notes]))}")


def tap() -> None:
    print("Taps: 40 at 100 BPM on a song of 125, each up to 15 ms out, and one stray")
    with Show(1) as show:
        show.serve()
        show.ask("play")
        start = time.monotonic() + 1.1
        for beat in sorted([*range(40), 20.4]):
            time.sleep(start + 0.6 * beat + random.uniform(-0.015, 0.015) - time.monotonic())
            show.ask("tap")
        time.sleep(3)
        bpm = show.status()["bpm"]
        [notes], _ = show.heard()
    beats = [at - start * 1e3 for row, at in notes if row % 4 == 0]
    tell("the song's beats from the fifth tap on",
         [abs((at + 300) % 600 - 300) for at in beats if 2300 < at < 23_500])
    print(f"  it goes on at {bpm:.1f} BPM; every note: {verdict(is_whole([notes]))}")


def answers() -> None:
    print("Commands: from connecting to the answer, while the demo song plays")
    with Show(1) as show:
        show.song.write_bytes((ROOT / "songs/demo.midrow").read_bytes())
        show.serve("--loop")
        show.ask("play")
        for line in "ini_connection;void", "status", "tempo 130", "mute 2", "vamp", "seek 3":
            times = []
            for _ in range(300):
                time.sleep(0.005)
                began = time.monotonic()
                show.ask(line)
                times.append((time.monotonic() - began) * 1e3)
            tell(f"{line:<19}", times, 5)


def seeks() -> None:
    print(f"Seeks to random orders of {CONCERTO.name}, while it plays")
    if not CONCERTO.exists():
        print(f"  SKIPPED: {CONCERTO} is absent")
        return
    with Show(1) as show:
        subprocess.run([MIDROW, "convert", "--force", CONCERTO, show.song], check=True)
        facts = json.loads(subprocess.check_output([MIDROW, "info", "--json", show.song]))
        show.serve("--loop")
        show.ask("play")
        for label, change, target in ("alone", "status", 5), ("after volume", "volume 1 {}", None):
            times = []
            for _ in range(300):
                time.sleep(0.005)
                show.ask(change.format(random.randrange(128)))
                began = time.monotonic()
                show.ask(f"seek {random.randrange(facts['orders'])}")
                times.append((time.monotonic() - began) * 1e3)
            tell(f"{label:<19}", times, target)
        print(f"  {show.usage()[0]:.1f} MB")


def memory() -> None:
    print("Memory: an hour of the demo song at 30 times its tempo, with commands")
    with Show(1) as show:
        show.song.write_bytes((ROOT / "songs/demo.midrow").read_bytes())
        show.serve("--loop")
        show.ask("play")
        show.ask("tempo-scale 30")
        sizes = []
        while show.status()["seconds"] < 3600:
            time.sleep(0.05)
            show.ask(random.choice(["mute 2", "vamp", f"volume 1 {random.randrange(128)}"]))
            sizes.append(show.usage()[0])
    early = max(sizes[:len(sizes) // 10])
    print(f"  {early:.1f} MB in the first six minutes, and {max(sizes):.1f} MB at most; under 30 "
          f"and flat: {verdict(max(sizes) < min(30, 1.05 * early))}")


PARTS: dict[str, Callable[[], None]] = {
    "ten": lambda: ensemble(10, 1), "distant": distant, "link": link, "clock": clock,
    "tap": tap, "answers": answers, "seeks": seeks, "memory": memory,
    "hundred": lambda: ensemble(100, None)}

if __name__ == "__main__":
    if not network.has_namespaces():
        raise SystemExit("SKIPPED: this needs the right to make namespaces and tunnels")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
