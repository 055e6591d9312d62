"""Takes a MIDI file through a song file and back, and looks at all three."""
import json
import re
import struct
from collections import Counter

import compare_midi
from support import Case


def metas(path):
    """Counts each (beat, type, data) of the meta events in a file."""
    data = path.read_bytes()
    at = data.index(b"MThd")
    layout, _, division = struct.unpack_from(">HHH", data, at + 8)
    found, offset = Counter(), 0
    while at + 8 <= len(data):
        name, size = struct.unpack_from(">4sI", data, at)
        if name == b"MTrk":
            events = []
            _, end = compare_midi.read_track(data[at + 8:at + 8 + size], events)
            found.update(((offset + tick) / division, *rest) for tick, *rest in events)
            offset += end if layout == 2 else 0
        at += 8 + size
    return found


class RoundTrip(Case):
    def round_trip(self, original, warning=None):
        """Fails on any fault, and on any warning but the one named. Returns `info --json`."""
        self.original = self.write("in.mid", original) if isinstance(original, bytes) else original
        self.song, self.copy = self.folder / "song.midrow", self.folder / "copy.mid"
        said = self.midrow("convert", self.original, self.song, "--force").stderr
        self.assertRegex(said, f"warning: .*{warning}" if warning else r"\A\Z")
        self.assertEqual(self.midrow("convert", self.song, self.copy, "--force").stderr, "")
        faults, _, examples = compare_midi.compare(
            compare_midi.read_file(self.original), compare_midi.read_file(self.copy), 0.001)
        self.assertFalse(faults, "\n".join(examples))
        return json.loads(self.midrow("info", self.song, "--json").stdout)

    def texts(self, path, kind):
        return sorted(data for (_, type_, data), count in metas(path).items() if type_ == kind
                      for _ in range(count))

    def patterns(self):
        """The text of each entry of the song's order list."""
        head, *patterns = self.song.read_text().split("[[pattern]]\n")
        orders = json.loads(re.search(r"^orders = (\[.*?\])", head, re.M | re.S)[1])
        return [patterns[number] for number in orders]

    def pattern_starts(self):
        """In beats."""
        def number(key, text):
            found = re.search(rf"^{key} = (\d+)", text, re.M)
            return found and int(found[1])

        usual, ticks, starts = number("speed", self.song.read_text()), 0, []
        for pattern in self.patterns():
            starts.append(ticks / 24)
            ticks += number("rows", pattern) * (number("speed", pattern) or usual)
        return starts

    def note_cells(self):
        """(track, cell) for each note, in playing order."""
        return [(track, cell) for pattern in self.patterns()
                for row in re.findall(r"^[0-9A-F]+ \|(.*)", pattern, re.M)
                for track, cell in enumerate(row.split("|")) if cell.strip(" -.")]
