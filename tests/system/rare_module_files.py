"""Writes some of the rarer formats that libxmp reads. Effects are each format's own, in hex."""
import struct


def unsigned(sound):
    return bytes(value + 128 for value in sound.frames)


def command(cell):
    return int(cell.letter or "0", 36)


def flat(rows):
    return (cell for row in rows for cell in row)


def mtm(module):
    patterns = module.cells(64)
    out = struct.pack("<4s20sHBBHBBBB32s", b"MTM\x10", module.title, len(patterns) * module.tracks,
                      len(patterns) - 1, len(module.orders) - 1, 0, len(module.sounds), 0, 64,
                      module.tracks, b"\4\x0b" * 16)
    for sound in module.sounds:
        out += struct.pack("<22s3I3B", sound.name, len(sound.frames), *(sound.loop or (0, 0)),
                           sound.finetune & 15, sound.volume, 0)
    out += bytes(module.orders).ljust(128, b"\0")
    for cell in flat(column for rows in patterns for column in zip(*rows)):
        out += struct.pack(">HB", (cell.note or 36) - 36 << 10 | cell.instrument << 4
                           | command(cell), cell.value)
    for pattern in range(len(patterns)):
        out += struct.pack("<32H", *(pattern * module.tracks + track + 1
                                     if track < module.tracks else 0 for track in range(32)))
    return out + b"".join(map(unsigned, module.sounds))


def composer_669(module):
    out = struct.pack("<2s108s3B", b"if", module.title, len(module.sounds), len(module.patterns), 0)
    out += bytes(module.orders).ljust(128, b"\xff") + bytes([module.speed] * 128 + [63] * 128)
    for sound in module.sounds:
        out += struct.pack("<13s3I", sound.name, len(sound.frames), *(sound.loop or (0, 0xFFFFF)))
    for row in flat(module.cells(64)):
        for cell in row:
            volume = 15 if cell.volume is None else min(cell.volume // 4, 15)
            out += struct.pack(
                ">HB", cell.note - 36 << 10 | cell.instrument - 1 << 4 | volume if cell.note
                else 0xFF00 if cell.volume is None else 0xFE00 | volume,
                command(cell) << 4 | cell.value if cell.letter else 0xFF)
        out += b"\xff\0\xff" * (8 - module.tracks)
    return out + b"".join(map(unsigned, module.sounds))


def stm(module):
    out = struct.pack("<20s12s3B13x", module.title, b"!Scream!\x1a\2\2\x15", module.speed << 4,
                      len(module.patterns), 64)
    place = 1168 + 1024 * len(module.patterns)
    for sound in module.sounds:
        out += struct.pack("<14s4HBxH6x", sound.name, place // 16, len(sound.frames),
                           *(sound.loop or (0, 0xFFFF)), sound.volume, sound.rate)
        place += len(sound.frames)
    out = out.ljust(1040, b"\0") + bytes(module.orders).ljust(128, b"c")
    for cell in flat(flat(module.cells(64))):
        volume = 65 if cell.volume is None else cell.volume
        out += bytes([cell.note // 12 - 3 << 4 | cell.note % 12 if cell.note else 255,
                      cell.instrument << 3 | volume & 7,
                      volume >> 3 << 4 | max(command(cell) - 9, 0), cell.value])
    return out + b"".join(sound.data for sound in module.sounds)


def oktalyzer(module):
    def chunk(name, body):
        return name + struct.pack(">I", len(body)) + body
    out = b"OKTASONG" + chunk(b"CMOD", bytes(8)) + chunk(b"SAMP", b"".join(
        struct.pack(">20sI4H", sound.name, len(sound.frames), start // 2, (end - start) // 2,
                    sound.volume, 1)
        for sound in module.sounds for start, end in [sound.loop or (0, 0)]).ljust(36 * 32, b"\0"))
    for name, value in ((b"SPEE", module.speed), (b"SLEN", len(module.patterns)),
                        (b"PLEN", len(module.orders))):
        out += chunk(name, struct.pack(">H", value))
    out += chunk(b"PATT", bytes(module.orders).ljust(128, b"\0"))
    for rows in module.cells(64):
        out += chunk(b"PBOD", b"\0\x40" + b"".join(
            bytes([(cell.note or 47) - 47, max(cell.instrument - 1, 0), command(cell), cell.value])
            for cell in flat(rows)))
    return out + b"".join(chunk(b"SBOD", sound.data) for sound in module.sounds)


def med(module):
    song = b"".join(struct.pack(">HH2xBx", start // 2, (end - start) // 2, sound.volume)
                    for sound in module.sounds for start, end in [sound.loop or (0, 0)])
    song = struct.pack(">504sHH256sHxBBB16sBB", song, len(module.patterns), len(module.orders),
                       bytes(module.orders), 33, 0x30, 0, module.speed, b"@" * 16, 64,
                       len(module.sounds))
    parts = [bytes([module.tracks, 63]) + b"".join(
        bytes([(cell.note or 47) - 47, cell.instrument << 4 | command(cell), cell.value])
        for cell in flat(rows)) for rows in module.cells(64)]
    parts += [struct.pack(">IH", len(sound.frames), 0) + sound.data for sound in module.sounds]
    table = 52 + len(song)
    places = [table + 4 * len(parts)]
    for part in parts:
        places.append(places[-1] + len(part))
    return (struct.pack(">4sII4xI4xI24x", b"MMD0", places.pop(), 52, table,
                        table + 4 * len(module.patterns))
            + song + struct.pack(f">{len(places)}I", *places) + b"".join(parts))


RARE_WRITERS = {"mtm": mtm, "669": composer_669, "stm": stm, "okt": oktalyzer, "med": med}


def power_packed(plain):
    """As one run of literals. PowerPacker's bits and bytes are both read from the end."""
    threes, rest = divmod(len(plain) - 1, 3)
    bits = "0" + "11" * threes + f"{rest:02b}" + "".join(f"{byte:08b}" for byte in plain[::-1])
    body = int(bits[::-1], 2).to_bytes((len(bits) + 31) // 32 * 4, "big")
    return b"PP20\x09\x0a\x0c\x0d" + body + struct.pack(">I", len(plain) << 8)
