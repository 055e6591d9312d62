"""Writes Standard MIDI Files for tests, by hand or from a seed."""
import random
import struct

END = b"\xff\x2f\x00"


def number(value):
    out = [value & 0x7F]
    while value := value >> 7:
        out.append(value & 0x7F | 0x80)
    return bytes(reversed(out))


def meta(kind, data):
    return bytes([0xFF, kind]) + number(len(data)) + data


def tempo(bpm):
    return meta(0x51, round(60e6 / bpm).to_bytes(3, "big"))


def sysex(text):
    body = bytes.fromhex(text)
    return body[:1] + number(len(body) - 1) + body[1:]


def note(start, length, key, channel=0, velocity=100):
    return [(start, bytes([0x90 | channel, key, velocity])),
            (start + length, bytes([0x80 | channel, key, 64]))]


def midi_file(tracks, division=480, layout=1):
    """Each track is a list of (tick, bytes); events of one tick keep their order."""
    out = b"MThd" + struct.pack(">IHHH", 6, layout, len(tracks), division)
    for events in tracks:
        body, last = [], 0
        for tick, data in sorted(events, key=lambda event: event[0]):
            body += [number(tick - last), data]
            last = tick
        chunk = b"".join(body) + b"\0" + END
        out += b"MTrk" + struct.pack(">I", len(chunk)) + chunk
    return out


RESETS = ["F07E7F0901F7", "F04110421240007F0041F7", "F043104C00007E00F7"]


def random_setting(dice, channel):
    value = dice.choice([0, 64, 127, dice.randrange(128)])
    controller = dice.choice([0, 1, 6, 7, 10, 11, 32, 38, 64, 64, 66, 100, 101, 121, 123])
    return dice.choice([
        bytes([0xB0 | channel, controller, value]),
        bytes([0xB0 | channel, controller, value]),
        bytes([0xC0 | channel, dice.randrange(4)]),
        bytes([0xE0 | channel, dice.randrange(128), value]),
        bytes([0xD0 | channel, value]),
        bytes([0xA0 | channel, dice.randrange(60, 64), value]),
    ])


def random_track(dice, beat, when, name):
    events = [(0, meta(3, name))]
    if dice.random() < 0.3:
        events.append((0, meta(0x21, bytes([dice.choice([0, 1, 7])]))))
    channels = dice.sample(range(3), dice.choice([1, 1, 2]))
    keys = dice.choice([2, 6, 30])
    for _ in range(dice.choice([5, 60, 300])):
        channel, roll = dice.choice(channels), dice.random()
        if roll < 0.6:
            length = dice.choice([0, 1, beat // 4, beat, dice.randrange(beat * 6)])
            both = note(when(), length, 60 + dice.randrange(keys), channel, dice.randrange(1, 128))
            events += dice.choices([both, both[:1], both[1:]], [60, 1, 1])[0]
        elif roll < 0.98:
            events.append((when(), random_setting(dice, channel)))
        else:
            events.append((when(), sysex(dice.choice([*RESETS, "F07D010203F7", "F07D01"]))))
    return events


def random_file(seed):
    """Worse than real files: parts share channels and keys, and much falls on the same tick."""
    dice = random.Random(seed)
    division = dice.choice([1, 24, 96, 100, 120, 192, 480, 960, 1000, 15360, 32767, 0xE728, 0xE350])
    beat = division if division < 0x8000 else 500
    beats, on_grid = dice.choice([8, 60, 400]), dice.random()

    def when():
        tick = dice.randrange(beats * beat)
        return tick - tick % max(beat // 2, 1) if dice.random() < on_grid else tick

    slowest = dice.choice([12, 30, 60, 100])
    conductor = [(when(), tempo(dice.uniform(slowest, dice.choice([140, 1500]))))
                 for _ in range(dice.choice([0, 3, 40, 900]))]
    for _ in range(dice.choice([0, 1, 6])):
        meter = bytes([dice.choice([1, 3, 5, 7, 12, 33]), dice.randrange(1, 6), 24, 8])
        conductor.append((when(), meta(0x58, meter)))
    parts = [random_track(dice, beat, when, b"Part %d" % index)
             for index in range(dice.randint(1, 5))]
    return midi_file([conductor, *parts], division, dice.choice([1, 1, 1, 2]))
