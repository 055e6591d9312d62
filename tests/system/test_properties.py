# labels: threads
"""What must hold for any song and any commands, through the real binary. The seeds are fixed."""
import random
import time

import compare_midi
from playing import parse, song, sounding, struck
from serving import CUES, ServingCase

EFFECTS = ["...", "...", "047", "104", "208", "320", "446", "748", "820", "A04", "C20", "E93",
           "EC2", "ED3", "F04", "F90", "I05"]
EVENTS = ["control 1:1 64 127", "control 1:1 64 0", "control 1:2 7 90", "bend 1:1 -300",
          "program 1:2 9", "tempo 101.25", "sysex 1 F0 7D 01 F7"]
COMMANDS = ["play", "play", "resume", "resume", "pause", "hold", "stop", "panic", "play-pattern",
            "seek 1 4", "seek 2", "tempo-scale 3", "tempo 700", "tap", "mute 1", "solo 2",
            "cue Coda row", "cue Verse beat", "vamp", "skip Coda", "fade 0.05", "volume 100",
            "clear", "cell G-4 02", "note-off", "down", "row-insert", "track-delete", "undo",
            "transpose 3", "select pattern", "instrument-channel 4", "instrument-channel 1",
            "instrument-tune 2", "pattern-rows 5", "order-delete", "instrument-voice chip",
            "instrument-voice midi", "hear"]


def random_song(chance, head=""):
    def cell():
        return " ".join(map(chance.choice, (["C-5", "C-5", "E-4", "G-6", "OFF", "---"],
                                            ["01", "02", "03"], ["..", "40", "7F"], EFFECTS)))
    rows = (f"{row:02X} | " + " | ".join(cell() for _ in range(4)) for row in range(16))
    events = (f"{row:02X}.{chance.choice(['00', '55'])} {chance.choice(EVENTS)}"
              for row in sorted(chance.sample(range(16), 5)))
    return song("\n".join(rows), "\n".join(events), bpm=chance.choice([97.5, 125, 333]), speed=6,
                head="orders = [0, 0, 0]\n" + head)


class Properties(ServingCase):
    def test_an_export_holds_what_playback_sends(self):
        for seed in range(12):
            with self.subTest(seed=seed):
                path = self.write("song.midrow", random_song(random.Random(seed)))
                cable = self.write("cable", b"")
                self.midrow("play", path, "--tempo-scale", 100, "--midi", f"raw={cable}")
                self.midrow("convert", "--force", path, "song.mid")
                exported = compare_midi.read_file(self.folder / "song.mid")
                sent = parse(cable.read_bytes())
                self.assertGreater(len(struck(sent)), 20)
                for channel in "01":
                    live = [each for each in sent if each[1] == channel]
                    written = [message.hex(" ").upper() for _, _, message in exported
                               if message[0] & 15 == int(channel)]
                    self.assertEqual(live[:len(written)], written)
                    # On leaving, `play` also puts the gear's controllers back.
                    self.assertLessEqual({each[0] for each in live[len(written):]}, {"B", "E"})

    def test_any_commands_end_with_every_note_released(self):
        for seed in range(4):
            with self.subTest(seed=seed):
                chance = random.Random(seed)
                server = self.serve_song(random_song(chance, CUES), "--audio", "null")
                server.do("tempo-scale 4", "play")
                for _ in range(250):
                    server.ask(chance.choice(COMMANDS))
                    time.sleep(chance.choice([0, 0.002, 0.02]))
                    server.cable.messages()
                server.do("stop")
                server.until_stopped()
                self.assertTrue(struck(server.cable.messages()))
                server.running.end()
                self.assertEqual(sounding(server.cable.messages()), [])
