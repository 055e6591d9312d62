"""What it costs to import a large MIDI file, and one with ten times its notes."""
import json
import pathlib
import statistics
import struct
import sys
import tempfile

from harness import CONCERTO, MIDROW, finish, start, verdict

RUNS = 15

Track = list[tuple[int, bytes]]


def take_number(data: bytes, at: int) -> tuple[int, int]:
    end = next(index for index in range(at, len(data)) if data[index] < 0x80) + 1
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(data[at:end][::-1])), end


def split_events(data: bytes) -> Track:
    events, tick, at, status = [], 0, 0, 0
    while at < len(data):
        delta, at = take_number(data, at)
        tick += delta
        if data[at] >= 0xF0:
            size, body = take_number(data, at + (2 if data[at] == 0xFF else 1))
            event, at = data[at:body + size], body + size
        else:
            if data[at] >= 0x80:
                status, at = data[at], at + 1
            size = 1 if 0xC0 <= status < 0xE0 else 2
            event, at = bytes([status]) + data[at:at + size], at + size
        if not event.startswith(b"\xff\x2f"):
            events.append((tick, event))
    return events


def repeated(file: bytes, times: int) -> bytes:
    """Each repeat is a semitone higher, so that the import cannot share its patterns."""
    tracks, at = [], 14
    while file[at:at + 4] == b"MTrk":
        end = at + 8 + int.from_bytes(file[at + 4:at + 8], "big")
        tracks.append(split_events(file[at + 8:end]))
        at = end
    length = max(track[-1][0] for track in tracks if track)
    out = file[:14]
    for track in tracks:
        body, last = bytearray(), 0
        for turn in range(times):
            for tick, event in track:
                delta, last = turn * length + tick - last, turn * length + tick
                body += bytes(delta >> shift & 0x7F | 0x80 for shift in (21, 14, 7)
                              if delta >> shift) + bytes([delta & 0x7F])
                is_note = event[0] < 0xA0
                body += bytes([event[0], (event[1] + turn) % 128, event[2]]) if is_note else event
        body += b"\0\xff\x2f\0"
        out += b"MTrk" + struct.pack(">I", len(body)) + body
    return out


def measure(*commands: list[object]) -> list[tuple[float, float]]:
    """Each command's median milliseconds and peak megabytes. They take turns, to share any load."""
    rounds = [[finish(start(*command)) for command in commands] for _ in range(RUNS)]
    return [(statistics.median(cost.seconds for cost in costs) * 1e3,
             max(cost.megabytes for cost in costs)) for costs in zip(*rounds)]


def count_notes(path: pathlib.Path) -> int:
    return int(json.loads("".join(finish(start(MIDROW, "info", "--json", path)).output))["notes"])


def main() -> None:
    source = pathlib.Path(sys.argv[1]) if sys.argv[1:] else CONCERTO
    if not source.exists():
        raise SystemExit(f"SKIPPED: {source} is absent; give bench/importing.py another MIDI file")
    print(f"Import: convert {source.name} to .midrow, median of {RUNS} runs")
    with tempfile.TemporaryDirectory() as name:
        large, out = pathlib.Path(name, "large.mid"), pathlib.Path(name, "out.midrow")
        large.write_bytes(repeated(source.read_bytes(), 10))
        labels = [f"{count_notes(source)} notes", f"{count_notes(large)} notes",
                  "start-up alone", "gzip of the result"]
        figures = measure([MIDROW, "convert", "--force", source, out],
                          [MIDROW, "convert", "--force", large, large.with_suffix(".midrow")],
                          [MIDROW, "--version"], ["gzip", "--keep", "--force", out])
    for label, (time, memory) in zip(labels, figures):
        print(f"  {label:<20}{time:7.1f} ms {memory:6.1f} MB")
    (time, memory), (large_time, large_memory), _, (gzip_time, _) = figures
    print(f"  {time / gzip_time:.1f}x gzip; "
          f"under 100 ms and 50 MB: {verdict(time < 100 and memory < 50)}")
    print(f"  ten times the notes: {large_time / time:.1f}x the time, "
          f"{large_memory / memory:.1f}x the memory")


if __name__ == "__main__":
    main()
