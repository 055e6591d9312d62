"""The editor is killed at random moments of editing and saving, on good disks and bad.

As a test it makes a few kills, and waits for the journal however long that takes. bench/kills.py
makes many, and allows the journal one second.
"""
import concurrent.futures
import contextlib
import glob
import os
import pathlib
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
import unittest

from support import MIDROW, Case
from terminal import Terminal

KILLS = int(os.environ.get("MIDROW_KILLS", 6))
TIMED = "MIDROW_KILLS" in os.environ
INSIDE = "MIDROW_OWN_MOUNTS" in os.environ
SPARES = ("/var/tmp", "/dev/shm")
UNSHARE = ["unshare", "--map-root-user", "--mount"]
# Large enough for a save to take a while.
SONG = ("format = 1\ntitle = 'edit 0'\n" + 8 * (
    "[[pattern]]\ncells = '''\n" + "".join(f"{row:02X}{' | C-5 01 40' * 8}\n" for row in range(64))
    + "'''\n"))


def mount(*words):
    subprocess.run(["mount", *map(str, words)], check=True)


def fill(folder):
    with open(folder / "ballast", "wb", buffering=0) as ballast:
        try:
            while True:
                ballast.write(bytes(4096))
        except OSError:
            return


class Trial:
    """One editor on a disk of its own, which holds both the song and the journal."""

    def __init__(self, case, name):
        self.case, self.disk = case, case.folder / name
        self.path = self.disk / "song.midrow"
        self.environment = {**case.environment, "TERM": "xterm-256color",
                            "XDG_STATE_HOME": str(self.disk / "state")}
        self.disk.mkdir()
        if INSIDE:
            mount("-t", "tmpfs", "-o", "size=1m", "disk", self.disk)
        self.path.write_text(SONG)

    def editor(self):
        editor = Terminal(["--midi", "null", "--audio", "null", self.path], self.environment,
                          self.case.folder)
        editor.expect("PASSIVE|Recover")
        return editor

    def run(self, *arguments):
        done = subprocess.run([MIDROW, *arguments], env=self.environment, text=True,
                              capture_output=True)
        self.case.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout

    def edit_in(self, path):
        """The number of the last edit that the file holds, which must be whole."""
        facts = self.run("info", "--json", path)
        self.case.assertIn('"notes": 4096', facts)
        return int(re.search(r'"title": "edit (\d+)"', facts)[1])

    def edit_and_kill(self, chance, spoil):
        """Gives the edits that were saved, and the last one that must have been kept."""
        editor, shown, saves = self.editor(), [(0, 0)], {0}
        end = time.monotonic() + chance.uniform(0.2, 2.5)
        spoiling = time.monotonic() + chance.uniform(-0.5, 0.5)
        # Saves come in bursts, so that some kills land in one and others long after the last.
        eagerness = chance.choice([0, 0.02, 0.2, 1])
        try:
            for number in range(1, 10 ** 6):
                if spoil and time.monotonic() > spoiling:
                    spoil = spoil(self.disk)
                editor.command(f"title edit {number}")
                editor.expect(rf"^ edit {number} ")
                shown.append((time.monotonic(), number))
                if not TIMED and number == 20:
                    editor.wait_until(lambda: self.is_journalled(20), "the journal")
                if chance.random() < eagerness:
                    saves.add(number)
                    editor.press("ctrl-s")
                time.sleep(chance.uniform(0, 0.01) ** 2 * 100)
                if time.monotonic() > end and (TIMED or number > 20):
                    break
            killed = time.monotonic()
        finally:
            editor.close()
        old_enough = [number for moment, number in shown if moment < killed - 1]
        return saves, old_enough[-1] if TIMED else 20

    def is_journalled(self, number):
        for folder in (self.disk, *(SPARES if INSIDE else ())):
            for entry in glob.glob(f"{folder}/**/*recovery*/*.midrow", recursive=True):
                with contextlib.suppress(FileNotFoundError):
                    text = pathlib.Path(entry).read_text()
                    if str(self.path) in text and f'"edit {number}"' in text:
                        return True
        return False

    def recovered_edit(self):
        editor, copy = self.editor(), self.case.folder / f"{self.disk.name}.midrow"
        try:
            editor.settle(0.1)
            if "Recover" in editor.text:
                editor.press("enter")
                editor.expect("Recovered|newer|for now")
            editor.command(f"save-as {copy}")
            editor.wait_until(copy.exists)
            editor.command("quit")
            self.case.assertEqual(editor.finish(), 0)
        finally:
            editor.close()
        return self.edit_in(copy)

    def close(self):
        while os.path.ismount(self.disk):
            subprocess.run(["umount", "--lazy", self.disk], check=True)
        shutil.rmtree(self.disk)


class KillCase(Case):
    def trial(self, seed, spoil):
        trial = Trial(self, f"disk{seed}")
        try:
            saves, owed = trial.edit_and_kill(random.Random(seed), spoil)
            saved = trial.edit_in(trial.path)
            self.assertIn(saved, saves, f"seed {seed}")
            self.assertGreaterEqual(max(saved, trial.recovered_edit()), owed, f"seed {seed}")
            return owed > saved
        finally:
            trial.close()

    def kill_often(self, spoil=None):
        with concurrent.futures.ThreadPoolExecutor(3) as pool:
            rescued = sum(pool.map(lambda seed: self.trial(seed, spoil), range(KILLS)))
        print(f"{KILLS} kills; {rescued} needed the journal", file=sys.stderr)


class GoodDisk(KillCase):
    def test_kills(self):
        self.kill_often()


class BadDisk(KillCase):
    def test_a_full_disk(self):
        self.kill_often(fill)

    def test_a_read_only_folder(self):
        self.kill_often(lambda disk: mount("--bind", disk, disk) or
                        mount("-o", "remount,bind,ro", disk))

    def test_the_user_is_told_and_a_save_with_room_leaves_no_spare_journal(self):
        trial = Trial(self, "disk")
        self.addCleanup(trial.close)
        editor = trial.editor()
        self.addCleanup(editor.close)
        fill(trial.disk)
        editor.command("title edit 1")
        editor.expect("No space left on device, so unsaved work is kept in /var/tmp")
        editor.press("ctrl-s")
        editor.expect("cannot save")
        self.assertEqual(trial.path.read_text(), SONG)
        spare, = pathlib.Path("/var/tmp").glob("midrow-recovery-*/*.midrow")
        self.assertEqual(spare.parent.stat().st_mode & 0o777, 0o700)
        (trial.disk / "ballast").unlink()
        editor.press("ctrl-s")
        editor.wait_until(lambda: not spare.parent.exists())
        self.assertEqual(trial.edit_in(trial.path), 1)

    def test_with_no_room_anywhere_the_journal_is_written_once_there_is(self):
        trial = Trial(self, "disk")
        self.addCleanup(trial.close)
        editor = trial.editor()
        self.addCleanup(editor.close)
        for folder in (trial.disk, *SPARES):
            fill(pathlib.Path(folder))
        editor.command("title edit 1")
        editor.expect("unsaved work is not being kept: No space")
        os.unlink("/dev/shm/ballast")
        editor.expect("kept in /dev/shm")
        editor.close()
        self.assertEqual(trial.recovered_edit(), 1)

    def setUp(self):
        super().setUp()
        for folder in SPARES:
            mount("-t", "tmpfs", "-o", "size=4m", "spare", folder)
            self.addCleanup(subprocess.run, ["umount", "--lazy", folder], check=True)


def in_mounts_of_its_own():
    if subprocess.run([*UNSHARE, "mount", "-t", "tmpfs", "trial", "/var/tmp"],
                      capture_output=True).returncode != 0:
        raise unittest.SkipTest("mount namespaces are not allowed here, so there are no bad disks")
    if any(os.path.realpath(path).startswith(SPARES) for path in (MIDROW, tempfile.gettempdir())):
        raise unittest.SkipTest(f"the bad disks would hide what the test needs in {SPARES}")
    subprocess.run([*UNSHARE, sys.executable, "-B", "-m", "unittest", "-v", __name__], check=True,
                   env={**os.environ, "MIDROW_OWN_MOUNTS": "1"})


def load_tests(loader, *_):
    """The bad disks are mounted in a namespace, which no other process sees."""
    if INSIDE:
        return loader.loadTestsFromTestCase(BadDisk)
    return unittest.TestSuite([loader.loadTestsFromTestCase(GoodDisk),
                               unittest.FunctionTestCase(in_mounts_of_its_own)])
