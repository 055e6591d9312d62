"""JACK audio and MIDI, on a real server of the test's own."""
import re
import signal
import subprocess

import numpy as np

from playing import LiveCase, held_chord, song, sounding, struck
from sounds import SINE, pitch, read_wav, voiced
from support import MIDROW, needs


class Monitor:
    def __init__(self, running):
        self.running = running

    def messages(self):
        return [found.strip().upper() for found
                in re.findall(r"^ *\d+:((?: [0-9a-f]{2}\b)+)", self.running.said(), re.M)]


@needs("JACK")
class JackCase(LiveCase):
    # In step with its clients, so that a busy machine loses no cycle.
    OPTIONS = "-S -t 5000 -d dummy -r 48000 -p 1024 -P 4"

    def setUp(self):
        super().setUp()
        self.environment.update(JACK_NO_AUDIO_RESERVATION="1", JACK_NO_START_SERVER="1")
        self.server = self.start("jackd", "-r", *self.OPTIONS.split())
        self.until(lambda: "system:playback_1" in self.ports())

    def start(self, *command, **options):
        running = super().start(*command, **options)
        # A killed client hangs the server, and a killed server keeps one of JACK's eight places.
        self.addCleanup(running.end, signal.SIGINT)
        return running

    def ports(self):
        return subprocess.run(["jack_lsp", "-c"], env=self.environment, capture_output=True,
                              text=True).stdout

    def monitor(self):
        running = self.start("stdbuf", "-oL", "jack_midi_dump")
        self.until(lambda: "midi-monitor:input" in self.ports())
        return Monitor(running)

    def record(self, *ports):
        # A port is listed before its client is active, and cannot be connected until then.
        self.until(lambda: all(f"{port}\n   system:playback" in self.ports() for port in ports))
        recorder = self.start("jack_rec", "-f", "take.wav", "-d", 1, "-B", 480000, *ports)
        self.assertEqual(recorder.status(), 0, "".join(each.said() for each in self.started))
        return read_wav(self.folder / "take.wav")


class Impatient(JackCase):
    OPTIONS = "-d dummy"

    def test_the_drivers_own_tests(self):
        self.run_doctests("drivers", "--test-suite=impatient jack")


@needs("FLUIDSYNTH")
class Fast(JackCase):
    OPTIONS = "-S -t 5000 -d dummy -r 384000 -p 4096"

    def test_a_font_is_in_tune_at_a_rate_that_the_voices_do_not_have(self):
        running = self.start_playing(voiced("00 | A-5 01", "program = 74", rows=1024),
                                     "--midi", "null", "--audio", "jack")
        self.until(lambda: pitch(self.record("midrow:out_1")[:, 0], 384000))
        self.assertAlmostEqual(pitch(self.record("midrow:out_1")[:, 0], 384000), 440, delta=4)
        running.end()


class Jack(JackCase):
    def test_the_drivers_own_tests(self):
        self.run_doctests("drivers", "--test-suite=jack")

    def test_a_device_that_comes_late_is_connected(self):
        running = self.start_playing(song("00 | C-5 01 64", devices=("midi-monitor",), bpm=125),
                                     "--loop", "--midi", "jack")
        self.until_said(running, "waiting for the JACK port")
        monitor = self.monitor()
        self.until(lambda: struck(monitor.messages()))
        running.end()

    def test_sound_reaches_the_speakers_at_the_rate_of_the_server(self):
        running = self.start_playing(
            voiced("00 | A-5 01 | A-6 02", SINE, SINE + "\n[instrument.strip]\noutput = 3",
                   rows=1024), "--audio", "jack")
        self.until(lambda: "midrow:out_4\n   system:playback_4" in self.ports())
        take = self.record("midrow:out_1", "midrow:out_4")
        self.assertEqual([pitch(channel, 48000) for channel in take.T], [440, 880])
        self.assertLess(np.abs(np.diff(take[:, 0])).max(), 0.03)
        self.assertIn("system:playback_1", self.midrow("ports").stdout)
        running.end()

    def test_auto_finds_the_server_when_there_is_no_card(self):
        running = self.start_playing(voiced("00 | A-5 01", rows=2), "--midi", "null")
        self.assertEqual(running.status(), 0)
        self.assertIn("built-in voices on jack", running.said())

    def test_midi_arrives_whole_and_a_signal_releases_it(self):
        monitor = self.monitor()
        text = song("00 | C-5 01 64\n02 | E-5 02 64", "00.00 sysex 1 F0 7D 01 02 F7")
        self.assertEqual(self.start_playing(text, "--midi", "jack=midi-monitor").status(), 0)
        self.until(lambda: struck(monitor.messages()) == [60, 64])
        self.until_sounding(monitor, 0)
        self.assertIn("F0 7D 01 02 F7", monitor.messages())
        running = self.start_playing(held_chord(), "--midi", "jack=midi-monitor")
        self.until_sounding(monitor, 3)
        running.end()
        self.until(lambda: not sounding(monitor.messages()))

    def test_midi_input_is_passed_through(self):
        self.start("jack_midiseq", "keys", 24000, 0, 69, 8000)
        self.until(lambda: "keys:out" in self.ports())
        cable = self.cable()
        running = self.start_playing(song("", rows=1024, bpm=20), "--midi", cable.option,
                                     "--midi-in", "jack=keys")
        self.until(lambda: 69 in struck(cable.messages()))
        running.end()

    def test_a_missing_port_and_a_lost_server_are_named(self):
        self.write("song.midrow", voiced("00 | A-5 01", rows=32))
        for option in ("--audio", "--midi", "--midi-in"):
            self.assertIn("Volca", self.midrow("play", "song.midrow", option, "jack=Volca",
                                               status=1).stderr)
        running = self.start(MIDROW, "play", "song.midrow", "--audio", "jack")
        self.until(lambda: "midrow:out_2\n   system:playback_2" in self.ports())
        self.server.end()
        self.assertEqual(running.status(), 1)
        self.assertIn("jack takes no more sound", running.said())
