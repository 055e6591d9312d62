"""`serve`, `ctl`, MIDI learn, MIDI clock and the stage page."""
# labels: threads
import array
import json
import os
import signal
import socket
import subprocess
import time

from module_files import WRITERS, Module
from playing import held_chord, sounding, struck
from serving import CUES, ServingCase, scale
from support import MIDROW, ROOT, needs
from terminal import EditorCase

WHOLE = list(range(48))


class Socket(ServingCase):
    def ctl(self, server, *words, status=0):
        return self.midrow("ctl", "--socket", server.path, *words, status=status)

    def test_it_waits_plays_the_song_once_and_quits(self):
        server = self.serve_song(scale())
        self.assertEqual(server.path.stat().st_mode & 0o777, 0o600)
        self.assertEqual(json.loads(self.ctl(server, "status").stdout)["state"], "stopped")
        self.assertRegex(self.ctl(server, "play").stdout, "^ok|see TIMING")
        server.until_stopped()
        self.ctl(server, "quit")
        self.assertEqual(server.running.status(), 0)
        self.assertEqual((server.keys(), sounding(server.cable.messages())), (WHOLE, []))
        self.assertFalse(server.path.exists())

    def test_a_mistake_is_an_error_and_the_server_goes_on(self):
        server = self.serve_song(scale())
        for words, error in [(["dance"], "not a command"), (["seek", "9"], "0 to 2"),
                             (["tempo", "-5"], "20 to 999"), (["tempo-scale", "nan"], "scale"),
                             (["cue", "Bridge"], "no cue"), (["load", "gone.mid"], "no file"),
                             (["mute", "3"], "1 to 2"), (["next"], "last song"), (["seek"], "POS"),
                             (["change_volume;1"], "TRACK;VELOCITY"), (["fade"], "nothing is")]:
            self.assertIn(error, self.ctl(server, *words, status=1).stderr)
        self.assertNotIn("\x1b", server.ask("cue \x1b[2J"))
        self.assertIn("too long", server.ask("x" * 68_000 + "\0" * 3000))
        self.assertEqual(server["state"], "stopped")
        self.assertIn("no Midrow", self.midrow("ctl", "--socket", "gone", "play", status=1).stderr)

    def test_only_a_stale_socket_is_replaced(self):
        first = self.serve()
        self.assertIn("in use", self.midrow("serve", "--socket", first.path, "--midi", "null",
                                            status=1).stderr)
        self.assertIn("not a socket", self.midrow("serve", "--socket", self.write("song", "mine"),
                                                  "--midi", "null", status=1).stderr)
        first.running.end(signal.SIGKILL)
        self.until_said(self.start(MIDROW, "serve", "--socket", first.path, "--midi", "null"),
                        "ready at")
        self.assertEqual(first["state"], "stopped")

    def test_a_pause_ends_the_notes_and_a_hold_keeps_them(self):
        server = self.serve_song(held_chord())
        server.do("play")
        self.until_sounding(server.cable, 3)
        server.do("hold")
        self.assertEqual((server["state"], len(sounding(server.cable.messages()))), ("held", 3))
        server.do("pause")
        self.until_sounding(server.cable, 0)
        server.do("play")
        self.until(lambda: sounding(server.cable.messages()) == ["0 pedal"])
        server.running.end()
        self.assertEqual(sounding(server.cable.messages()), [])

    def test_no_note_is_lost_or_doubled_however_it_is_conducted(self):
        server = self.serve_song(scale(bpm=125, patterns=7))
        server.do("tempo-scale 0.1", "play")
        for line in ["tempo 300", "pause", "play", "hold", "hold", "tap", "tempo-scale 0.5"] * 3:
            server.do(line)
            time.sleep(0.02)
        server.do("tempo-scale 8")
        server.until_stopped()
        self.assertEqual(server.keys(), list(range(112)))

    def test_hcmp_lines_work_with_no_waiting_for_answers(self):
        server = self.serve()
        path = self.write("a;b c.midrow", scale())
        with socket.socket(socket.AF_UNIX) as client:
            client.connect(str(server.path))
            client.sendall(f"ini_connection;void\r\nload;{path}\nchange_volume;1;64\n"
                           "change_tempo;1.5\nplay;void".encode())
        server.until_notes(48)
        self.assertEqual((server["tempo_scale"], server["bpm"]), (1.5, 750))
        self.assertIn("90 00 32", server.cable.messages())
        for line in "pause;void", "stop;void", "ini_connection;void", "load;a;b c.midrow":
            self.ctl(server, line)

    def test_a_set_list_is_gone_through(self):
        self.write("set/first.midrow", held_chord())
        self.write("set/then this.midrow", scale())
        server = self.serve(self.write("set/show.m3u", "# Tonight\r\nfirst.midrow\r\n\r\n"
                                                       "then this.midrow\r\n"))
        server.do("tempo-scale 2", "play")
        server.until_notes(2)
        server.do("next")
        server.until_notes(50)
        self.assertEqual((server.keys(), server["tempo_scale"]), ([60, 64, *WHOLE], 1))
        for name in "one.midrow", "two.midrow":
            self.write(name, scale())
            self.ctl(server, "load", name)
        self.assertEqual(server["songs"], ["first.midrow", "then this.midrow", "two.midrow"])
        self.midrow("play", self.write("song.txt", scale(patterns=1)), "--midi", "null")
        bad = self.write("bad.m3u", "one.midrow\ngone.midrow\n")
        self.assertIn("bad.m3u:2: there is no song", server.ask(f"load {bad}"))
        self.assertEqual(server["song"], "two.midrow")

    def test_the_mix_on_stage_is_no_edit_but_an_edit_is_not_lost(self):
        server = self.serve_song(scale())
        server.do("mute 1", "solo 1", "seek 2 8", "play")
        server.until_stopped()
        self.assertEqual((struck(server.cable.messages()), server["muted"]), (WHOLE[40:], [2]))
        server.do("title Mine")
        self.assertIn("quit discard", server.ask("quit"))
        server.do("undo", "quit")

    def test_a_vamp_goes_round_until_it_is_released(self):
        server = self.serve_song(scale(head=CUES))
        self.ctl(server, "vamp", "Middle eight")
        server.do("play")
        server.until_notes(70)
        server.do("vamp off")
        server.until_stopped()
        rounds = len(server.keys()) // 16 - 2
        self.assertEqual(server.keys(), WHOLE[:16] + rounds * WHOLE[16:32] + WHOLE[32:])

    def test_a_cue_brings_in_its_tracks_on_the_bar_line(self):
        second_is_muted = "[[track]]\n[[track]]\nmute = true\n"
        server = self.serve_song(scale(head=CUES + "tracks = [2]\n" + second_is_muted))
        server.do("vamp on", "play")
        server.until_notes(20)
        server.do("cue coda")
        server.until_stopped()
        rounds = len(server.keys()) // 16
        self.assertEqual(struck(server.cable.messages()), rounds * WHOLE[:16] + [127])
        self.assertEqual(server["muted"], [1])

    def test_a_fade_ends_in_a_stop(self):
        server = self.serve_song(held_chord())
        server.do("play")
        self.until_sounding(server.cable, 3)
        server.do("fade 0.3")
        server.until_stopped()
        levels = [int(message[6:], 16) for message in server.cable.messages()
                  if message.startswith("B0 0B")]
        self.assertEqual((levels, levels[-1]), (sorted(levels, reverse=True), 0))
        self.until_sounding(server.cable, 0)

    def test_a_vamp_ends_with_its_fade_and_a_pause_ends_a_fade(self):
        server = self.serve_song(scale(head=CUES))
        server.do("vamp on", "play", "fade 60", "seek 0 8")
        self.assertTrue(server["fading"])
        server.do("pause")
        self.assertFalse(server["fading"])
        server.do("play", "fade 0.1")
        server.until_stopped()
        self.assertIsNone(server["vamp"])

    def test_the_first_and_last_sections_can_be_skipped(self):
        server = self.serve_song(scale(head=CUES), "--loop")
        server.do("skip Verse", "skip Coda", "play")
        server.until_notes(17)
        self.assertEqual(server.keys()[:17], WHOLE[16:32] + [16])

    @needs("XMP")
    def test_a_module_that_is_held_obeys_the_volume(self):
        sound = self.folder / "sound"
        module = self.write("tone.it", WRITERS["it"](Module([["C-5 01"] + [""] * 199], speed=255)))
        server = self.serve(module, "--audio", f"raw={sound}")
        server.do("play")
        self.until(lambda: any(sound.read_bytes()[-400:]))
        server.do("hold", "volume 0")
        self.until(lambda: max(map(abs, array.array("h", sound.read_bytes()[-400:]))) <= 1)

    def test_watch_gives_each_row_and_a_reader_that_sleeps_holds_nothing_up(self):
        server = self.serve_song(scale())
        watcher = self.start(MIDROW, "ctl", "--socket", server.path, "watch")
        self.until_said(watcher, "stopped")
        with socket.socket(socket.AF_UNIX) as sleeper:
            sleeper.connect(str(server.path))
            sleeper.sendall(b"status\n" * 2000)
            server.do("play")
            self.until(lambda: watcher.said().count("\n") == 50)
        rows = [16 * line["order"] + line["row"]
                for line in map(json.loads, watcher.said().splitlines())]
        self.assertEqual(rows, [0, *WHOLE, 0])

    def test_the_units_command_line_serves(self):
        line = (ROOT / "systemd/midrow.service").read_text().split("ExecStart=midrow")[1]
        words = line.split("$")[0].replace("%t", str(self.folder)).split()
        self.until_said(self.start(MIDROW, *words, "--midi", "null"), "ready at")
        self.environment["XDG_RUNTIME_DIR"] = str(self.folder)
        self.assertIn('"stopped"', self.midrow("ctl", "status").stdout)


class Input(ServingCase):
    def setUp(self):
        super().setUp()
        os.mkfifo(self.folder / "in")
        self.line = self.keep(open(self.folder / "in", "r+b", buffering=0))
        self.options = "--midi-in", f"raw={self.folder}/in"

    def put(self, text):
        self.line.write(bytes.fromhex(text))

    def clocks(self, count):
        for _ in range(count):
            self.put("F8")
            time.sleep(0.005)

    def test_learnt_controls_run_commands_are_not_heard_and_are_kept(self):
        server = self.serve_song(held_chord(), *self.options)
        for command, message, name in [("play", "99 24 40 24 00", "10 note C-3"),
                                       ("hold VALUE", "B0 42 7F 42 00", "1 control 66"),
                                       ("tempo-scale", "B0 01 40", "1 control 1")]:
            server.do(f"learn {command}")
            self.put(message)
            self.until_said(server.running, f"Channel {name} runs {command}")
        server.running.end()
        server = self.serve_song(held_chord(), *self.options)
        for message, key, value in [("99 24 40", "state", "playing"), ("B0 42 7F", "state", "held"),
                                    ("B0 42 00", "state", "playing"),
                                    ("B0 01 00", "tempo_scale", 0.5)]:
            self.put(message)
            server.until(key, value)
        server.until_notes(2)
        self.assertEqual(server.keys(), [60, 64])

    def test_a_clock_is_followed_by_its_count_through_stop_continue_and_song_position(self):
        server = self.serve_song(scale(bpm=30), "--clock-in", *self.options)
        self.clocks(30)
        self.assertEqual(server.keys(), [])
        self.put("FA")
        self.clocks(26)
        server.until_notes(5)
        self.put("FC")
        self.until_sounding(server.cable, 0)
        self.clocks(30)
        self.assertIn("the MIDI clock sets the tempo", server.ask("tempo 100"))
        self.put("FB")
        self.clocks(24)
        server.until_notes(9)
        time.sleep(0.2)
        self.assertEqual(server.keys(), WHOLE[:9])
        self.put("FC F2 20 00 FB" + " F8" * 96 + " FC")
        server.until_stopped()
        self.assertEqual(server.keys(), WHOLE[:9] + WHOLE[32:])

    def test_the_next_song_starts_at_its_top_and_a_clock_that_ceases_ends_the_notes(self):
        self.write("a.midrow", scale())
        server = self.serve("a.midrow", self.write("b.midrow", held_chord()), "--clock-in",
                            *self.options)
        self.put("FA")
        self.clocks(28)
        server.until_notes(5)
        server.do("next", "play")
        self.clocks(30)
        self.until_said(server.running, "clock has ceased")
        self.until_sounding(server.cable, 0)
        self.assertEqual(server.keys(), WHOLE[:5] + [60, 64])

    def test_a_row_that_was_begun_ahead_of_a_stop_is_played_after_continue(self):
        server = self.serve_song(scale(), "--clock-in", *self.options)
        self.put("FA")
        self.clocks(24)
        server.until_notes(5)
        self.put("FC FB")
        self.clocks(8)
        server.until_notes(7)
        self.assertEqual(server.keys(), [0, 1, 2, 3, 4, 4, 5])

    def test_one_midrow_leads_another_to_the_end(self):
        song, cable = self.write("song.midrow", scale()), self.cable()
        follower = self.start(MIDROW, "play", song, "--clock-in", *self.options,
                              "--midi", cable.option)
        self.until_said(follower, "waiting for Start")
        subprocess.run([MIDROW, "play", song, "--clock-out", "--mute", "all",
                        "--midi", self.options[1]],
                       env=self.environment, check=True, capture_output=True)
        self.assertEqual(follower.status(), 0)
        self.assertEqual([key for key in struck(cable.messages()) if key != 127], WHOLE)


class Page(EditorCase):
    def test_the_editor_is_conducted_by_keys_and_by_its_socket(self):
        self.write("song.midrow", scale(bpm=125, head=CUES))
        terminal = self.start("song.midrow", "--socket", "socket")
        terminal.press("alt-o")
        terminal.expect("1 Verse  2 Middle eight  3 Coda")
        self.assertGreater(terminal.text.count("█"), 200)
        terminal.send("v")
        terminal.expect(r"Verse \(vamp\)")
        self.midrow("ctl", "--socket", "socket", "play")
        self.midrow("ctl", "--socket", "socket", "tempo-scale", "1.5")
        terminal.expect("150% of the written tempo")
        terminal.send("h")
        terminal.expect("HELD")
        terminal.send("h3")
        terminal.expect("order 2")
        self.midrow("ctl", "--socket", "socket", "quit")
        self.assertEqual(terminal.finish(), 0)
