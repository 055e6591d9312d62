# labels: threads
"""The built-in voices played live, heard through a raw stream."""
import signal
import subprocess

import numpy as np

from playing import Cable, LiveCase, sounding, struck
from sounds import SINE, frames_in, onsets, pitch, read_wav, voiced, write_tone
from support import FEATURES, needs
from terminal import EditorCase

BEATS = "\n".join(f"{row:02X} | A-5 01 .. EC2" for row in range(0, 16, 2))
# Far more than any stall, so that a busy machine moves no note.
SAFE = ("--latency", "500")


class Speaker(Cable):
    def frames(self, channels=2):
        self.data += self.end.readall() or b""
        return frames_in(self.data, channels)

    def latest_pitch(self):
        latest = self.frames()[-4410:, 0]
        return pitch(latest) if len(latest) else 0


class Streaming(LiveCase):
    def play(self, text, *arguments):
        with open(self.folder / "stream", "wb") as stream:
            running = self.start_playing(text, "--audio", "raw=-", *arguments, stdout=stream)
        self.assertEqual(running.status(), 0, running.said())
        return (self.folder / "stream").read_bytes(), running.said()

    @needs("SNDFILE")
    def test_standard_output_gets_what_a_render_holds(self):
        data, said = self.play(voiced(BEATS), *SAFE)
        self.assertIn("built-in voices on raw=-", said)
        self.midrow("render", "song.midrow", "out.wav", "--tail", 0)
        live, rendered = frames_in(data), read_wav(self.folder / "out.wav")
        self.assertEqual(set(np.diff(onsets(live[:, 0]))), {10584})
        start = onsets(live[:, 0])[0] - onsets(rendered[:, 0])[0]
        self.assertLess(np.abs(live[start:start + len(rendered)] - rendered).max(), 0.02)

    @needs("FLUIDSYNTH")
    def test_general_midi_has_the_font_or_else_chips(self):
        flute = voiced("00 | A-5 01", "program = 74", rows=4)
        with_font, _ = self.play(flute)
        self.environment["XDG_DATA_DIRS"] = str(self.folder)
        with_chips, said = self.play(flute)
        self.assertIn("no SoundFont is installed", said)
        for data in (with_font, with_chips):
            self.assertAlmostEqual(pitch(frames_in(data)[:, 0]), 440, delta=4)

    def test_one_track_goes_from_gear_to_a_built_in_voice(self):
        cable = self.cable()
        data, _ = self.play(voiced("00 | C-5 02\n04 | A-5 01", SINE, "channel = 2", rows=8),
                            "--midi", cable.option)
        self.assertEqual((struck(cable.messages()), sounding(cable.messages())), ([60], []))
        sound = frames_in(data)[:, 0]
        self.assertEqual((pitch(sound), len(onsets(sound))), (440, 1))

    def test_rate_and_channels_are_as_asked(self):
        song = voiced("00 | A-5 01", SINE + '\n[instrument.strip]\noutput = 3\nspread = "mono"',
                      rows=4)
        sound = frames_in(self.play(song, "--rate", 8000, "--channels", 4)[0], 4)
        self.assertEqual([pitch(channel, 8000) for channel in sound.T], [0, 0, 440, 0])

    def test_a_signal_fades_the_sound(self):
        speaker = self.keep(Speaker(self.folder / "speaker"))
        speaker.plug()
        running = self.start_playing(voiced("00 | A-5 01", rows=1024), "--audio", speaker.option)
        self.until(lambda: speaker.latest_pitch() == 440)
        running.process.send_signal(signal.SIGINT)
        self.until(lambda: len(speaker.frames()) and running.process.poll() is not None)
        sound = speaker.frames()[:, 0]
        self.assertEqual(sound[-1], 0)
        self.assertLess(np.abs(np.diff(sound)).max(), 0.03)

    def test_it_ends_with_its_reader(self):
        running = self.start_playing(voiced("00 | A-5 01", rows=1024), "--audio", "raw=-",
                                     stdout=subprocess.PIPE)
        running.process.stdout.read(100)
        running.process.stdout.close()
        self.assertEqual(running.status(), 1)
        self.assertIn("standard output takes no more", running.said())

    def test_a_named_device_must_work_and_a_missing_default_is_only_said(self):
        self.write("song.midrow", voiced("00 | C-5 02 | A-5 01", SINE, "channel = 2", rows=2))
        for driver, said in (("alsa=nothing", "ALSA device nothing"),
                             ("jack", "no JACK server" if FEATURES["JACK"] else "without JACK"),
                             ("raw=no/where", "no/where")):
            self.assertIn(said, self.midrow("play", "song.midrow", "--audio", driver,
                                            "--midi", "null", status=1).stderr)
        cable = self.cable()
        self.assertIn("no built-in sound: cannot play on the ALSA device default",
                      self.midrow("play", "song.midrow", "--midi", cable.option).stderr)
        self.assertEqual(struck(cable.messages()), [60])


class InTheEditor(EditorCase):
    def setUp(self):
        super().setUp()
        self.speaker = Speaker(self.folder / "speaker")
        self.speaker.plug()
        self.addCleanup(self.speaker.close)

    def hears(self, terminal, hertz):
        terminal.wait_until(lambda: abs(self.speaker.latest_pitch() - hertz) < 5, f"{hertz} Hz")

    @needs("FLUIDSYNTH")
    def test_with_no_gear_the_demo_plays_on_the_default_card(self):
        self.write(".asoundrc", 'pcm.!default { type file slave.pcm null file "card" }\n')
        terminal = self.start("--demo", "--midi", "auto",
                              environment={"ALSA_CONFIG_PATH": str(self.write(
                                  "alsa.conf", "pcm.null { type null }\n"
                                  + (self.folder / ".asoundrc").read_text()))})
        terminal.expect("built-in voices on alsa=default")
        terminal.press("f5")
        card = self.folder / "card"
        terminal.wait_until(lambda: card.exists() and any(card.read_bytes()), "sound")
        terminal.press("ctrl-q")
        self.assertEqual(terminal.finish(), 0)

    @needs("SNDFILE")
    def test_a_voice_is_heard_as_it_is_changed(self):
        write_tone(self.folder / "tone.wav", 700)
        terminal = self.start("--audio", self.speaker.option)
        terminal.press("alt-f")
        terminal.command("chip-wave sine")
        self.hears(terminal, 262)
        terminal.command("sample-load tone.wav")
        terminal.expect("44100 frames")
        self.hears(terminal, 700)
        terminal.command("zone-root C-4")
        terminal.send("z")
        self.hears(terminal, 1400)

    def test_a_held_note_follows_its_instrument_and_stops_with_the_song(self):
        self.write("song.midrow", voiced("00 | A-5 01", rows=1024))
        terminal = self.start("--audio", self.speaker.option, "song.midrow")
        terminal.press("f5")
        self.hears(terminal, 440)
        terminal.command("instrument-finetune 100")
        self.hears(terminal, 466)
        terminal.press("f8")
        self.hears(terminal, 0)
