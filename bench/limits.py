"""What each refusal costs, and what a song of ten times the usual size does."""
import json
import pathlib
import random
import re
import statistics
import subprocess
import sys
import tempfile
import wave

from harness import MIDROW, ROOT, TOOLS, finish, start, verdict

sys.path.append(str(ROOT / "tests/system"))
from excesses import EXCESSES, Excess  # noqa: E402

RUNS = 3
Figures = tuple[float, float, float]


def summary(runs: list[Figures]) -> Figures:
    """Median seconds on the clock and on the processor, and peak megabytes."""
    seconds, processor_seconds, megabytes = zip(*runs)
    return statistics.median(seconds), statistics.median(processor_seconds), max(megabytes)


def shown(figures: Figures) -> str:
    return "{:7.3f} s {:7.3f} s {:5.0f} MB".format(*figures)


def refuse(excess: Excess) -> Figures:
    runs = []
    with tempfile.TemporaryDirectory() as name:
        command = [str(TOOLS / "cost"), str(MIDROW), *excess.arguments(pathlib.Path(name))]
        for _ in range(RUNS):
            done = subprocess.run(command, text=True, capture_output=True)
            if done.returncode == 0 or excess.refusal not in done.stderr:
                raise SystemExit(f"{excess.name} was not refused as it should be: {done.stderr}")
            seconds, processor_seconds, kilobytes = map(float, done.stdout.split()[-3:])
            runs.append((seconds, processor_seconds, kilobytes * 1024 / 1e6))
    return summary(runs)


def write_song(path: pathlib.Path, times: int) -> int:
    """The demo with its patterns so many times over, and eight seconds of samples each time.

    Returns its last place in the order list.
    """
    head, *patterns = (ROOT / "songs/demo.midrow").read_text().split("[[pattern]]")
    listed = re.findall(r"^orders = (\[.*?\])", head, re.MULTILINE | re.DOTALL)[0]
    orders = [turn * len(patterns) + order for turn in range(times) for order in json.loads(listed)]
    path.write_text(head.replace(listed, str(orders)) + times * "".join(
        "[[pattern]]" + re.sub(r"^number = \d+\n", "", text, flags=re.MULTILINE)
        for text in patterns))
    commands = []
    for number in range(8 * times):
        sample = path.with_name(f"{number}.wav")
        with wave.open(str(sample), "wb") as file:
            file.setparams((2, 2, 44100, 0, "NONE", ""))
            file.writeframes(random.Random(number).randbytes(4 * 44100))
        commands += ["-c", "instrument-new", "-c", f"sample-load {sample}"]
    finish(start(MIDROW, "edit", path, *commands, quiet=True))
    return len(orders) - 1


def use(path: pathlib.Path, last: int) -> dict[str, Figures]:
    commands: dict[str, list[object]] = {
        "info": ["info", path], "events": ["events", path],
        **{f"convert to {kind}": ["convert", "--force", path, path.with_name("out" + kind)]
           for kind in (".midrow", ".mid")},
        "seek to the end": ["play", path, "--midi", "null", "--audio", "null", "--from", last,
                            "--seconds", 0.001],
        "render": ["render", "--force", path, path.with_name("out.wav")]}
    costs = {name: [finish(start(MIDROW, *command, quiet=True)) for _ in range(RUNS)]
             for name, command in commands.items()}
    return {name: summary([(cost.seconds, cost.processor_seconds, cost.megabytes) for cost in runs])
            for name, runs in costs.items()}


def main() -> None:
    print(f"Limits: clock, processor and memory of each refusal, median of {RUNS} runs")
    refusals = []
    for excess in EXCESSES:
        refusals.append(refuse(excess))
        print(f"  {excess.name:<40}{shown(refusals[-1])}")
    print(f"  under a second: {verdict(all(figures[0] < 1 for figures in refusals))}; "
          f"within 512 MB: {verdict(all(figures[2] < 512 for figures in refusals))}")
    print("A usual song, and ten times it")
    results = []
    with tempfile.TemporaryDirectory() as name:
        for times in (1, 10):
            path = pathlib.Path(name, f"{times}.midrow")
            results.append(use(path, write_song(path, times)))
            facts = json.loads("".join(finish(start(MIDROW, "info", "--json", path)).output))
            print(f"  {facts['seconds']:.0f} s, {facts['notes']} notes, {facts['patterns']} "
                  f"patterns, {facts['samples']} samples, {path.stat().st_size / 1e6:.1f} MB")
    for label, usual in results[0].items():
        print(f"  {label:<20}{shown(usual)}   {shown(results[1][label])}")


if __name__ == "__main__":
    main()
