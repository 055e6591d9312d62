"""What the tests of sound share: small songs on the built-in voices, and the measures of them."""
import wave

import numpy as np

SINE = 'voice = "chip"\n[instrument.chip]\nwave = "sine"\nsustain = 100\nrelease = 10'


def voiced(cells, *instruments, rows=16, head=""):
    tables = "".join(f"[[instrument]]\n{each}\n" for each in instruments or [SINE])
    return f"format = 1\n{head}\n{tables}[[pattern]]\nrows = {rows}\ncells = '''\n{cells}\n'''\n"


def frames_in(data, channels=2):
    whole = len(data) // (2 * channels) * channels
    return np.frombuffer(data, "<i2", whole).reshape(-1, channels) / 32768


def read_wav(path):
    with wave.open(str(path)) as file:
        assert file.getsampwidth() == 2
        return frames_in(file.readframes(file.getnframes()), file.getnchannels())


def write_tone(path, hertz=441, rate=44100, seconds=1):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        tone = np.sin(2 * np.pi * hertz / rate * np.arange(int(rate * seconds)))
        file.writeframes((tone * 16000).astype("<i2").tobytes())


def pitch(values, rate=44100):
    """The strongest frequency, to the nearest hertz; 0 for silence."""
    size = rate * (len(values) // rate + 1)
    return round(np.abs(np.fft.rfft(values, size)).argmax() * rate / size)


def onsets(values, gap=500):
    """The frames where sound begins after silence."""
    loud = np.flatnonzero(np.abs(values) > 0.003)
    return loud[np.diff(loud, prepend=-gap - 1) > gap]
