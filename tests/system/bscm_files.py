"""Writes and reads Basic Tracker songs from the format's description, sharing nothing with Midrow.

A pattern is {(row, track): cell}. A cell is (note, instrument, volume, effect), with None for an
empty field and effects such as "D04".
"""
import hashlib
import io
import struct

STOP = 254


def cell(note=None, instrument=0, volume=None, effect=None):
    return note, instrument, volume, effect


def field_bytes(field, value, layout):
    if field == 0:
        return bytes([255 if value is None else value])
    if field == 1 or (field == 2 and layout == "A"):
        return None if value is None else bytes([value])
    if value is None:
        return bytes(2)
    return bytes([10, value] if field == 2 else [ord(value[0]) - 64, int(value[1:], 16)])


def pack(pattern, layout):
    data, last, masks = b"", [list(cell()) for _ in range(8)], [None] * 8
    for row in range(32):
        for track in (track for track in range(8) if (row, track) in pattern):
            mask, values = 0, b""
            for field, value in enumerate(pattern[row, track]):
                if value == last[track][field]:
                    mask |= 16 << field
                elif stored := field_bytes(field, value, layout):
                    mask, values, last[track][field] = mask | 1 << field, values + stored, value
            data += bytes([track + 129] if mask == masks[track] else [track + 1, mask]) + values
            masks[track] = mask
        data += b"\0"
    return struct.pack("<HH", len(data), 32) + data


def write(patterns, orders=(1,), layout="B", title="", author="", speed=8, tempo=64):
    names = (title.ljust(30, "_") + author.ljust(30, "\0")).encode()
    counts = struct.pack("<HH", len(orders), len(patterns))
    body = names + counts + b"\2\0\1\0" if layout == "A" else b"\4\0\3\0" + names + counts
    body += struct.pack(f"<6xBB{len(orders)}H", speed, tempo, *orders)
    start, data = (4 if layout == "A" else 36) + len(body) + 4 * len(patterns), b""
    for pattern in patterns:
        body += struct.pack("<I", start + len(data))
        data += pack(pattern, layout)
    body += data
    return b"BSCM" + (b"" if layout == "A" else hashlib.sha256(body).digest()) + body


def read_field(field, stream):
    first = stream.read(1)[0]
    if field < 2:
        return None if (field, first) == (0, 255) else first
    second = stream.read(1)[0]
    return None if first == 0 else second if field == 2 else f"{chr(64 + first)}{second:02X}"


def unpack(data, offset):
    length, rows = struct.unpack_from("<HH", data, offset)
    stream = io.BytesIO(data[offset + 4:][:length])
    pattern, last, masks = {}, [list(cell()) for _ in range(8)], [0] * 8
    for row in range(rows):
        while lead := stream.read(1)[0]:
            track = (lead - 1) & 7
            mask = masks[track] = masks[track] if lead & 128 else stream.read(1)[0]
            for field in range(4):
                if mask >> field & 17 == 1:
                    last[track][field] = read_field(field, stream)
            pattern[row, track] = tuple(value if mask >> field & 17 else None
                                        for field, value in enumerate(last[track]))
    assert rows == 32 and not stream.read()
    return pattern


def read(data):
    """Layout B, as the arguments of `write`."""
    assert data[:36] == b"BSCM" + hashlib.sha256(data[36:]).digest() and data[38:40] == b"\3\0"
    names = data[40:].decode(errors="replace")[:60]
    at = 40 + len(names.encode())
    order_count, pattern_count, speed, tempo = struct.unpack_from("<HH6xBB", data, at)
    table = struct.unpack_from(f"<{order_count}H{pattern_count}I", data, at + 12)
    return {"patterns": [unpack(data, offset) for offset in table[order_count:]],
            "orders": table[:order_count], "title": names[:30].rstrip("_"),
            "author": names[30:].rstrip("_"), "speed": speed, "tempo": tempo}
