"""A patch's speed beside the chip voice's, and a hosted plugin beside `applyplugin`."""
import pathlib
import subprocess
import tempfile
import wave

import numpy as np

from harness import MIDROW, finish, start, verdict
from voices import note

VOICES = 64
ORDERS = 32
SECONDS = ORDERS * 1.92
PATCH = """voice = "patch"
[instrument.patch]
voices = 64
modules = '''
one oscillator wave=saw
two oscillator wave=saw detune=7
env envelope attack=10 decay=3000 sustain=50
filter filter in=one+two cutoff=50+env*40 resonance=30
amp amplifier in=filter gain=env
out output in=amp*0.05
'''"""
CHIP = """voice = "chip"
[instrument.chip]
wave = "saw"
cutoff = 70
resonance = 30
filter_sweep = 20"""


def crowd(folder: pathlib.Path, instrument: str, orders: int) -> pathlib.Path:
    """Every voice sounds all the time. Each is struck once a pattern, at a frame of its own."""
    rows = "\n".join(
        f"{row:02X} | " + " | ".join(
            f"{note(36 + track)} 01 20 .. {track * 3:02X}" if track % 16 == row else "---"
            for track in range(VOICES)) for row in range(16))
    first = " | ".join(f"{note(36 + track)} 01 20" for track in range(VOICES))
    song = folder / "crowd.midrow"
    song.write_text(f"format = 1\norders = {[0] + [1] * (orders - 1)}\n[[instrument]]\n"
                    f"{instrument}\n" + "".join(
                        f"[[pattern]]\nrows = 16\ntracks = {VOICES}\ncells = '''\n{cells}\n'''\n"
                        for cells in (f"00 | {first}", rows)))
    return song


def speed(folder: pathlib.Path) -> None:
    print(f"Speed: {VOICES} voices for {SECONDS:.0f} s, on one thread, best of five")
    times = {}
    for name, instrument in (("chip", CHIP), ("patch", PATCH)):
        song = crowd(folder, instrument, ORDERS)
        times[name] = min(finish(start(MIDROW, "render", "--force", "--threads", 1, "--tail", 0,
                                       song, folder / "out.wav", quiet=True)).seconds
                          for _ in range(5))
        print(f"  {name:<8}{SECONDS / times[name]:6.1f}x real time")
    print(f"  {times['chip'] / times['patch']:.2f}x the chip, which has one oscillator; "
          f"50x real time: {verdict(SECONDS / times['patch'] >= 50)}")


def steps_in(path: pathlib.Path) -> np.ndarray:
    with wave.open(str(path)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2").astype(int)


def hosting(folder: pathlib.Path) -> None:
    print("Hosting: an effect on the master, beside applyplugin on the dry render")
    song, wet_song = crowd(folder, PATCH, 2), folder / "wet.midrow"
    dry, ours, theirs = (folder / f"{name}.wav" for name in ("dry", "ours", "theirs"))
    effects: tuple[tuple[int, int, str, str, dict[str, float]], ...] = (
        (2, 1049, "amp", "amp_stereo", {"Gain": 0.5}),
        (1, 1041, "filter", "lpf", {"Cutoff": 800}),
        (1, 1043, "delay", "delay_5s", {"Delay": 0.25, "Dry": 0.5}),
        (1, 1891, "lowpass_iir_1891", "lowpass_iir", {"Cutoff": 2000, "Stages": 2}))
    for channels, number, library, label, controls in effects:
        settings = " ".join(f"{name}={value}" for name, value in controls.items())
        wet_song.unlink(missing_ok=True)
        finish(start(MIDROW, "edit", song, "-o", wet_song, "-c",
                     f"effect-add master ladspa:{number} {settings}", quiet=True))
        for source, out in ((song, dry), (wet_song, ours)):
            finish(start(MIDROW, "render", "--force", "--tail", 1, "--channels", channels, source,
                         out, quiet=True))
        subprocess.run(["applyplugin", dry, theirs, f"/usr/lib/ladspa/{library}.so", label,
                        *map(str, controls.values())], check=True, capture_output=True)
        worst = np.abs(steps_in(ours) - steps_in(theirs)).max()
        print(f"  {label:<14}peak {steps_in(theirs).max():5}, {worst} apart; "
              f"within one step: {verdict(worst <= 1)}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        for measure in (speed, hosting):
            measure(pathlib.Path(name))


if __name__ == "__main__":
    main()
