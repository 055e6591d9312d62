"""What the tests of live playback share: small songs, a MIDI parser, and waiting without timing."""
import collections
import os
import pathlib
import signal
import subprocess
import time

from support import MIDROW, Case

ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
# Only there so that a fault is a failure and not a hang.
PATIENCE = 90


def song(cells, events="", rows=16, bpm=999, speed=1, devices=("",), head=""):
    """Instruments 1 and 2 play on channels 1 and 2; instrument 3 on the last port."""
    ports = "".join(f'[[port]]\nname = "Part {number}"\ndevice = "{device}"\n'
                    for number, device in enumerate(devices, 1))
    return (f"format = 1\nbpm = {bpm}\nspeed = {speed}\n{head}\n{ports}"
            f"[[instrument]]\n[[instrument]]\nchannel = 2\n[[instrument]]\nport = {len(devices)}\n"
            f"[[pattern]]\nrows = {rows}\ncells = '''\n{cells}\n'''\nevents = '''\n{events}\n'''\n")


def held_chord(**options):
    """Two notes and the pedal, down for hours."""
    return song("00 | C-5 01 64 | E-5 02 64", "00.00 control 1:1 64 127",
                rows=1024, bpm=20, speed=255, **options)


def parse(data):
    """Whole messages, in hex, from bytes with running status."""
    messages, message = [], bytearray()
    for byte in data:
        if byte >= 0xF8:
            messages.append(f"{byte:02X}")
            continue
        if byte >= 0x80 and byte != 0xF7:
            message = bytearray()
        assert message or byte >= 0x80, "a data byte with no status"
        message.append(byte)
        size = 3 if message[0] == 0xF2 else {0xC: 2, 0xD: 2, 0xF: None}.get(message[0] >> 4, 3)
        if byte == 0xF7 or len(message) == size:
            messages.append(message.hex(" ").upper())
            message = message[:1] if size else bytearray()
    return messages


def struck(messages):
    return [int(message[3:5], 16) for message in messages if message[0] == "9"]


def sounding(messages):
    """The keys and pedals left down on a synth that ignores All Notes Off."""
    down: collections.Counter[str] = collections.Counter()
    for message in messages:
        if message[0] in "89":
            key = message[1:5]
            down[key] = down[key] + 1 if message[0] == "9" else max(down[key] - 1, 0)
        elif message[0] == "B" and message[3:5] == "40":
            down[message[1] + " pedal"] = int(message[6:] != "00")
    return sorted(+down)


def guardians_of(process):
    """Their process ids."""
    found = []
    for path in pathlib.Path("/proc").glob("[0-9]*"):
        try:
            if (int((path / "stat").read_text().rpartition(")")[2].split()[1]) == process.pid
                    and (path / "cmdline").read_text().startswith("note-guardian")):
                found.append(int(path.name))
        except (FileNotFoundError, ProcessLookupError):
            continue
    return found


def has_ended(pid):
    try:
        return pathlib.Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


class Cable:
    """The reading end of a FIFO."""

    def __init__(self, path):
        self.path, self.option, self.data, self.end = path, f"raw={path}", b"", None
        os.mkfifo(path)

    def plug(self):
        self.data = b""
        self.end = open(os.open(self.path, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0)

    def close(self):
        if self.end:
            self.end.close()

    def messages(self):
        self.data += self.end.readall() or b""
        return parse(self.data)


class Running:
    """A process whose messages can be read while it runs."""

    def __init__(self, command, log, **options):
        self.log = log
        with open(log, "w") as file:
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=file,
                                            **{"stdout": file, **options})

    def said(self):
        return self.log.read_text()

    def status(self):
        return self.process.wait(PATIENCE)

    def end(self, by=signal.SIGTERM):
        self.process.send_signal(by)
        return self.status()

    def close(self):
        self.process.kill()
        self.process.wait()
        # A process that ends by a signal has no exit status to carry a sanitizer's finding.
        assert "Sanitizer" not in self.said(), self.said()


class LiveCase(Case):
    def setUp(self):
        super().setUp()
        self.started = []
        # Run under nohup, the tests would pass its deafness on.
        self.addCleanup(signal.signal, signal.SIGHUP, signal.signal(signal.SIGHUP, signal.SIG_DFL))

    def keep(self, thing):
        self.addCleanup(thing.close)
        return thing

    def cable(self, name="cable", plugged=True):
        cable = self.keep(Cable(self.folder / name))
        if plugged:
            cable.plug()
        return cable

    def start(self, *command, **options):
        log = self.folder / f"log{len(self.started)}"
        self.started.append(self.keep(Running(list(map(str, command)), log, cwd=self.folder,
                                              env=self.environment, **options)))
        return self.started[-1]

    def start_playing(self, text, *arguments, **options):
        return self.start(MIDROW, "play", self.write("song.midrow", text), *arguments, **options)

    def run_doctests(self, layer, selection):
        running = self.start(pathlib.Path(MIDROW).parent / f"tests/{layer}_tests", selection)
        self.assertEqual(running.status(), 0, running.said())
        self.assertRegex(running.said(), r"test cases: +[1-9]")
        return running.said()

    def until(self, condition):
        limit = time.monotonic() + PATIENCE
        while not (result := condition()):
            if time.monotonic() > limit:
                self.fail("gave up waiting\n" + "".join(each.said() for each in self.started))
            time.sleep(0.01)
        return result

    def until_said(self, running, words):
        self.until(lambda: words in running.said())

    def until_sounding(self, listener, count):
        self.until(lambda: len(sounding(listener.messages())) == count)
