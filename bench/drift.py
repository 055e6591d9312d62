"""Whether the last rows of a ten-minute song are as much on time as the first."""
import statistics
import sys

from harness import DenseSong, race, verdict


def main() -> None:
    # A row at 127 BPM is no whole number of nanoseconds or microseconds, so a sum would drift.
    song = DenseSong(tracks=16, bpm=127, seconds=float(sys.argv[1]) if sys.argv[1:] else 601)
    print(f"Drift: {song.rows} rows in {song.rows * song.row_ns / 1e9:.0f} s")
    drifts = []
    for name, result in zip(("midrow", "bare loop"), race(song)):
        tenth = song.rows // 10
        drifts.append(statistics.median(result.offsets[-tenth:]) -
                      statistics.median(result.offsets[:tenth]))
        print(f"  {name:<10} last tenth minus first: {drifts[-1]:+.1f} microseconds; "
              f"{result.note_ons} of {song.rows * song.tracks} notes")
    print(f"  within 0.1 ms of the bare loop: {verdict(abs(drifts[0] - drifts[1]) < 100)}")


if __name__ == "__main__":
    main()
