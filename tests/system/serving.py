"""What the tests of `serve` share."""
import json
import socket

from playing import LiveCase, struck
from support import MIDROW

NAMES = ["C-", "C#", "D-", "D#", "E-", "F-", "F#", "G-", "G#", "A-", "A#", "B-"]
CUES = ('[[cue]]\nname = "Verse"\n[[cue]]\nname = "Middle eight"\norder = 1\n'
        '[[cue]]\nname = "Coda"\norder = 2\n')


def scale(bpm=500, patterns=3, head=""):
    """Keys from 0 up, one a row, in patterns of one bar. Track 2 has key 127 on each bar line."""
    text = f"format = 1\nbpm = {bpm}\n{head}[[instrument]]\n[[instrument]]\nchannel = 2\n"
    for pattern in range(patterns):
        keys = range(16 * pattern, 16 * pattern + 16)
        rows = (f"{key % 16:02X} | {NAMES[key % 12]}{key // 12} 01 64"
                + (" | G-A 02 64" if key % 16 == 0 else "") for key in keys)
        text += "[[pattern]]\nrows = 16\ntracks = 2\ncells = '''\n" + "\n".join(rows) + "\n'''\n"
    return text


class Server:
    def __init__(self, case, name, arguments, prefix):
        self.case, self.path, self.cable = case, case.folder / name, case.cable(name + ".midi")
        self.running = case.start(*prefix, MIDROW, "serve", "--socket", self.path,
                                  "--midi", self.cable.option, *arguments)
        case.until_said(self.running, "ready at")

    def ask(self, line):
        with socket.socket(socket.AF_UNIX) as client:
            client.connect(str(self.path))
            client.sendall(line.encode() + b"\n")
            with client.makefile() as answers:
                return answers.readline().strip()

    def do(self, *lines):
        for line in lines:
            self.case.assertRegex(self.ask(line), "^ok", line)

    def __getitem__(self, key):
        return json.loads(self.ask("status")[3:])[key]

    def keys(self):
        return [key for key in struck(self.cable.messages()) if key != 127]

    def until(self, key, value):
        self.case.until(lambda: self[key] == value)

    def until_stopped(self):
        """The state runs a little ahead of the cable."""
        self.until("state", "stopped")
        self.case.until_sounding(self.cable, 0)

    def until_notes(self, count):
        self.case.until(lambda: len(self.keys()) >= count)


class ServingCase(LiveCase):
    def serve(self, *arguments, prefix=()):
        return Server(self, f"socket{len(self.started)}", arguments, prefix)

    def serve_song(self, text, *arguments, **options):
        path = self.write(f"song{len(self.started)}.midrow", text)
        return self.serve(path, *arguments, **options)
