# labels: threads
"""Patches and plugin effects in the real binary, with Debian's plugins."""
import json
import shutil
import subprocess

import numpy as np

from sounds import SINE, pitch, read_wav, voiced
from support import PLUGINS, ROOT, Case, needs
from terminal import EditorCase
from test_sound import Speaker

SAW = SINE.replace("sine", "saw")
MDA = "lv2:http://drobilla.net/plugins/mda/"


@needs("SNDFILE")
class Rendering(Case):
    def render(self, *commands, text=voiced("00 | A-4 01\n08 | OFF", SAW), options=("--tail", 1)):
        self.write("song.midrow", text)
        for command in commands:
            self.midrow("edit", "song.midrow", "-c", command)
        self.said = self.midrow("render", "--force", "song.midrow", "out.wav", *options).stderr
        return read_wav(self.folder / "out.wav")


class Presets(Rendering):
    def test_each_is_in_tune_at_a_useful_level_and_ends(self):
        names = sorted(path.stem for path in (ROOT / "presets").iterdir())
        self.assertGreaterEqual(len(names), 12)
        for name in set(names) - {"drums"}:
            with self.subTest(name):
                sound = self.render(f"patch-preset {name}", "strip-reverb 0", "strip-echo 0",
                                    options=())
                self.assertEqual(self.said, "")
                self.assertTrue(0.1 < np.abs(sound).max() < 0.4, np.abs(sound).max())
                self.assertLess(abs(sound.mean()), 1e-3)
                self.assertLess(len(sound), 8 * 44100)
                harmonic = pitch(sound[:44100, 0]) / 220
                self.assertAlmostEqual(harmonic / round(harmonic), 1, delta=0.012)

    def test_the_kit_has_a_low_kick_and_a_high_hat(self):
        sound = self.render("patch-preset drums", text=voiced("00 | C-3 01\n08 | F#3"))[:, 0]
        self.assertLess(pitch(sound[:40000]), 80)
        self.assertGreater(pitch(sound[42336:46000]), 4000)

    def test_the_kit_keeps_each_drum_in_a_module(self):
        self.render("patch-preset drums", text=voiced("00 | C-3 01\n08 | D-3"))
        self.midrow("convert", "song.midrow", "kit.it")
        self.midrow("render", "kit.it", "kit.wav")
        sound = read_wav(self.folder / "kit.wav")[:, 0]
        self.assertLess(pitch(sound[:40000]), 80)
        self.assertTrue(150 < pitch(sound[42336:50000]) < 260)

    def test_the_second_demo_needs_no_font_and_no_limiter(self):
        song = ROOT / "songs/low-tide.midrow"
        voices = json.loads(self.midrow("info", song, "--json").stdout)["instrument_voices"]
        self.assertEqual(set(voices), {"chip", "patch"})
        text = song.read_text().replace("[0, 1, 2, 3, 4, 5, 2, 6, 7]", "[6]")
        self.assertTrue(0.5 < np.abs(self.render(text=text)).max() < 0.97)


@needs("LADSPA")
class Effects(Rendering):
    def setUp(self):
        super().setUp()
        if not shutil.which("applyplugin") or "1049" not in self.midrow("plugins").stdout:
            self.skipTest("there are no LADSPA plugins")

    def test_the_master_matches_applyplugin_within_a_step(self):
        self.render()
        (self.folder / "out.wav").rename(self.folder / "dry.wav")
        subprocess.run(["applyplugin", "dry.wav", "wet.wav", "/usr/lib/ladspa/amp.so",
                        "amp_stereo", "0.5"], cwd=self.folder, check=True, capture_output=True)
        ours = self.render("effect-add master ladspa:1049 Gain=0.5")
        self.assertGreater(np.abs(ours).max(), 0.05)
        self.assertLessEqual(np.abs(ours - read_wav(self.folder / "wet.wav")).max(), 1 / 32768)

    def test_an_insert_works_on_its_own_instrument_whatever_the_voice(self):
        text = voiced("00 | A-4 01\n04 | OFF\n10 | A-4 02", "program = 17", SAW, rows=24)
        dry = self.render(text=text)
        wet = self.render("effect-add 01 ladspa:1041 Cutoff Frequency (Hz)=20", text=text)
        self.assertLess(wet[:20000].std(), dry[:20000].std() / 3)
        self.assertAlmostEqual(wet[90000:120000].std() / dry[90000:120000].std(), 1, delta=0.01)

    @needs("LILV")
    def test_an_lv2_instrument_plays_chords_and_lets_go(self):
        text = voiced("00 | A-4 01 | E-5 01\n08 | OFF | OFF")
        sound = self.render(f"patch-synth {MDA}EPiano", text=text, options=())[:, 0]
        spectrum = np.abs(np.fft.rfft(sound[:44100]))
        self.assertGreater(min(spectrum[217:224].max(), spectrum[326:333].max()),
                           20 * spectrum[270:280].max())
        self.assertLess(len(sound), 5 * 44100)

    @needs("LILV")
    def test_an_lv2_instrument_hears_a_note_after_a_rest_full_of_controllers(self):
        wheel = "\n".join(f"{row:02X}" + " | --- 01 .. J01 Z00" * 8 for row in range(200))
        text = voiced(wheel + "\nC8 | A-4 01", rows=256, head="speed = 1")
        self.assertGreater(np.abs(self.render(f"patch-synth {MDA}EPiano", text=text)).max(), 0.02)

    @needs("LILV")
    def test_an_lv2_effect_rings_after_the_note(self):
        self.assertEqual(np.abs(self.render()[46000:]).max(), 0)
        self.assertGreater(np.abs(self.render(f"effect-add 1 {MDA}Delay")[46000:]).max(), 0.005)

    def test_a_missing_plugin_is_bypassed_and_keeps_its_settings(self):
        dry = self.render()
        self.render("effect-add master ladspa:1049 Gain=0.5")
        self.environment["LADSPA_PATH"] = str(self.folder)
        wet = self.render("bpm 125", "title T", text=(self.folder / "song.midrow").read_text())
        self.assertRegex(self.said, "bypassed: .*ladspa:1049")
        np.testing.assert_array_equal(wet, dry)
        self.assertIn("gain=0.5", (self.folder / "song.midrow").read_text())

    def test_output_that_is_no_number_is_muted_and_reported(self):
        self.environment["LADSPA_PATH"] = str(PLUGINS / "ladspa")
        sound = self.render("effect-add 1 ladspa:901 spoil=1",
                            text=voiced("00 | A-4 01 | A-5 02", SAW, SINE))
        self.assertIn("ladspa:901 on instrument 01 gave NaN", self.said)
        self.assertEqual(pitch(sound[:44100, 0]), 440)

    def test_nothing_is_lost_in_silence(self):
        self.render("patch-preset pad", "effect-add master 1049")
        done = self.midrow("edit", "song.midrow", "-c", f"effect-add 1 {MDA}DX10", status=1)
        self.assertIn("would replace the instrument's patch", done.stderr)
        self.assertIn("1 plugin effect", self.midrow("convert", "song.midrow", "song.mid").stderr)
        done = self.midrow("edit", "song.mid", "-c", "effect-add master 1049", status=1)
        self.assertIn("give -o", done.stderr)

    def test_mistakes_are_refused(self):
        self.render()
        for command, answer in (("master ladspa:4", "not installed"),
                                ("master ladspa:1049 Volume=1", "it has gain"),
                                ("master ladspa:1049 Gain=-1", "0 or more"),
                                ("master ladspa:1049 Gain=loud", "must be a number"),
                                ("master /usr/lib/ladspa/amp.so", "is not a plugin"),
                                ("7 ladspa:1049", "use master")):
            done = self.midrow("edit", "song.midrow", "-c", f"effect-add {command}", status=1)
            self.assertIn(answer, done.stderr)


class Pages(EditorCase):
    def test_a_patch_is_edited_by_keys_heard_at_once_and_undone(self):
        speaker = Speaker(self.folder / "speaker")
        speaker.plug()
        self.addCleanup(speaker.close)
        self.write("song.midrow", voiced("00 | A-5 01", 'voice = "patch"', rows=512))
        terminal = self.start("song.midrow", "--audio", f"raw={self.folder}/speaker")
        terminal.press("f5", "alt-z")
        terminal.expect("amp +amplifier +in=osc gain=env")
        terminal.wait_until(lambda: speaker.latest_pitch() == 440)
        terminal.press("tab", "down", "down", "down", "enter")
        terminal.send("12\r")
        terminal.expect("osc +oscillator +pitch=12")
        terminal.wait_until(lambda: speaker.latest_pitch() == 880)
        terminal.press("tab", "insert")
        terminal.send("filter\r")
        terminal.expect("filter +filter +in=osc")
        terminal.press("ctrl-z", "ctrl-z")
        terminal.wait_until(lambda: speaker.latest_pitch() == 440)

    @needs("LADSPA")
    def test_an_effect_is_added_and_its_fault_is_shown(self):
        self.write("song.midrow", voiced("00 | A-5 01"))
        terminal = self.start("song.midrow", "--audio", "raw=/dev/null",
                              environment={"LADSPA_PATH": str(PLUGINS / "ladspa")})
        terminal.press("alt-Z", "down", "insert")
        terminal.send("901\r")
        terminal.expect(r"Master.*\n +1 Test")
        terminal.press("tab", "enter")
        terminal.send("1\r")
        terminal.expect("on the master gave NaN")
