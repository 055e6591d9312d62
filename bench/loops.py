"""How seamless the loops of `midrow wave loop` are, on tones of seven kinds at six pitches."""
import json
import pathlib
import subprocess
import sys
import tempfile

import numpy as np

from harness import MIDROW, ROOT, verdict

sys.path.append(str(ROOT / "tests/system"))
import tones  # noqa: E402

PITCHES = (41.3, 98.7, 233.7, 441.9, 1047.3, 2637.1)


def wave(folder: pathlib.Path, operation: str, *words: str) -> str:
    return subprocess.run([MIDROW, "wave", operation, "a.instrument", *words], cwd=folder,
                          check=True, text=True, stdout=subprocess.PIPE).stdout


def measure(folder: pathlib.Path, recording: bytes) -> tuple[float, float, float, bool]:
    """The seam's step and the loop's largest, over the tone's own; its seconds; any crossfade."""
    (folder / "in.wav").write_bytes(recording)
    wave(folder, "create", "in.wav", "--force")
    wave(folder, "loop")
    wave(folder, "export", "out.wav", "--force")
    zone = json.loads(wave(folder, "info", "--json"))["zones"][0]
    start, end = zone["loop_start"], zone["loop_end"]
    before = tones.wav_values(recording)
    after = tones.wav_values((folder / "out.wav").read_bytes())
    own = tones.largest_step(before)
    heard = tones.largest_step(np.concatenate([after[:end], after[start:]]))
    return ((np.abs(after[start] - after[end - 1]) / own).max(), (heard / own).max(),
            (end - start) / tones.RATE, not np.array_equal(before, after))


def main() -> None:
    results: dict[str, list[tuple[float, float, float, bool]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        for hertz in PITCHES:
            for kind, values in tones.sustained_tones(hertz, 2).items():
                results.setdefault(kind, []).append(
                    measure(pathlib.Path(folder), tones.wav_bytes(values)))
    print("Loops: the worst step of six pitches, over the largest in the recording")
    for kind, rows in results.items():
        seams, steps, seconds, fades = zip(*rows)
        print(f"  {kind:9} seam {max(seams):.3f}, anywhere {max(steps):.3f}; loops of "
              f"{min(seconds):.2f} to {max(seconds):.2f} s, {sum(fades)} crossfaded; "
              f"at most 1: {verdict(max(steps) <= 1.0001)}")


if __name__ == "__main__":
    main()
