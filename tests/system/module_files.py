"""Writes MOD, S3M, XM and IT files from their published layouts, sharing nothing with Midrow."""
import dataclasses
import math
import struct

NAMES = ["C-", "C#", "D-", "D#", "E-", "F-", "F#", "G-", "G#", "A-", "A#", "B-"]
OFF, CUT, FADE = "===", "^^^", "~~~"
# C-5 plays these 32 frames at 261 Hz.
SINE = [round(100 * math.sin(frame * math.pi / 16)) for frame in range(32)]


@dataclasses.dataclass
class Envelope:
    points: list = dataclasses.field(default_factory=list)  # Of (tick, value).
    sustain: int = None
    loop: tuple = None


@dataclasses.dataclass
class Sound:
    """A sample, and the instrument that plays it."""
    frames: list = dataclasses.field(default_factory=lambda: SINE)
    loop: tuple = (0, 32)
    ping_pong: bool = False
    name: bytes = b"sound"
    volume: int = 64
    finetune: int = 0  # Eighths of a semitone.
    pan: int = None  # 0 to 64, as are the envelopes' values.
    vibrato: tuple = (0, 0, 0, 0)  # Wave, sweep, depth and speed.
    envelopes: tuple = (Envelope(), Envelope(), Envelope())
    fade_out: int = 0
    new_note: tuple = (0, 0, 0)  # IT's action, duplicate check and duplicate action.
    filter: tuple = (0, 0)

    @property
    def rate(self):
        return round(8363 * 2 ** (self.finetune / 96))

    @property
    def data(self):
        return bytes(value & 255 for value in self.frames)


@dataclasses.dataclass
class Cell:
    """From text such as "C-5 01 40 A04", where the volume column is the format's own byte."""
    note: object = None
    instrument: int = 0
    volume: int = None
    letter: str = None
    value: int = 0

    @staticmethod
    def of(text):
        note, instrument, volume, effect = (text.split() + ["."] * 4)[:4]
        cell = Cell(note if note in (OFF, CUT, FADE) else None)
        if note[:2] in NAMES:
            cell.note = NAMES.index(note[:2]) + 12 * int(note[2])
        cell.instrument = 0 if instrument[0] == "." else int(instrument, 16)
        cell.volume = None if volume[0] == "." else int(volume, 16)
        if effect[0] != ".":
            cell.letter, cell.value = effect[0], int(effect[1:], 16)
        return cell

    @property
    def lettered(self):
        return bytes([ord(self.letter) - 64, self.value])


@dataclasses.dataclass
class Module:
    patterns: list  # Each is a list of rows, with "|" between the cells.
    sounds: list = dataclasses.field(default_factory=lambda: [Sound()])
    orders: list = dataclasses.field(default_factory=lambda: [0])
    title: bytes = b"title"
    tracks: int = 4
    speed: int = 6
    bpm: int = 125
    flags: int = None  # The header's, in place of the usual ones.

    def cells(self, least_rows=0):
        return [[[Cell.of(text) for text in (row.split("|") + [""] * self.tracks)[:self.tracks]]
                 for row in rows + [""] * (least_rows - len(rows))] for rows in self.patterns]

    def flags_or(self, usual):
        return usual if self.flags is None else self.flags


def mod(module):
    out = module.title.ljust(20, b"\0")
    for sound in module.sounds + [Sound([], None, name=b"", volume=0)] * (31 - len(module.sounds)):
        start, end = sound.loop or (0, 2)
        out += struct.pack(">22sHBBHH", sound.name, len(sound.frames) // 2, sound.finetune & 15,
                           sound.volume, start // 2, (end - start) // 2)
    out += bytes([len(module.orders), 127]) + bytes(module.orders).ljust(128, b"\0")
    out += b"M.K." if module.tracks == 4 else b"%dCHN" % module.tracks
    for cell in (cell for rows in module.cells(64) for row in rows for cell in row):
        period = 0 if cell.note is None else round(428 / 2 ** ((cell.note - 60) / 12))
        out += struct.pack(">HBB", cell.instrument >> 4 << 12 | period,
                           cell.instrument % 16 << 4 | int(cell.letter or "0", 16), cell.value)
    return out + b"".join(sound.data for sound in module.sounds)


def s3m_pattern(rows):
    out = b""
    for row in rows:
        for track, cell in enumerate(row):
            note = {None: 255, CUT: 254}.get(cell.note)
            note = note or (cell.note // 12 - 1) << 4 | cell.note % 12
            volume = [] if cell.volume is None else [cell.volume]
            out += bytes([track | 0x20 | len(volume) << 6 | bool(cell.letter) << 7, note,
                          cell.instrument, *volume])
            out += cell.lettered if cell.letter else b""
        out += b"\0"
    return struct.pack("<H", len(out) + 2) + out


def s3m(module):
    count = len(module.sounds)
    parts = [bytes(80)] * count + [s3m_pattern(rows) for rows in module.cells(64)]
    parts += [bytes(value + 128 for value in sound.frames) for sound in module.sounds]
    places = [64]
    for part in parts:
        places.append(places[-1] + (len(part) + 15) // 16)
    for index, sound in enumerate(module.sounds):
        parts[index] = struct.pack(
            "<B13xHIIIB2xBI4xH6x28s4s", 1, places[index - count - 1], len(sound.frames),
            *(sound.loop or (0, 0)), sound.volume, bool(sound.loop), sound.rate, 1, sound.name,
            b"SCRS")
    orders = bytes(module.orders) + b"\xff" * (2 - len(module.orders) % 2)
    out = struct.pack("<28sBB2x6H4s6B10x", module.title, 26, 16, len(orders), count,
                      len(module.patterns), module.flags_or(0), 0x1320, 2, b"SCRM", 64,
                      module.speed, module.bpm, 0xB0, 16, 0)
    out += bytes(track // 2 + track % 2 * 8 for track in range(module.tracks)).ljust(32, b"\xff")
    out += orders + b"".join(struct.pack("<H", place) for place in places[:-count - 1])
    for place, part in zip(places, parts):
        out = out.ljust(16 * place, b"\0") + part
    return out


def xm_instrument(sound):
    points, marks, flags = b"", b"", b""
    for envelope in sound.envelopes[:2]:
        points += b"".join(struct.pack("<HH", *point) for point in envelope.points).ljust(48, b"\0")
        marks += bytes([envelope.sustain or 0, *(envelope.loop or (0, 0))])
        flags += bytes([bool(envelope.points) | (envelope.sustain is not None) << 1
                        | bool(envelope.loop) << 2])
    counts = bytes(len(envelope.points) for envelope in sound.envelopes[:2])
    start, end = sound.loop or (0, 0)
    return (struct.pack("<I22sxHI96x", 263, sound.name, 1, 40) + points + counts + marks + flags
            + struct.pack("<4BH22x", *sound.vibrato, 32 * sound.fade_out)
            + struct.pack("<IIIBbBBbB22s", len(sound.frames), start, end - start, sound.volume,
                          16 * sound.finetune, bool(sound.loop) << sound.ping_pong,
                          128 if sound.pan is None else min(4 * sound.pan, 255), 0, 5, sound.name)
            + bytes((value - last) & 255 for last, value in zip([0] + sound.frames, sound.frames)))


def xm(module):
    out = struct.pack("<17s20sB20sHI8H256s", b"Extended Module: ", module.title.ljust(20), 26,
                      b"FastTracker v2.00   ", 0x104, 276, len(module.orders), 0, module.tracks,
                      len(module.patterns), len(module.sounds), module.flags_or(1), module.speed,
                      module.bpm, bytes(module.orders))
    for rows in module.cells():
        data = b"".join(
            bytes([{None: 0, OFF: 97}[cell.note] if cell.note in (None, OFF) else cell.note - 11,
                   cell.instrument, cell.volume or 0, int(cell.letter or "0", 36), cell.value])
            for row in rows for cell in row)
        out += struct.pack("<IxHH", 9, len(rows), len(data)) + data
    return out + b"".join(map(xm_instrument, module.sounds))


def it_pattern(rows):
    out = b""
    for row in rows:
        for track, cell in enumerate(row):
            note = {OFF: 255, CUT: 254, FADE: 246}.get(cell.note, cell.note)
            fields = [note, cell.instrument or None, cell.volume, cell.letter]
            out += bytes([track + 0x81, sum((field is not None) << bit
                                            for bit, field in enumerate(fields))])
            out += bytes(field for field in fields[:3] if field is not None)
            out += cell.lettered if cell.letter else b""
        out += b"\0"
    return struct.pack("<HH4x", len(out), len(rows)) + out


def it_instrument(sound, number):
    out = struct.pack("<4s13x3BHbBBB6x26s2B4x", b"IMPI", *sound.new_note, sound.fade_out, 0, 60,
                      128, 0xA0, sound.name, *sound.filter)
    out += b"".join(bytes([key, number]) for key in range(120))
    for envelope, zero in zip(sound.envelopes, (0, 32, 32)):
        out += bytes([bool(envelope.points) | bool(envelope.loop) << 1
                      | (envelope.sustain is not None) << 2, len(envelope.points),
                      *(envelope.loop or (0, 0)), *[envelope.sustain or 0] * 2])
        out += b"".join(struct.pack("<bH", value - zero, tick)
                        for tick, value in envelope.points).ljust(76, b"\0")
    return out + bytes(4)


def it_sample(sound, place):
    wave, sweep, depth, speed = sound.vibrato
    return struct.pack("<4s13x3B26s2B7I4B", b"IMPS", 64,
                       1 | bool(sound.loop) << 4 | sound.ping_pong << 6, sound.volume, sound.name,
                       1, 32 if sound.pan is None else 128 + sound.pan, len(sound.frames),
                       *(sound.loop or (0, 0)), sound.rate, 0, 0, place, speed, depth, sweep, wave)


def it(module):
    """Flag 4 asks for instruments, 8 for linear slides, 16 for old effects and 32 for a plain G."""
    flags, count = module.flags_or(13), len(module.sounds)
    instruments = [it_instrument(sound, index + 1)
                   for index, sound in enumerate(module.sounds) if flags & 4]
    parts = instruments + [bytes(80)] * count + [it_pattern(rows) for rows in module.cells()]
    places = [192 + len(module.orders) + 1 + 4 * len(parts)]
    parts += [sound.data for sound in module.sounds]
    for part in parts:
        places.append(places[-1] + len(part))
    for index, sound in enumerate(module.sounds):
        parts[len(instruments) + index] = it_sample(sound, places[index - count - 1])
    return (struct.pack("<4s26s2x8H6B6xI", b"IMPM", module.title, len(module.orders) + 1,
                        len(instruments), count, len(module.patterns), 0x214, 0x214, flags, 0, 128,
                        48, module.speed, module.bpm, 128, 0, 1)
            + bytes([32] * 64 + [64] * 64 + module.orders + [255])
            + b"".join(struct.pack("<I", place) for place in places[:-count - 1]) + b"".join(parts))


WRITERS = {"mod": mod, "s3m": s3m, "xm": xm, "it": it}
