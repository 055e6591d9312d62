"""Plays modules beside `openmpt123` and `xmp`: how alike, and how much faster."""
import pathlib
import statistics
import subprocess
import sys
import tempfile
import wave

from harness import MIDROW, ROOT, finish, start, verdict

SHARED = ROOT.parent / "shared"
RUNS = 5
ALIKE = 0.90


def players(song: pathlib.Path, folder: pathlib.Path) -> dict[str, list[object]]:
    """Each writes the file of its name, at 44100 Hz in 16 bits, with cubic interpolation."""
    def midrow(name: str, threads: int) -> list[object]:
        return [MIDROW, "render", "--force", "--threads", threads, song, folder / f"{name}.wav"]
    return {
        "openmpt123": ["openmpt123", "--batch", "--quiet", "--force", "--no-float", "--samplerate",
                       44100, "--filter", 4, "--subsong", 0, "-o", folder / "openmpt123.wav", song],
        "xmp": ["xmp", "--quiet", "--nocmd", "-i", "spline", "-o", folder / "xmp.wav", song],
        "midrow": midrow("midrow", 1),
        "two-threads": midrow("two-threads", 2)}


def seconds_of(path: pathlib.Path) -> float:
    with wave.open(str(path)) as file:
        return file.getnframes() / file.getframerate()


def score(folder: pathlib.Path, name: str) -> float:
    return float(subprocess.run(
        [SHARED / "tools/compare-audio", folder / "openmpt123.wav", folder / f"{name}.wav"],
        check=True, capture_output=True).stdout)


def play(command: list[object]) -> bool:
    return subprocess.run(list(map(str, command)), capture_output=True).returncode == 0


def score_export(song: pathlib.Path, folder: pathlib.Path) -> float:
    """Of our .it export, played by the judge, against our render, which must be in the folder."""
    copy = folder / "export.it"
    played = (play([MIDROW, "convert", "--force", song, copy])
              and play(players(copy, folder)["openmpt123"]))
    return score(folder, "midrow") if played else 0


def time_players(song: pathlib.Path, folder: pathlib.Path) -> dict[str, float]:
    rounds = []
    for _ in range(RUNS):
        for old in folder.glob("*.wav"):
            old.unlink()
        rounds.append({name: finish(start(*command, quiet=True)).seconds
                       for name, command in players(song, folder).items()})
    return {name: statistics.median(times[name] for times in rounds) for name in rounds[0]}


def compare_songs(songs: list[pathlib.Path], folder: pathlib.Path) -> None:
    print(f"Modules: against openmpt123, with the median time of {RUNS} runs")
    print(f"  {'':<27}score    xmp export  length  openmpt123      xmp   midrow 2 threads")
    scores, exports, errors, lengths, timings = [], [], [], [], []
    for song in songs:
        timings.append(time_players(song, folder))
        lengths.append(seconds_of(folder / "openmpt123.wav"))
        errors.append(seconds_of(folder / "midrow.wav") / lengths[-1] - 1)
        scores.append(score(folder, "midrow"))
        peer = score(folder, "xmp")
        exports.append(score_export(song, folder))
        print(f"  {song.name[:26]:<27}{scores[-1]:.3f}{peer:7.3f}{exports[-1]:7.3f}"
              f"{errors[-1]:+8.2%}   "
              + "".join(f"{seconds * 1e3:6.0f} ms" for seconds in timings[-1].values()))
    worst = max(abs(error) for error in errors)
    print(f"  length: worst {worst:.2%}; within 0.5%: {verdict(worst <= 0.005)}")
    print(f"  score: lowest {min(scores):.3f}, median {statistics.median(scores):.3f}; 0.90 and "
          f"0.97: {verdict(min(scores) >= ALIKE and statistics.median(scores) >= 0.97)}")
    print(f"  export: lowest {min(exports):.3f}; 0.90: {verdict(min(exports) >= ALIKE)}")
    totals = {name: sum(times[name] for times in timings) for name in timings[0]}
    print("  times real time: "
          + ", ".join(f"{name} {sum(lengths) / total:.0f}" for name, total in totals.items()))
    peer = min(totals["openmpt123"], totals["xmp"])
    least = min(min(times["openmpt123"], times["xmp"]) / times["midrow"] for times in timings)
    print(f"  speed: {peer / totals['midrow']:.2f}x the faster player ({least:.2f}x on the worst "
          f"song, {peer / totals['two-threads']:.2f}x with two threads); "
          f"2x: {verdict(peer >= 2 * totals['midrow'])}")


def compare_cases(folder: pathlib.Path) -> None:
    cases = sorted(SHARED.glob("data/module-cases/*/*.*"))
    passed = {"midrow": 0, "xmp": 0}
    print(f"OpenMPT's playback tests: those where Midrow is under {ALIKE:.2f}, and xmp's score")
    for case in cases:
        commands = players(case, folder)
        if not play(commands["openmpt123"]):
            raise SystemExit(f"openmpt123 cannot play {case}")
        scores = {name: score(folder, name) if play(commands[name]) else 0 for name in passed}
        passed = {name: count + (scores[name] >= ALIKE) for name, count in passed.items()}
        if scores["midrow"] < ALIKE:
            print(f"  {case.name:<36}{scores['midrow']:6.3f}{scores['xmp']:7.3f}")
    print(f"  at {ALIKE:.2f} or more, of {len(cases)}: "
          f"Midrow {passed['midrow']}, xmp {passed['xmp']}")


def main() -> None:
    if not SHARED.exists():
        raise SystemExit(f"SKIPPED: {SHARED} is absent, with its songs and compare-audio")
    given = list(map(pathlib.Path, sys.argv[1:]))
    with tempfile.TemporaryDirectory() as name:
        compare_songs(given or sorted(SHARED.glob("data/modules/*")), pathlib.Path(name))
        if not given:
            compare_cases(pathlib.Path(name))


if __name__ == "__main__":
    main()
