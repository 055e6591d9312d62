"""How seamless the loops of `midrow wave loop` are, on tones of seven kinds at six pitches."""
import json
import pathlib
import subprocess
import sys
import tempfile
import typing

import numpy as np

from harness import MIDROW, ROOT, verdict

sys.path.append(str(ROOT / "tests/system"))
import tones  # noqa: E402

PITCHES = (41.3, 98.7, 233.7, 441.9, 1047.3, 2637.1)


class Result(typing.NamedTuple):
    seam: float
    held: float
    after: float
    seconds: float
    is_crossfaded: bool


def wave(folder: pathlib.Path, operation: str, *words: str) -> str:
    return subprocess.run([MIDROW, "wave", operation, "a.instrument", *words], cwd=folder,
                          check=True, text=True, stdout=subprocess.PIPE).stdout


def measure(folder: pathlib.Path, recording: bytes) -> Result:
    """Steps over the tone's own: at the seam, while held and after the loop."""
    (folder / "in.wav").write_bytes(recording)
    wave(folder, "create", "in.wav", "--force")
    wave(folder, "loop")
    wave(folder, "export", "out.wav", "--force")
    zone = json.loads(wave(folder, "info", "--json"))["zones"][0]
    start, end = zone["loop_start"], zone["loop_end"]
    before = tones.wav_values(recording)
    after = tones.wav_values((folder / "out.wav").read_bytes())
    own = tones.largest_step(before)
    steps = (np.abs(after[start] - after[end - 1]), tones.largest_step(after[:end]),
             tones.largest_step(after[end - 1:]))
    seam, held, rest = ((step / own).max() for step in steps)
    return Result(seam, held, rest, (end - start) / tones.RATE, not np.array_equal(before, after))


def main() -> None:
    results: dict[str, list[Result]] = {}
    with tempfile.TemporaryDirectory() as folder:
        for hertz in PITCHES:
            for kind, values in tones.sustained_tones(hertz, 2).items():
                results.setdefault(kind, []).append(
                    measure(pathlib.Path(folder), tones.wav_bytes(values)))
    print("Loops: the worst step of six pitches, over the largest in the recording")
    for kind, rows in results.items():
        seams, held, after, seconds, fades = zip(*rows)
        print(f"  {kind:9} seam {max(seams):.3f}, held {max(held):.4f}, "
              f"after the loop {max(after):.4f}; loops of "
              f"{min(seconds):.2f} to {max(seconds):.2f} s, {sum(fades)} crossfaded; "
              f"none larger in the loop: {verdict(max(seams + held) <= 1)}")


if __name__ == "__main__":
    main()
