"""Renders MIDI files beside `fluidsynth -F` with the same font: how alike, and how much faster."""
import pathlib
import statistics
import subprocess
import sys
import tempfile

from harness import MIDROW, ROOT, finish, start, verdict

SHARED = ROOT.parent / "shared"
FONT = pathlib.Path("/usr/share/sounds/sf2/TimGM6mb.sf2")
RUNS = 3


def compare(song: pathlib.Path, folder: pathlib.Path) -> tuple[float, float, float]:
    """The score, and the median seconds of FluidSynth and of Midrow."""
    theirs, ours = folder / "theirs.wav", folder / "ours.wav"
    commands: list[list[object]] = [
        ["fluidsynth", "-niq", "-r", 44100, "-F", theirs, FONT, song],
        [MIDROW, "render", "--force", "--soundfont", FONT, song, ours]]
    rounds = [[finish(start(*command)).seconds for command in commands] for _ in range(RUNS)]
    score = subprocess.run([SHARED / "tools/compare-audio", theirs, ours], check=True,
                           capture_output=True).stdout
    their_time, our_time = (statistics.median(times) for times in zip(*rounds))
    return float(score), their_time, our_time


def main() -> None:
    if not SHARED.exists():
        raise SystemExit(f"SKIPPED: {SHARED} is absent, with its songs and compare-audio")
    songs = list(map(pathlib.Path, sys.argv[1:])) or sorted(SHARED.glob("data/midi-songs/*.mid"))
    print(f"SoundFont: {FONT.name}, median of {RUNS} runs")
    print(f"  {'':<36}score fluidsynth    midrow")
    results = []
    with tempfile.TemporaryDirectory() as name:
        for song in songs:
            results.append(compare(song, pathlib.Path(name)))
            score, theirs, ours = results[-1]
            print(f"  {song.stem[:35]:<36}{score:.3f}{theirs:9.2f} s{ours:8.2f} s"
                  f"{theirs / ours:6.2f}x")
    scores = [score for score, _, _ in results]
    speeds = [theirs / ours for _, theirs, ours in results]
    for label, values, target in (("score", scores, 0.95), ("speed", speeds, 1.3)):
        print(f"  {label}: lowest {min(values):.3f}, median {statistics.median(values):.3f}; "
              f"{target} or more: {verdict(min(values) >= target)}")


if __name__ == "__main__":
    main()
