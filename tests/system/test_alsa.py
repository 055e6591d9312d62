# labels: guest
"""Midrow against the kernel's real sequencer: this machine's if it has one, or else a guest's.

To run some of them in the guest, from this folder:

    ./with-alsa env MIDROW_GUEST=1 /usr/bin/python3 -m unittest test_alsa.Anywhere -k signal
"""
import os
import pathlib
import re
import signal
import subprocess
import sys
import unittest

from alsa_device import Device
from playing import (ENDING_SIGNALS, LiveCase, guardians_of, has_ended, held_chord, song, sounding,
                     struck)
from sounds import SINE, frames_in, pitch, voiced
from support import MIDROW, ROOT
from terminal import Terminal


def ostinato(device):
    """Ten minutes of notes, whose program is sent once."""
    return song("00 | C-5 01 64 I05\n08 | D-5 .. ..", bpm=125, devices=(device,),
                head=f"orders = {[0] * 2000}")


class Dump:
    """What aseqdump prints, as messages in hex."""
    STATUSES = {"Note off": 8, "Note on": 9, "Control change": 11, "Program change": 12}

    def __init__(self, running):
        self.running = running
        self.address = re.findall(r"port (\d+:\d+)", running.said())[0]

    def messages(self):
        messages = []
        for kind, rest in re.findall(r"^ *\d+:\d+ +(\S+ \S+) +(.*)\n", self.running.said(), re.M):
            if kind == "System exclusive":
                messages.append(rest.strip())
            elif kind in self.STATUSES:
                channel, *data = map(int, re.findall(r"\d+", rest))
                messages.append(bytes([self.STATUSES[kind] << 4 | channel, *data]).hex(" ").upper())
        return messages


class AlsaCase(LiveCase):
    def device(self, name, **options):
        return self.keep(Device(self.own(name), **options))

    def own(self, name):
        """A name that no real gear on this machine has."""
        return f"{name} {os.getpid()}"

    def dump(self):
        running = self.start("stdbuf", "-oL", "aseqdump")
        self.until_said(running, "Waiting for data at port")
        return Dump(running)

    def ports_of(self, running, client):
        """The addresses of a process's ports by their names, as aconnect lists them."""
        listing = subprocess.run(["aconnect", "-l"], capture_output=True, text=True).stdout
        found = re.search(rf"^client (\d+): '{client}' .*pid={running.process.pid}]\n((?:\s.*\n)*)",
                          listing, re.M)
        return {name.strip(): f"{found[1]}:{port}" for port, name
                in re.findall(r"^ +(\d+) '(.*)'", found[2], re.M)} if found else {}


class Anywhere(AlsaCase):
    """These touch only ports that they make."""

    def test_two_ports_reach_two_listeners(self):
        first, second = self.dump(), self.dump()
        self.write("song.midrow", song("00 | C-5 01 64 I05 | E-5 03 50\n04 | D-5 02 64",
                                       "02.00 sysex 2 F0 7D 01 F7", devices=("", "")))
        self.midrow("play", "song.midrow", "--midi", f"alsa={first.address}",
                    "--midi", f"alsa={second.address}")
        self.until(lambda: len(first.messages()) >= 5 and len(second.messages()) >= 3)
        self.assertEqual(first.messages(),
                         ["C0 05", "90 3C 64", "80 3C 40", "91 3E 64", "81 3E 40"])
        self.assertEqual(second.messages(), ["90 40 50", "F0 7D 01 F7", "80 40 40"])

    def test_arecordmidi_gets_every_note_of_the_start_of_the_demo(self):
        demo = ROOT / "songs/demo.midrow"
        # arecordmidi only records from a port, so Midrow's must be there before the song starts.
        gate = self.cable(plugged=False)
        player = self.start(MIDROW, "play", demo, "--seconds", 4, "--tempo-scale", 2,
                            "--midi", "alsa", "--midi", gate.option)
        port = self.until(lambda: self.ports_of(player, "Midrow").get("Synth"))
        recorder = self.start("arecordmidi", "--port", port, "take.mid")
        self.until(lambda: re.search(rf"Connected From: {port}\b", subprocess.run(
            ["aconnect", "-l"], capture_output=True, text=True).stdout))
        gate.plug()
        self.assertEqual(player.status(), 0, player.said())
        recorder.end(signal.SIGINT)

        def notes(path, seconds):
            lines = [line.split("\t") for line in self.midrow("events", path).stdout.splitlines()]
            return sorted(line[2] for line in lines
                          if line[3].startswith("on ") and float(line[0]) < seconds)
        self.assertGreater(len(notes(demo, 8)), 100)
        self.assertEqual(notes("take.mid", 1e6), notes(demo, 8))

    def test_own_ports_have_the_songs_names_and_anything_may_connect(self):
        dump = self.dump()
        player = self.start_playing(song("00 | C-5 01 64 | E-5 03 64", bpm=125, devices=("", "")),
                                    "--loop", "--midi", "alsa")
        port = self.until(lambda: self.ports_of(player, "Midrow").get("Part 2"))
        self.assertIn("Part 1", self.ports_of(player, "Midrow"))
        subprocess.run(["aconnect", port, dump.address], check=True)
        self.until(lambda: len(struck(dump.messages())) >= 2)
        self.assertEqual(set(struck(dump.messages())), {64})

    def test_devices_are_found_by_the_songs_names_unless_the_command_line_has_one(self):
        keys, drums, other = map(self.device, ["Test Keys", "Test Drums", "Test Other"])
        self.write("song.midrow", song("00 | C-5 01 64 | E-5 03 64",
                                       devices=(f"{keys.name}:MIDI 1", drums.name)))
        self.midrow("play", "song.midrow", "--midi", "alsa")
        self.midrow("play", "song.midrow", "--midi", f"alsa={other.name[5:].lower()}",
                    "--midi", "alsa")
        self.assertEqual([struck(device.messages()) for device in (keys, drums, other)],
                         [[60], [64, 64], [60]])

    def test_a_name_that_matches_nothing_is_an_error(self):
        self.write("song.midrow", held_chord())
        for option, kind in (("--midi", "port"), ("--midi-in", "input")):
            said = self.midrow("play", "song.midrow", "--midi", "null",
                               option, f"alsa={self.own('Absent')}", status=1).stderr
            self.assertIn(f'no MIDI {kind} matches "{self.own("Absent")}"', said)

    def expect_program_then_notes(self, device):
        self.until(lambda: struck(device.messages()))
        kinds = [message[0] for message in device.messages()]
        self.assertIn("C", kinds[:kinds.index("9")], device.messages())

    def test_a_device_that_comes_late_is_connected_once_it_has_a_port(self):
        player = self.start_playing(ostinato(self.own("Test Late")), "--midi", "alsa")
        self.until_said(player, "waiting for the MIDI port")
        late = self.device("Test Late", with_port=False)
        self.until(lambda: self.ports_of(player, "Midrow"))
        late.make_port()
        self.expect_program_then_notes(late)
        self.until_said(player, f"{late.name}:MIDI 1 is connected")

    def test_a_device_that_returns_under_another_number_is_followed_by_name(self):
        synth = self.device("Test Synth")
        player = self.start_playing(ostinato(""), "--midi", f"alsa={synth.address}")
        self.expect_program_then_notes(synth)
        synth.close()
        self.until_said(player, "is gone")
        usurper, returned = self.device("Test Usurper"), self.device("Test Synth")
        self.assertNotEqual(returned.address, synth.address)
        self.expect_program_then_notes(returned)
        player.end()
        self.assertEqual((sounding(returned.messages()), usurper.messages()), ([], []))

    def test_a_signal_leaves_no_note_sounding(self):
        dump = self.dump()
        for number in ENDING_SIGNALS:
            player = self.start_playing(held_chord(), "--midi", f"alsa={dump.address}")
            self.until_sounding(dump, 3)
            self.assertEqual(player.end(number), -number)
            self.until_sounding(dump, 0)

    def test_kill_9_leaves_no_note_sounding_even_on_a_patch_bays_connection(self):
        synth, dump = self.device("Test Synth"), self.dump()
        chords = song("00 | C-5 01 64 | E-5 03 64\n01 | D-5 02 64 | F-5 03 64",
                      "00.00 control 1:1 64 127", rows=2, bpm=125, speed=2, devices=("", ""))
        for text in (held_chord(devices=("", "")), chords):
            player = self.start_playing(text, "--loop", "--midi", f"alsa={synth.address}",
                                        "--midi", "alsa")
            port = self.until(lambda: self.ports_of(player, "Midrow").get("Part 2"))
            subprocess.run(["aconnect", port, dump.address], check=True)
            self.until(lambda: sounding(synth.messages()) and (text != chords or dump.messages()))
            guardian, = guardians_of(player.process)
            player.end(signal.SIGKILL)
            self.until(lambda: has_ended(guardian))
            self.until(lambda: not sounding(synth.messages()) and not sounding(dump.messages()))
            self.until(lambda: not self.ports_of(player, "Midrow"))

    def test_a_clock_is_followed_and_passed_on_once_to_a_device_with_two_ports(self):
        master, synth = self.device("Master"), self.device("Synth")
        running = self.start_playing(
            song("00 | C-5 01 64\n08 | D-5 01 64", speed=6, devices=(synth.name, synth.name)),
            "--clock-in", "--clock-out", "--midi", "alsa", "--midi-in", f"alsa={master.name}")
        self.until(lambda: master.send("F2 08 00 FB F8 FC") or struck(synth.messages()))
        master.send("F2 08 00 FB" + " F8" * 48 + " FC")
        self.assertEqual(running.status(), 0)
        heard = self.until(lambda: synth.messages()[-2:].count("FC") and synth.messages())
        heard = heard[len(heard) - heard[::-1].index("F2 08 00"):]
        self.assertEqual((heard[0], heard.count("F8"), struck(heard)), ("FB", 48, [62]))

    def test_panic_releases_every_key(self):
        synth = self.device("Test Synth")
        panic = self.start(MIDROW, "panic", "--midi", f"alsa={synth.name}")
        self.until(lambda: "8F 7F 40" in synth.messages())
        self.assertEqual(panic.status(), 0)
        self.assertEqual(len({each for each in synth.messages() if each[0] == "8"}), 16 * 128)
        self.assertIn("BF 40 00", synth.messages())

    def test_ports_lists_a_device(self):
        synth = self.device("Test Synth")
        self.assertRegex(self.midrow("ports").stdout,
                         rf"\n +{synth.address} +out +in +{synth.name}:MIDI 1\n")

    def test_a_keyboard_plays_through_and_may_be_unplugged_with_a_key_down(self):
        keyboard, dump = self.device("Test Keyboard"), self.dump()
        player = self.start_playing(held_chord(), "--midi", f"alsa={dump.address}",
                                    "--midi-in", f"alsa={keyboard.name}")
        self.until_sounding(dump, 3)
        keyboard.send("95 30 50")
        self.until_sounding(dump, 4)
        keyboard.close()
        self.until(lambda: "80 30 40" in dump.messages())
        keyboard = self.device("Test Keyboard")
        self.until_said(player, "is connected")
        keyboard.send("95 31 50")
        self.until(lambda: "90 31 50" in dump.messages())

    def test_a_sysex_of_20_kilobytes_in_one_event_does_not_block_the_keyboard(self):
        keyboard, dump = self.device("Test Keyboard"), self.dump()
        self.start_playing(held_chord(), "--midi", f"alsa={dump.address}",
                           "--midi-in", f"alsa={keyboard.name}")
        self.until_sounding(dump, 3)
        keyboard.send("F0" + " 55" * 20000 + " F7 95 30 50")
        self.until_sounding(dump, 4)

    def test_the_editor_plays_takes_typed_and_played_notes_and_quits_in_silence(self):
        keyboard, dump = self.device("Test Keyboard"), self.dump()
        path = self.write("song.midrow", held_chord())
        editor = self.keep(Terminal(
            [path, "--midi", f"alsa={dump.address}", "--midi-in", f"alsa={keyboard.name}"],
            {**self.environment, "TERM": "xterm-256color"}, self.folder))
        editor.expect("PASSIVE")

        editor.press("space", "down")
        editor.send("x")
        editor.wait_until(lambda: "80 3E 40" in dump.messages(), "the typed note")
        keyboard.send("95 41 50 85 41 40")
        editor.wait_until(lambda: "80 41 40" in dump.messages(), "the played note")
        self.assertEqual(struck(dump.messages()), [62, 65])
        editor.expect("F-5 01 50")
        editor.press("ctrl-s")
        editor.expect("Saved ")
        self.assertRegex(path.read_text(), r"\n0+1 \| D-5 01 .*\n0+2 \| F-5 01 50")

        editor.press("f5")
        editor.wait_until(lambda: len(sounding(dump.messages())) == 3, "the song")
        editor.press("ctrl-q")
        self.assertEqual(editor.finish(), 0)
        self.until_sounding(dump, 0)

    def test_the_drivers_own_tests_with_a_264_byte_sysex(self):
        self.run_doctests("drivers", "--test-suite=sequencer")

    def test_the_tick_thread_does_not_allocate_for_alsa(self):
        said = self.run_doctests("engine", "--test-case=the tick thread neither allocates*")
        self.assertIn("with alsa", said)


@unittest.skipUnless("MIDROW_GUEST" in os.environ, "this is not the guest")
class OnlyInTheGuest(AlsaCase):
    """These would reach the gear of whoever runs them."""

    def test_auto_chooses_a_synthesizer_or_says_that_there_is_none(self):
        self.write("song.midrow", song("00 | C-5 01 64"))
        self.assertIn("with no synthesizer", self.midrow("play", "song.midrow").stderr)
        synth = self.device("Test Synth")
        self.assertIn(f"alsa, to {synth.name}", self.midrow("play", "song.midrow").stderr)
        self.assertEqual(synth.messages(), ["90 3C 64", "80 3C 40"])

    def loopback(self, channels):
        """Records the far end of the loopback card, and gives a function for its latest pitches."""
        self.start("arecord", "-D", "hw:Loopback,1", "-f", "S16_LE", "-r", 8000, "-c", channels,
                   "-t", "raw", "-B", 2_000_000, "-F", 100_000, "take")
        take = self.folder / "take"
        self.until(lambda: take.exists() and take.stat().st_size)
        return lambda: [pitch(channel, 8000)
                        for channel in frames_in(take.read_bytes(), channels)[-2000:].T]

    def test_sound_reaches_a_card_and_goes_on_after_an_underrun(self):
        self.assertIn("CARD=Loopback", self.midrow("ports").stdout)
        pitches = self.loopback(4)
        player = self.start_playing(
            voiced("00 | A-5 01 | A-6 02", SINE, SINE + "\n[instrument.strip]\noutput = 3",
                   rows=1024), "--audio", "alsa=hw:Loopback,0", "--latency", 400)
        self.until(lambda: pitches() == [440, 440, 880, 880])
        self.assertIn("plays at 8000 Hz", player.said())
        player.process.send_signal(signal.SIGSTOP)
        self.until(lambda: pitches() == [0] * 4)
        player.process.send_signal(signal.SIGCONT)
        self.until(lambda: pitches() == [440, 440, 880, 880])
        player.end()
        self.assertRegex(player.said(), r"\d+ underruns? on alsa=hw:Loopback,0 in all")

    def test_a_card_whose_clock_stands_still_is_given_up(self):
        # The card then takes its time from a stream that nobody plays.
        source = pathlib.Path("/proc/asound/Loopback/timer_source")
        source.write_text("Loopback,0,7\n")
        self.addCleanup(source.write_text, "\n")
        player = self.start_playing(voiced("00 | A-5 01", rows=1024),
                                    "--audio", "alsa=hw:Loopback,0")
        self.until_said(player, "takes no more sound")

    def test_a_card_that_is_unplugged_is_named_and_let_go(self):
        player = self.start_playing(voiced("00 | A-5 01", rows=1024),
                                    "--audio", "alsa=hw:Loopback,0", "--latency", 400)
        self.until(lambda: "RUNNING" in pathlib.Path(
            "/proc/asound/Loopback/pcm0p/sub0/status").read_text())
        driver = pathlib.Path("/sys/bus/platform/drivers/snd_aloop")
        self.addCleanup((driver / "bind").write_text, "snd_aloop.0")
        # This returns when the card has been let go.
        self.assertEqual(self.start("sh", "-c", f"echo snd_aloop.0 >{driver}/unbind").status(), 0)
        self.until_said(player, "alsa=hw:Loopback,0 takes no more sound")
        self.assertIsNone(player.process.poll())

    def test_the_built_in_voices_stand_in_until_a_synthesizer_is_connected(self):
        pitches = self.loopback(2)
        self.write(".asoundrc", 'pcm.!default "hw:Loopback,0"')
        text = song("00 | A-5 01 64 I49", bpm=125, speed=6, head=f"orders = {[0] * 2000}")
        player = self.start_playing(text, "--latency", 400)
        self.until(lambda: abs(pitches()[0] - 440) < 5)
        self.assertIn("built-in voices on alsa=default", player.said())
        synth = self.device("Test Synth")
        subprocess.run(["aconnect", self.ports_of(player, "Midrow")["Part 1"], synth.address],
                       check=True)
        self.until(lambda: pitches() == [0, 0] and struck(synth.messages()))
        self.assertIn("C0 49", synth.messages())
        player.end()

    def test_a_bare_panic_reaches_every_port(self):
        synths = [self.device("Test First"), self.device("Test Second")]
        panic = self.start(MIDROW, "panic")
        self.until(lambda: all(["8F 7F 40" in synth.messages() for synth in synths]))
        self.assertEqual(panic.status(), 0)
        self.assertIn("Midi Through", panic.said())

    def test_a_raw_device_node(self):
        dump = self.dump()
        subprocess.run(["aconnect", "Virtual Raw MIDI 0-0", dump.address], check=True)
        self.assertIn("/dev/snd/midiC0D0", self.midrow("ports").stdout)
        player = self.start_playing(held_chord(), "--midi", "raw=/dev/snd/midiC0D0")
        self.until_sounding(dump, 3)
        player.end()
        self.until_sounding(dump, 0)
        player = self.start_playing(held_chord(), "--midi", "raw=/dev/snd/midiC0D0")
        self.until_sounding(dump, 3)
        player.end(signal.SIGKILL)
        self.until_sounding(dump, 0)


def guest_for(*classes):
    def guest():
        done = subprocess.run([ROOT / "tests/system/with-alsa", "env", "MIDROW_GUEST=1",
                               f"MIDROW={MIDROW}", sys.executable, "-B", "-m", "unittest", "-v",
                               *(f"{__name__}.{each.__name__}" for each in classes)])
        if done.returncode == 77:
            raise unittest.SkipTest("THE ALSA TESTS THAT NEED A GUEST DID NOT RUN")
        assert done.returncode == 0, "the guest failed; its output is above"
    return unittest.FunctionTestCase(guest)


def load_tests(loader, everything, _pattern):
    if "MIDROW_GUEST" in os.environ:
        return everything
    if os.access("/dev/snd/seq", os.R_OK | os.W_OK):
        return unittest.TestSuite([loader.loadTestsFromTestCase(Anywhere),
                                   guest_for(OnlyInTheGuest)])
    return unittest.TestSuite([guest_for(Anywhere, OnlyInTheGuest)])
