# labels: threads
"""`play`, `panic` and `ports`, heard through raw outputs."""
import fcntl
import os
import signal
import subprocess
import unittest

from playing import ENDING_SIGNALS, LiveCase, held_chord, parse, song, sounding, struck
from support import MIDROW, ROOT

# Rows of 10 ms.
SCALE = song("00 | C-5 01 64\n01 | D-5 01 64\n02 | E-5 01 64\n03 | F-5 01 64", rows=4, bpm=250,
             head="orders = [0, 0]")
KEYS = [60, 62, 64, 65]
BAND = song("00 | C-5 01 64 | D-5 01 64 | E-5 01 64 | F-5 01 64",
            head='[[track]]\nname = "Lead"\n[[track]]\nname = "Bass"\n[[track]]\nmute = true')


class Output(LiveCase):
    def played(self, text, *arguments):
        out = self.write("out.raw", b"")
        self.midrow("play", self.write("song.midrow", text), *arguments, "--midi", f"raw={out}")
        self.assertEqual(sounding(parse(out.read_bytes())), [])
        return out.read_bytes()

    def keys(self, text, *arguments):
        return struck(parse(self.played(text, *arguments)))

    def test_bytes_use_running_status_but_not_across_sysex(self):
        text = song("00 | C-5 01 64 | E-5 01 50\n02 | --- .. .. | --- .. .. | G-5 01 64",
                    "01.00 sysex 1 F0 7D 01 F7")
        self.assertEqual(self.played(text).hex(" ").upper(),
                         "90 3C 64 40 50 F0 7D 01 F7 90 43 64 80 3C 40 40 40 43 40")

    def test_the_end_of_the_song_lifts_the_pedal(self):
        messages = parse(self.played(song("00 | C-5 01 64", "00.00 control 1:1 64 127")))
        self.assertEqual(messages, ["B0 40 7F", "90 3C 64", "80 3C 40", "B0 40 00"])

    def test_the_demo_plays_every_note_that_events_lists(self):
        demo = ROOT / "songs/demo.midrow"
        listed = self.midrow("events", demo).stdout.count("\ton ")
        self.assertGreater(listed, 1000)
        self.assertEqual(len(self.keys(demo.read_text(), "--tempo-scale", 100)), listed)

    def test_nothing_is_lost_at_6400_notes_a_second(self):
        row = " | ".join(f"{'CDEFGAB'[track % 7]}-{track // 7} 01 64" for track in range(64))
        text = song("\n".join(f"{number:02X} | {row}" for number in range(64)), rows=64, bpm=250)
        text = text.replace("rows = 64", "rows = 64\ntracks = 64")
        self.assertEqual(len(self.keys(text)), 64 * 64)

    def test_from(self):
        self.assertEqual(self.keys(SCALE, "--from", "1"), KEYS)
        self.assertEqual(self.keys(SCALE, "--from", "0:3"), [65] + KEYS)

    def test_seconds(self):
        self.assertEqual(self.keys(SCALE, "--seconds", 0.025), KEYS[:3])
        self.assertEqual(self.keys(SCALE, "--seconds", 0), [])
        self.assertEqual(self.keys(SCALE, "--seconds", 1000), KEYS * 2)

    def test_tempo_scale(self):
        self.assertEqual(self.keys(SCALE, "--seconds", 0.029, "--tempo-scale", 2), KEYS + KEYS[:2])
        self.assertEqual(self.keys(SCALE, "--seconds", 0.029, "--tempo-scale", 0.5), KEYS[:2])

    def test_loop_goes_round_to_the_start_of_the_song(self):
        self.assertEqual(self.keys(SCALE, "--loop", "--from", "1:3", "--seconds", 0.125),
                         [65] + KEYS * 3)

    def test_mute_and_solo(self):
        for options, keys in {"": [60, 62, 65], "--mute 1": [62, 65], "--mute bass,4": [60],
                              "--solo 2-3": [62, 64], "--solo 1-4 --mute Lead": [62, 64, 65],
                              }.items():
            with self.subTest(options):
                self.assertEqual(self.keys(BAND, *options.split()), keys)

    def test_files_play_in_turn_and_from_is_for_the_first(self):
        second = self.write("second.midrow", song("00 | C-7 01 64\n01 | D-7 01 64"))
        self.assertEqual(self.keys(SCALE, second, "--from", "1:3"), [65, 84, 86])

    def test_loop_goes_round_all_the_files(self):
        cable = self.cable()
        second = self.write("second.midrow", song("00 | C-7 01 64"))
        player = self.start_playing(SCALE, second, "--loop", "--midi", cable.option)
        self.until(lambda: len(struck(cable.messages())) >= 18)
        player.end()
        self.assertEqual(struck(cable.messages())[:18], (KEYS * 2 + [84]) * 2)

    def test_each_port_goes_to_its_own_output(self):
        first, second = self.cable("first"), self.cable("second")
        self.start_playing(song("00 | C-5 01 64 | E-5 03 64", devices=("", "", "")),
                           "--midi", first.option, "--midi", second.option).status()
        self.assertEqual(first.messages(), ["90 3C 64", "80 3C 40"])
        self.assertEqual(second.messages(), ["90 40 64", "80 40 40"])

    def test_standard_output_carries_only_midi(self):
        player = self.start_playing(song("00 | C-5 01 64"), "--midi", "raw=-", "--audio", "null",
                                    stdout=subprocess.PIPE)
        self.assertEqual(player.process.communicate()[0].hex(" "), "90 3c 64 80 3c 40")
        self.assertEqual(player.status(), 0)

    def test_midi_in_plays_along_and_is_released_with_the_song(self):
        cable, keyboard = self.cable(), self.cable("keyboard", plugged=False)
        player = self.start_playing(held_chord(), "--midi", cable.option,
                                    "--midi-in", keyboard.option)
        self.until_sounding(cable, 3)
        keyboard.path.write_bytes(bytes.fromhex("95 30 F8 50 31 50"))
        self.until_sounding(cable, 5)
        self.assertEqual(cable.messages()[-2:], ["90 30 50", "90 31 50"])
        player.end()
        self.assertEqual(sounding(cable.messages()), [])


class Signals(LiveCase):
    def test_a_signal_releases_every_note_and_then_ends_the_program(self):
        for number in ENDING_SIGNALS:
            with self.subTest(number.name):
                cable = self.cable(number.name)
                player = self.start_playing(held_chord(), "--midi", cable.option)
                self.until_sounding(cable, 3)
                self.assertEqual(player.end(number), -number)
                self.assertEqual(sounding(cable.messages()), [])

    def test_nohup_and_ctrl_z_leave_the_song_playing(self):
        cable = self.cable()
        player = self.start("nohup", MIDROW, "play", self.write("song.midrow", held_chord()),
                            "--midi", cable.option)
        self.until_sounding(cable, 3)
        player.process.send_signal(signal.SIGHUP)
        player.process.send_signal(signal.SIGTSTP)
        self.until_said(player, "cannot be suspended")
        self.assertEqual(len(sounding(cable.messages())), 3)
        self.assertEqual(player.end(), -signal.SIGTERM)


class Trouble(LiveCase):
    FLOOD = song("00 | C-5 01 64 | E-5 03 64", "00.80 sysex 1 F0 7D" + " 55" * 2000 + " F7",
                 rows=4, bpm=125, devices=("", ""))

    def stall(self, *arguments):
        stalled, healthy = self.cable("stalled"), self.cable("healthy")
        fcntl.fcntl(stalled.end, fcntl.F_SETPIPE_SZ, 1)
        player = self.start_playing(self.FLOOD, "--loop", *arguments,
                                    "--midi", stalled.option, "--midi", healthy.option)
        self.until_said(player, f"{stalled.option} has stalled")
        return player, stalled, healthy

    def test_a_stalled_output_holds_up_no_other_and_fails_the_run(self):
        player, _, healthy = self.stall("--seconds", 1.99)
        self.assertEqual(player.status(), 1)
        self.assertIn("stalled did not get the whole song", player.said())
        self.assertEqual(healthy.messages(), ["90 40 64", "80 40 40"] * 25)

    def test_a_stalled_output_plays_again_when_it_is_read(self):
        player, stalled, _ = self.stall()
        self.until(lambda: stalled.messages() and "is no longer stalled" in player.said())
        before = len(struck(stalled.messages()))
        self.until(lambda: len(struck(stalled.messages())) > before)

    def test_a_signal_during_a_stall_leaves_the_note_offs_for_the_reader(self):
        player, stalled, _ = self.stall()
        self.assertEqual(player.end(), -signal.SIGTERM)
        self.assertTrue(struck(stalled.messages()))
        self.assertEqual(sounding(stalled.messages()), [])

    def test_the_song_waits_for_the_first_reader_of_a_fifo(self):
        cable = self.cable(plugged=False)
        player = self.start_playing(SCALE, "--midi", cable.option)
        self.until_said(player, "waiting for something to read")
        cable.plug()
        self.assertEqual(player.status(), 0)
        self.assertEqual(struck(cable.messages()), KEYS * 2)

    def test_a_reader_that_returns_gets_the_program_before_the_next_note(self):
        cable = self.cable()
        text = song("00 | C-5 01 64 I05\n02 | D-5 .. ..\n03 | --- .. .. B00", bpm=250)
        player = self.start_playing(text, "--loop", "--midi", cable.option)
        self.until(cable.messages)
        cable.close()
        self.until_said(player, "is gone")
        cable.plug()
        self.until(lambda: struck(cable.messages()))
        kinds = [message[0] for message in cable.messages()]
        self.assertIn("C", kinds[:kinds.index("9")])

    def test_a_pipeline_ends_when_its_reader_does(self):
        player = self.start_playing(SCALE, "--loop", "--midi", "raw=-", stdout=subprocess.PIPE)
        player.process.stdout.read(1)
        player.process.stdout.close()
        self.assertEqual(player.status(), 1)
        self.assertIn("standard output takes no more", player.said())

    def test_a_full_disk_is_a_failure(self):
        player = self.start_playing(SCALE, "--midi", "raw=/dev/full")
        self.assertEqual(player.status(), 1)
        self.assertIn("/dev/full did not get the whole song", player.said())

    def test_wrong_usage_is_status_2_and_a_failure_is_status_1(self):
        self.write("song.midrow", BAND)
        for options, status, words in [
                ("--midi oss", 2, "not a driver"), ("--midi raw=", 2, "not a driver"),
                ("--seconds -1", 2, "--seconds"), ("--tempo-scale 0", 2, "--tempo-scale"),
                ("--tempo-scale nan", 2, "--tempo-scale"), ("--from 1", 2, "position"),
                ("--from 0:16", 2, "row"), ("--mute 9", 2, "--mute"), ("--mute 3-2", 2, "--mute"),
                ("--mute 1-2-3", 2, "--mute"), ("--solo Tuba", 2, "Tuba"),
                ("--midi raw=absent", 1, "absent: No such file"),
                ("--midi raw=song.midrow", 1, "would be overwritten"),
                ("--midi-in raw=absent", 1, "absent: No such file"),
                ("--midi jack", 1, "JACK"), ("absent.midrow", 1, "absent.midrow")]:
            with self.subTest(options):
                out = self.write("out.raw", b"")
                done = self.midrow("play", "song.midrow", "--midi", "raw=out.raw",
                                   *options.split(), status=status)
                self.assertIn(words, done.stderr)
                self.assertEqual((done.stdout, out.read_bytes()), ("", b""))
        self.midrow("play", status=2)


class Panic(LiveCase):
    def test_every_key_and_pedal_of_every_output_is_released(self):
        cables = [self.cable("first"), self.cable("second")]
        said = self.midrow("panic", "--midi", cables[0].option, "--midi", cables[1].option).stderr
        everything = [f"9{channel:X} {key:02X} 64" for channel in range(16) for key in range(128)]
        everything += [f"B{channel:X} 40 7F" for channel in range(16)]
        for cable in cables:
            self.assertIn(f"sent to {cable.option}", said)
            self.assertEqual(sounding(everything + cable.messages()), [])
            self.assertIn("BF 78 00", cable.messages())

    def test_an_output_that_cannot_be_reached_is_a_failure(self):
        said = self.midrow("panic", "--midi", "raw=/dev/full", status=1).stderr
        self.assertIn("could not reach raw=/dev/full", said)


class NoSequencer(LiveCase):
    def run_without_devices(self, *arguments, status):
        hide = []
        if os.path.exists("/dev/snd"):
            hide = ["unshare", "--mount", *(["--map-root-user"] if os.geteuid() else []),
                    "sh", "-c", 'mount -t tmpfs none /dev/snd && exec "$@"', "sh"]
            if self.start(*hide, "true").status() != 0:
                raise unittest.SkipTest("this machine's sound devices cannot be hidden")
        self.write("song.midrow", SCALE)
        running = self.start(*hide, MIDROW, *arguments)
        self.assertEqual(running.status(), status, running.said())
        self.assertIn("no ALSA sequencer on this machine", running.said())
        return running.said()

    def test_auto_plays_in_silence_and_says_why(self):
        self.assertRegex(self.run_without_devices("play", "song.midrow", status=0),
                         "(?s)MIDI: null.*no built-in sound")

    def test_a_driver_that_was_named_is_an_error(self):
        self.run_without_devices("play", "song.midrow", "--midi", "alsa", status=1)
        self.run_without_devices("play", "song.midrow", "--midi-in", "alsa", status=1)

    def test_ports_still_lists_the_drivers(self):
        lines = self.run_without_devices("ports", status=0).splitlines()
        self.assertEqual([line.split()[0] for line in lines[:4]], ["alsa", "raw", "null", "jack"])

    def test_panic_has_nothing_to_silence(self):
        self.run_without_devices("panic", status=1)
