"""Files that are past a limit, most of them tiny, and how each is refused."""
import base64
import dataclasses
import gzip
import os
import pathlib
import struct
from collections.abc import Callable

MB = 1 << 20
Make = Callable[[pathlib.Path], object]


@dataclasses.dataclass
class Excess:
    name: str
    make: Make  # Is given the path that `command` calls IN.
    refusal: str
    command: tuple[str, ...] = ("info", "IN")
    file: str = "in"

    @staticmethod
    def is_beyond_the_build(message: str) -> bool:
        return "was built without" in message

    def arguments(self, folder: pathlib.Path) -> list[str]:
        self.make(folder / self.file)
        (folder / "empty.midrow").write_text("format = 1\n")
        names = {"IN": self.file, "EMPTY": "empty.midrow", "MID": "out.mid", "WAV": "out.wav",
                 "IT": "out.it", "BSCTRK": "out.bsctrk"}
        return [" ".join(str(folder / names[word]) if word in names else word
                         for word in argument.split()) for argument in self.command]


def holding(contents: Callable[[], str | bytes]) -> Make:
    def make(path: pathlib.Path) -> None:
        data = contents()
        path.write_bytes(data.encode() if isinstance(data, str) else data)
    return make


def song(text: Callable[[], str]) -> Make:
    return holding(lambda: "format = 1\n" + text())


def zeros(size: int) -> Make:
    def make(path: pathlib.Path) -> None:
        path.touch()
        os.truncate(path, size)
    return make


def loops(depth: int, head: str = "", cell: str = "", width: int = 0, lane: str = "") -> str:
    """Plays its first row 16 to the power of `depth` times."""
    rows = ["00" + " | --- .. .. E60" * depth + f" | {cell}" * width]
    rows += [f"{row:02X}" + " |" * row + " --- .. .. E6F" for row in range(1, depth + 1)]
    return (f"{head}\n[[pattern]]\nrows = {depth + 1}\ntracks = 256\nevents = '{lane}'\n"
            "cells = '''\n" + "\n".join(rows) + "\n'''\n")


def nested_patches(depth: int) -> str:
    """Each holds the next twice."""
    text = "[[instrument]]\nvoice = 'patch'\n[instrument.patch]\n"
    for level in range(depth):
        text += (f"modules = '''\na patch p{level}\nb patch p{level}\nout output in=a+b\n'''\n"
                 f"[[instrument.patch.nested]]\nname = 'p{level}'\n")
    return text + "modules = 'out output'\n"


def many_settings() -> str:
    settings = " ".join(f"k{number}=1" for number in range(100_000))
    return f"[[instrument]]\n[instrument.patch]\nmodules = 'a plugin ladspa:1 {settings}'"


def crc(data: bytes, polynomial: int, bits: int) -> bytes:
    value = 0
    for byte in data:
        value ^= byte << bits - 8
        for _ in range(8):
            value = (value << 1 ^ (polynomial if value >> bits - 1 else 0)) & (1 << bits) - 1
    return value.to_bytes(bits // 8, "big")


def silence(frames: int, says_length: bool = True) -> bytes:
    """FLAC, in blocks of 32768 frames that take a dozen bytes each."""
    fields = 44100 << 44 | 15 << 36 | (frames if says_length else 0)
    blocks = [b"fLaC\x80\0\0\x22" + struct.pack(">HH6xQ16x", 32768, 32768, fields)]
    for number in range(frames // 32768):
        head = b"\xff\xf8\xf9\x08" + chr(number).encode()
        block = head + crc(head, 7, 8) + bytes(3)
        blocks.append(block + crc(block, 0x8005, 16))
    return b"".join(blocks)


def samples(count: int, flac: bytes) -> str:
    return f"[[sample]]\nflac = '{base64.b64encode(flac).decode()}'\n" * count


def sfz_of_silence(regions: str, frames: int) -> Make:
    def make(path: pathlib.Path) -> None:
        (path.parent / "s.flac").write_bytes(silence(frames))
        path.write_text(regions)
    return make


def midi(*tracks: bytes, division: int = 96) -> bytes:
    return b"MThd" + struct.pack(">IHHH", 6, 1, len(tracks) & 0xFFFF, division) + b"".join(
        b"MTrk" + struct.pack(">I", len(track) + 4) + track + b"\0\xff\x2f\0" for track in tracks)


def wide_midi() -> bytes:
    """Each note of the last part stands behind 255 other tracks."""
    parts = [bytes([0, 0x90, 60, 1, 1, 60, 0])] * 255
    return midi(*parts, b"\0\x90\x3c\1" + b"\1\x3c\0\0\x3c\1" * 100_000, division=4)


def it_sharing(patterns: int, rows: int, sample_count: int, frames: int) -> bytes:
    """All its patterns are the same bytes, and so are all its samples."""
    start = 192 + 2 + 4 * (sample_count + patterns)
    cells = b"\xc0\1\x3c\0" * rows
    pattern = struct.pack("<HH4x", len(cells), rows) + cells
    sample = struct.pack("<4s13x3B26x2B7I4x", b"IMPS", 64, 1, 64, 1, 32, frames, 0, 0, 8363, 0, 0,
                         start + 80 + len(pattern))
    return (struct.pack("<4s28x8H6B10x", b"IMPM", 2, 0, sample_count, patterns, 0x214, 0x214, 9, 0,
                        128, 48, 6, 125, 128, 0) + bytes([32] * 64 + [64] * 64 + [0, 255])
            + struct.pack("<I", start) * sample_count + struct.pack("<I", start + 80) * patterns
            + sample + pattern + bytes(frames))


def bscm_sharing(patterns: int, rows: int) -> bytes:
    head = b"BSCM" + b"_" * 60 + struct.pack("<HH4s6xBBH", 1, patterns, b"\2\0\1\0", 8, 64, 1)
    return (head + struct.pack("<I", len(head) + 4 * patterns) * patterns
            + struct.pack("<HH", rows, rows) + bytes(rows))


def doubling_defines() -> str:
    return "#define $A0 xx\n" + "".join(f"#define $A{n + 1} $A{n}$A{n}\n" for n in range(60))


def including_tree(path: pathlib.Path) -> None:
    """Each file includes the next twice."""
    for level in range(15):
        (path.parent / f"{level}.sfz").write_text(f'#include "{level + 1}.sfz"\n' * 2)
    (path.parent / "15.sfz").write_text("<group> volume=1\n")
    path.write_text('#include "1.sfz"\n')


def including_often(path: pathlib.Path) -> None:
    (path.parent / "more.sfz").write_text("<group> volume=1 pan=20 lokey=c4 hikey=c5\n" * 1000)
    path.write_text('#include "more.sfz"\n' * 1000)


def wide_patterns() -> str:
    rows = "".join(f"{row:X}{'|' * 256}C-5\n" for row in range(1024))
    return f"[[pattern]]\nrows = 1024\ntracks = 256\ncells = '''\n{rows}'''\n" * 65


NESTED = song(lambda: loops(8, "speed = 1"))
NOTES = song(lambda: loops(4, cell="C-5 01", width=250))
ROWS, EVENTS = "longer than 4194304 rows", "more than 4194304 notes and events"
TICKS, DEEP = "more than 134217728 ticks", "nested more than 16 deep"
SAMPLES = "samples hold more than 134217728 values"
MESSAGES, CELLS = "would have more than 8388608 events", "more than 16777216 cells in all"
SFZ_TEXT = "over 32 MB"
INSTRUMENT = ("edit", "EMPTY", "-c", "instrument-load IN")
PLAY = ("play", "IN", "--midi", "null", "--audio", "null")

EXCESSES = [
    Excess("a file of 257 MB", zeros(257 * MB), "larger than 256 MB"),
    Excess("250 MB that is no song", zeros(250 * MB), "not a module, a MIDI file or a Midrow song"),
    Excess("250 MB that is no instrument", zeros(250 * MB), "not an SFZ file", INSTRUMENT),
    Excess("/dev/zero", lambda path: path.symlink_to("/dev/zero"), "a device, not a file"),
    Excess("a FIFO with no writer", os.mkfifo, "nothing is writing to this pipe"),
    Excess("a set list of 2 MB", holding(lambda: "a\n" * MB), "larger than 1 MB", PLAY, "in.m3u"),
    Excess("100,000 dotted keys", song(lambda: "a" + ".a" * 100_000 + " = 1"), DEEP),
    Excess("100,000 brackets", song(lambda: "a = " + "[" * 100_000), DEEP),
    Excess("two million values", song(lambda: "a = [" + "0," * 2_000_000 + "]"),
           "more than 1000000 keys and values"),
    Excess("pattern 65535", song(lambda: "[[pattern]]\nnumber = 65535"), "from 0 to 65534"),
    Excess("257 tracks", song(lambda: "[[pattern]]\ntracks = 257"), "from 1 to 256"),
    Excess("a row of a million tracks", song(lambda: "[[pattern]]\ncells = '0" + "|" * MB + "'"),
           "at most 256 tracks"),
    Excess("65,535 patterns of 1024 rows", song(lambda: "[[pattern]]\nrows = 1024\n" * 65535),
           "more than 8388608 rows in all"),
    Excess("17 million cells", song(wide_patterns), CELLS),
    Excess("patches that double 60 times", song(lambda: nested_patches(60)), "at most 512 modules"),
    Excess("100,000 settings of a plugin", song(many_settings), "at most 4096 settings"),
    Excess("nested loops: info", NESTED, ROWS),
    Excess("nested loops: events", NESTED, ROWS, ("events", "IN")),
    Excess("nested loops: play", NESTED, ROWS, PLAY),
    Excess("nested loops: seek", NESTED, ROWS, (*PLAY, "--loop", "--from", "0:3")),
    Excess("nested loops: render", NESTED, ROWS, ("render", "IN", "WAV")),
    Excess("nested loops: to .mid", NESTED, ROWS, ("convert", "IN", "MID")),
    Excess("nested loops: to .it", NESTED, ROWS, ("convert", "IN", "IT")),
    Excess("nested loops: to .bsctrk", NESTED, ROWS, ("convert", "IN", "BSCTRK")),
    Excess("nested loops of another tracker",
           song(lambda: loops(8, "speed = 1\n[playback]\nloops = 'impulse-tracker'")), ROWS),
    Excess("16 million notes: info", NOTES, EVENTS),
    Excess("16 million notes: to .mid", NOTES, EVENTS, ("convert", "IN", "MID")),
    Excess("retriggers on every tick",
           song(lambda: loops(2, "speed = 255", "C-5 01 .. E91 EEF", 120)), EVENTS),
    Excess("nine million bends: to .mid",
           song(lambda: loops(3, "speed = 255", "C-5 01 .. 4FF EE9", 1)),
           MESSAGES, ("convert", "IN", "MID")),
    Excess("a long SysEx in loops",
           song(lambda: loops(4, lane="00.00 sysex 1 F0" + " 00" * 30_000 + " F7")), EVENTS),
    Excess("wide rows in loops", song(lambda: loops(5, cell="--- 01", width=250)), TICKS),
    Excess("long rows of vibrato in loops",
           song(lambda: loops(3, "speed = 255", "--- .. .. 444 EEF", 250)), TICKS),
    Excess("the slowest tempo: render",
           song(lambda: "speed = 255\nsetup = '00.00 tempo 3.6'\n[[pattern]]\nrows = 1024"),
           "more than 24 hours", ("render", "IN", "WAV")),
    Excess("FLAC of 76 minutes' silence", song(lambda: samples(3, silence(1 << 26))), SAMPLES),
    Excess("the same, with no length given", song(lambda: samples(50, silence(1 << 26, False))),
           SAMPLES),
    Excess("a sample of 3 hours", holding(lambda: silence(1 << 29)), "it is too long",
           ("edit", "EMPTY", "-c", "sample-load IN")),
    Excess("the same, with no length given", holding(lambda: silence(1 << 29, False)),
           "it is too long", ("edit", "EMPTY", "-c", "sample-load IN")),
    Excess("SFZ: one long sample by three names",
           sfz_of_silence("".join(f"<region> sample={'./' * n}s.flac\n" for n in range(3)),
                          1 << 26),
           "no room", INSTRUMENT),
    Excess("SFZ: a thousand parts of a sample",
           sfz_of_silence("".join(f"<region> sample=s.flac offset={n}\n" for n in range(1000)), MB),
           "no room", INSTRUMENT),
    Excess("SFZ: includes itself", holding(lambda: '#include "in.sfz"'), "too many #includes",
           INSTRUMENT, "in.sfz"),
    Excess("SFZ: includes that double", including_tree, "too many #includes", INSTRUMENT, "in.sfz"),
    Excess("SFZ: 42 MB of includes", including_often, SFZ_TEXT, INSTRUMENT, "in.sfz"),
    Excess("SFZ: defines that double", holding(doubling_defines), "longer than 4096 characters",
           INSTRUMENT, "in.sfz"),
    Excess("MIDI: the largest deltas", holding(lambda: midi(b"\xff\xff\xff\x7f\x90\x3c\1" * 99)),
           "too long to be a song"),
    Excess("MIDI: nine million events", holding(lambda: midi(b"\0\xc0" + bytes(18_000_001))),
           "more than 8388608 events"),
    Excess("MIDI: 70,000 tracks", holding(lambda: midi(*[b""] * 70_000)), "more than 65535 tracks"),
    Excess("MIDI: 100,000 rows of 256 tracks", holding(wide_midi), "more than 16777216 cells"),
    Excess("BSCM: patterns that share bytes", holding(lambda: bscm_sharing(8000, 200)),
           "more than 262144 rows"),
    Excess("IT: patterns that share bytes", holding(lambda: it_sharing(200, 1024, 1, 32)),
           "more than 8388608 cells"),
    Excess("IT: samples that share bytes", holding(lambda: it_sharing(1, 64, 200, 700_000)),
           "samples are too long"),
    Excess("gzip of a gigabyte", holding(lambda: gzip.compress(bytes(16 * MB)) * 64),
           "over 64 MB unpacked"),
]
