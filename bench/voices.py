"""The built-in voices: the mixer's speed, 256 voices live, aliasing, and a render's memory."""
import math
import pathlib
import subprocess
import tempfile
import wave

import numpy as np

from harness import MIDROW, TOOLS, finish, start, verdict

RATE = 44100
NAMES = "C- C# D- D# E- F- F# G- G# A- A# B-".split()


def note(key: int) -> str:
    return f"{NAMES[key % 12]}{key // 12:X}"


def mixer() -> None:
    print("Mixer: one cubic voice into two channels")
    lines = subprocess.check_output([TOOLS / "mixer"], text=True).splitlines()
    times = {name: float(time) for name, time in map(str.split, lines)}
    for name, time in times.items():
        print(f"  {name:<10}{time:6.2f} ns a frame{times['scalar'] / time:6.1f}x")


def crowd(folder: pathlib.Path, tracks: int, orders: int, *commands: str) -> pathlib.Path:
    """Each track holds a looped sample, and strikes it again in every pattern of 1.92 s."""
    with wave.open(str(folder / "noise.wav"), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(np.random.default_rng(1).integers(-999, 999, 5 * RATE, "<i2").tobytes())
    cells = " | ".join(f"{note(43 + track % 36)} 01 .. 9{track:02X}" for track in range(tracks))
    song = folder / "crowd.midrow"
    song.write_text(f"format = 1\norders = {[0] * orders}\n[[pattern]]\nrows = 16\n"
                    f"tracks = {tracks}\ncells = '''\n00 | {cells}\n'''\n")
    lines = [f"sample-load {folder}/noise.wav", "zone-loop forward", *commands]
    finish(start(MIDROW, "edit", song, *[word for line in lines for word in ("-c", line)]))
    return song


def live(folder: pathlib.Path) -> None:
    print("Live: 19 s into a raw stream at a period of 128 frames, whole process")
    envelope = "envelope-points (0:100 300:40 600:100)"
    cases: list[tuple[str, int, list[str]]] = [
        ("1 voice", 1, []), ("256 voices", 256, []), ("with an envelope", 256, [envelope]),
        ("and a filter", 256, [envelope, "sampler-cutoff 90"])]
    for label, tracks, commands in cases:
        cost = finish(start(MIDROW, "play", crowd(folder, tracks, 10, *commands), "--midi", "null",
                            "--audio", "raw=/dev/null", "--latency", 12))
        share = cost.processor_seconds / cost.seconds
        print(f"  {label:<20}{share:6.1%} of a core; under 25%: {verdict(share < 0.25)}")


def worst_alias(sound: np.ndarray, key: int) -> float:
    """The strongest thing that is no harmonic of the key, in dB from the strongest that is."""
    spectrum = np.abs(np.fft.rfft(sound * np.kaiser(len(sound), 14)))
    fundamental = 440 * 2 ** ((key - 69) / 12)
    harmonic = np.fft.rfftfreq(len(sound), 1 / RATE) / fundamental
    between = np.abs(harmonic - np.rint(harmonic)) * fundamental > 12
    return 20 * math.log10(spectrum[between].max() / spectrum.max())


def aliasing(folder: pathlib.Path) -> None:
    print("Aliasing: the worst note from C-4 to C-8, and to C-9")
    keys = range(48, 109)
    cells = "\n".join(f"{index * 8:02X} | {note(key)} 01 7F" for index, key in enumerate(keys))
    song, out = folder / "scale.midrow", folder / "scale.wav"
    for name, more in (("sine", ""), ("pulse", ""), ("pulse", "width = 10"), ("triangle", ""),
                       ("saw", ""), ("saw", "cutoff = 110\nresonance = 100"), ("fm", ""),
                       ("fm", "fm_depth = 20\nfm_ratio = 3")):
        song.write_text(f'format = 1\n[[instrument]]\nvoice = "chip"\n[instrument.chip]\n'
                        f'wave = "{name}"\nsustain = 100\n{more}\n'
                        f"[[pattern]]\nrows = {len(keys) * 8}\ncells = '''\n{cells}\n'''\n")
        finish(start(MIDROW, "render", "--force", "--bits", 32, "--tail", 0, song, out))
        data = out.read_bytes()
        left = np.frombuffer(data, "<f4", offset=data.index(b"data") + 8)[::2]
        notes = left.reshape(len(keys), -1)
        levels = [worst_alias(sound[RATE // 4:], key) for sound, key in zip(notes, keys)]
        to_c8 = max(levels[:keys.index(96) + 1])
        label = " ".join([name, *more.split("\n")])
        print(f"  {label:<36}{to_c8:6.0f} dB{max(levels):6.0f} dB; "
              f"under -60: {verdict(to_c8 < -60)}")


def memory(folder: pathlib.Path) -> None:
    print("Render memory: 8 voices into a WAV file")
    sizes = []
    for orders in (32, 1875):
        cost = finish(start(MIDROW, "render", "--force", crowd(folder, 8, orders),
                            folder / "long.wav"))
        sizes.append(cost.megabytes)
        print(f"  {orders * 1.92 / 60:3.0f} minutes{cost.megabytes:7.1f} MB{cost.seconds:7.2f} s")
    print(f"  {sizes[1] / sizes[0]:.2f}x; no growth: {verdict(sizes[1] < 1.1 * sizes[0])}")


def main() -> None:
    mixer()
    with tempfile.TemporaryDirectory() as name:
        for measure in (live, aliasing, memory):
            measure(pathlib.Path(name))


if __name__ == "__main__":
    main()
