"""Recordings for `midrow wave` to work on, and WAV files with all that they hold."""
import struct

import numpy as np

RATE = 44100


def wav_bytes(values, rate=RATE, bits=16, root=None, loop=None):
    """32 bits are floating point. A loop is its first frame and its last."""
    values = np.asarray(values).reshape(len(values), -1)
    if bits == 32:
        data = values.astype("<f4").tobytes()
    else:
        whole = np.round(values * 2 ** (bits - 1)).astype("<i4", order="C")
        data = whole.view("u1").reshape(-1, 4)[:, :bits // 8].tobytes()
    size = values.shape[1] * bits // 8
    chunks = {b"fmt ": struct.pack("<HHIIHH", 3 if bits == 32 else 1, values.shape[1], rate,
                                   rate * size, size, bits)}
    if root is not None:
        chunks[b"smpl"] = struct.pack("<9I", 0, 0, 0, root, 0, 0, 0, bool(loop), 0) + (
            struct.pack("<6I", 0, 0, *loop, 0, 0) if loop else b"")
    chunks[b"data"] = data
    body = b"WAVE" + b"".join(name + struct.pack("<I", len(part)) + part + b"\0" * (len(part) % 2)
                              for name, part in chunks.items())
    return b"RIFF" + struct.pack("<I", len(body)) + body


def wav_chunks(data):
    chunks, place = {}, 12
    while place < len(data):
        name, size = struct.unpack_from("<4sI", data, place)
        chunks[name] = data[place + 8:place + 8 + size]
        place += 8 + size + size % 2
    return chunks


def wav_values(data):
    """A column for each channel."""
    chunks = wav_chunks(data)
    kind, channels, _, _, _, bits = struct.unpack_from("<HHIIHH", chunks[b"fmt "])
    if kind == 3:
        return np.frombuffer(chunks[b"data"], f"<f{bits // 8}").reshape(-1, channels).astype(float)
    parts = np.frombuffer(chunks[b"data"], "u1").reshape(-1, bits // 8)
    padded = np.hstack([np.zeros((len(parts), 4 - bits // 8), "u1"), parts])
    return padded.view("<i4").reshape(-1, channels) / 2 ** 31


def tone(hertz, seconds=1.0, partials=(1,), vibrato=0.0, rate=RATE):
    """It peaks at a half. `vibrato` is in semitones."""
    time = np.arange(round(seconds * rate)) / rate
    speed = hertz * 2 ** (vibrato / 12 * np.sin(2 * np.pi * 5.3 * time))
    phase = 2 * np.pi * (np.cumsum(speed) - hertz) / rate
    values = sum(level * np.sin(number * phase) for number, level in enumerate(partials, 1)
                 if number * hertz < 0.45 * rate)
    return values / np.abs(values).max() / 2


def sustained_tones(hertz, seconds=1.5):
    """Notes of several kinds, each with an attack and a release."""
    time = np.arange(round(seconds * RATE)) / RATE
    noise = np.random.default_rng(1).normal(0, 0.02, len(time))
    reed = (1, 0.6, 0.5, 0.2, 0.25, 0.1)
    shape = np.minimum(1, np.minimum(time / 0.05, (seconds - time) / 0.15))
    plain = tone(hertz, seconds, reed)
    kinds = {"sine": tone(hertz, seconds),
             "saw": tone(hertz, seconds, [1 / number for number in range(1, 30)]),
             "stereo": np.array([plain, tone(hertz * 1.0031, seconds, reed[:3])]),
             "vibrato": tone(hertz, seconds, reed, vibrato=0.4),
             "decaying": plain * np.exp(-2 * time),
             "noisy": plain + noise,
             "chorus": sum(tone(hertz * shift, seconds, reed) for shift in (0.9953, 1, 1.0067)) / 3}
    return {kind: (values * shape).T.reshape(len(time), -1) for kind, values in kinds.items()}


def largest_step(values):
    return np.abs(np.diff(values, axis=0)).max(axis=0)


def level(values):
    return 10 * np.log10(np.mean(np.square(values)) + 1e-30)
