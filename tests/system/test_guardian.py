# labels: threads
"""No note is left sounding when Midrow is killed. test_alsa.py has the sequencer's side."""
import fcntl
import os
import pathlib
import random
import signal
import subprocess
import time

from playing import LiveCase, guardians_of, has_ended, held_chord, parse, song, sounding, struck

RELEASE = ["80 3C 40", "B0 40 00", "81 40 40"]
# Chords that change every 2.5 ms, with a key struck twice and a pedal that goes up and down.
BUSY = song("\n".join(f"{row:02X} | {'CDE'[row % 3]}-5 01 64 | {'CDEFG'[row % 5]}-5 01 64 | "
                      f"{'GAB'[row % 3]}-3 02 64" for row in range(16)),
            "\n".join(f"{row:02X}.00 control 1:1 64 {row % 2 * 127}" for row in range(16)))


class Guardian(LiveCase):
    def kill(self, player, by=signal.SIGKILL):
        """Returns when the guardians have gone as well."""
        guardians = guardians_of(player.process)
        self.assertTrue(guardians)
        player.process.send_signal(by)
        player.status()
        self.until(lambda: all(map(has_ended, guardians)))

    def test_kill_9_releases_exactly_what_was_sounding(self):
        cable = self.cable()
        text = song("00 | C-5 01 64 | E-5 02 64 | G-5 01 64\n01 | --- .. .. | --- .. .. | OFF\n"
                    "02 | --- .. .. SFF", "00.00 control 1:1 64 127\n02.00 program 1:3 7",
                    rows=1024)
        player = self.start_playing(text, "--midi", cable.option)
        self.until(lambda: "C2 06" in cable.messages())
        before = cable.messages()
        self.kill(player)
        self.assertEqual(cable.messages(), before + RELEASE)

    def test_a_crash(self):
        # Without this, a sanitizer would report the fault that the test makes.
        for name in ("ASAN_OPTIONS", "TSAN_OPTIONS"):
            self.environment[name] = os.environ.get(name, "") + ":handle_segv=0:handle_sigbus=0"
        for fault in (signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS):
            cable = self.cable(fault.name)
            player = self.start_playing(held_chord(), "--midi", cable.option)
            self.until_sounding(cable, 3)
            self.kill(player, fault)
            self.assertEqual(cable.messages()[-3:], RELEASE)

    def test_at_any_moment_of_a_busy_song(self):
        chance = random.Random(1)
        for number in range(25):
            cable = self.cable(f"cable{number}")
            player = self.start_playing(BUSY, "--loop", "--midi", cable.option)
            self.until(cable.messages)
            time.sleep(chance.uniform(0, 0.05))
            self.kill(player)
            self.assertEqual(sounding(cable.messages()), [])

    def test_note_offs_that_were_held_back_for_a_slower_port(self):
        near, far = self.cable("near"), self.cable("far")
        text = song("00 | C-5 01 64 | G-5 03 64\n01 | OFF .. .. | A-5 03 64", rows=1024, bpm=125,
                    speed=6, devices=("", "")).replace('"Part 2"', '"Part 2"\nlatency = 500')
        player = self.start_playing(text, "--midi", near.option, "--midi", far.option)
        self.until(near.messages)
        self.kill(player)
        self.assertEqual([sounding(near.messages()), sounding(far.messages())], [[], []])

    def test_it_survives_what_is_aimed_at_the_whole_group(self):
        cable = self.cable()
        player = self.start_playing(held_chord(), "--midi", cable.option, start_new_session=True)
        self.until_sounding(cable, 3)
        guardian, = guardians_of(player.process)
        for polite in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGALRM):
            os.kill(guardian, polite)
        name = pathlib.Path(f"/proc/{guardian}/comm")
        self.until(lambda: name.read_text() == "note-guardian\n")
        self.assertNotIn(b"midrow", pathlib.Path(f"/proc/{guardian}/cmdline").read_bytes())
        os.killpg(player.process.pid, signal.SIGKILL)
        self.until_sounding(cable, 0)

    def test_followers_of_the_clock_are_stopped(self):
        cable = self.cable()
        player = self.start_playing(held_chord(), "--clock-out", "--midi", cable.option)
        self.until_sounding(cable, 3)
        self.kill(player)
        self.assertEqual(cable.messages()[-4:], ["FC"] + RELEASE)

    def test_a_pipe_and_a_file(self):
        player = self.start_playing(held_chord(), "--midi", "raw=-", stdout=subprocess.PIPE)
        with player.process.stdout as pipe:
            first = pipe.read(9)
            self.kill(player)
            self.assertEqual(parse(first + pipe.read())[3:], RELEASE)
        file = self.write("out.raw", b"")
        player = self.start_playing(held_chord(), "--midi", f"raw={file}")
        self.until(lambda: len(file.read_bytes()) == 9)
        self.kill(player)
        self.assertEqual(parse(file.read_bytes())[3:], RELEASE)

    def test_a_cable_that_was_plugged_in_again(self):
        cable = self.cable(plugged=False)
        player = self.start_playing(BUSY, "--loop", "--midi", cable.option)
        for _ in range(2):
            self.until(lambda: not guardians_of(player.process))
            cable.plug()
            self.until(lambda: struck(cable.messages()))
            last, = guardians_of(player.process)
            cable.close()
            self.until(lambda: has_ended(last))
        cable.plug()
        self.until(lambda: struck(cable.messages()))
        self.kill(player)
        self.assertEqual(sounding(cable.messages()), [])

    def test_a_reader_that_has_paused_gets_the_note_offs_and_keeps_no_guardian(self):
        cable = self.cable()
        fcntl.fcntl(cable.end, fcntl.F_SETPIPE_SZ, 4096)
        player = self.start_playing(BUSY, "--loop", "--midi", cable.option)
        self.until_said(player, "stalled")
        self.kill(player)
        self.assertEqual(sounding(cable.messages()), [])

    def test_it_is_gone_before_a_proper_exit(self):
        cable = self.cable()
        player = self.start_playing(held_chord(), "--midi", cable.option)
        self.until_sounding(cable, 3)
        guardian, = guardians_of(player.process)
        player.end()
        self.assertFalse(pathlib.Path(f"/proc/{guardian}").exists())
        self.assertCountEqual(cable.messages()[3:], RELEASE)
