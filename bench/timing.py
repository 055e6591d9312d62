"""How far rows land from their time, on a loaded machine, beside a bare clock_nanosleep loop."""
import os
import subprocess
import sys
from collections.abc import Sequence

from harness import WITHOUT_RIGHTS, DenseSong, Result, busy_processes, percentile, race, verdict

SHARES = (0.5, 0.99, 1)


def show(name: str, errors: Sequence[float]) -> None:
    print(f"  {name:<36}" + "".join(f"{percentile(errors, share):>10.1f}" for share in SHARES))


def compare(midrow: Result, bare: Result, name: str) -> float:
    """Prints the ratios of the median and of the 99th percentile, and gives the worse."""
    ratios = [percentile(midrow.errors, share) / percentile(bare.errors, share)
              for share in SHARES[:2]]
    print(f"  {'midrow / ' + name:<36}" + "".join(f"{ratio:>9.2f}x" for ratio in ratios))
    return max(ratios)


def main() -> None:
    # At 127 BPM the rows do not lock to the kernel's tick.
    song = DenseSong(tracks=16, bpm=127, seconds=float(sys.argv[1]) if sys.argv[1:] else 60)
    if subprocess.run(["chrt", "--fifo", "80", "true"]).returncode != 0:
        raise SystemExit("SKIPPED: the baseline and the listener need real-time priority 80")
    busy = 2 * len(os.sched_getaffinity(0))
    print(f"Timing: {song.rows} rows of 16 notes, {busy} busy processes")
    print(f"  {'error in microseconds':<36}{'median':>10}{'99th':>10}{'worst':>10}")
    with busy_processes(busy):
        midrow, bare = race(song)
        show("midrow", midrow.errors)
        show("bare loop", bare.errors)
        show("bare loop, its own late waking", [int(line) / 1e3 for line in bare.cost.output])
        print(f"  within 2x: {verdict(compare(midrow, bare, 'bare loop') <= 2)}")

        midrow, bare, bare_without = race(song, WITHOUT_RIGHTS, [(), WITHOUT_RIGHTS])
        show("midrow without rights", midrow.errors)
        show("bare loop without rights", bare_without.errors)
        show("bare loop", bare.errors)
        compare(midrow, bare_without, "bare loop without rights")
        compare(midrow, bare, "bare loop")


if __name__ == "__main__":
    main()
