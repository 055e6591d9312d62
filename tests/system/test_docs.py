"""The manual is true of the program."""
import re
import subprocess

from support import ROOT
from terminal import EditorCase


class Docs(EditorCase):
    def test_the_references_are_those_of_the_program(self):
        for topic in ("keys", "commands", "effects"):
            self.assertEqual((ROOT / f"docs/{topic}.md").read_text(),
                             self.midrow("reference", topic).stdout,
                             f"run: midrow reference {topic} > docs/{topic}.md")

    def test_the_tutorial_makes_its_song(self):
        terminal = self.start("first.midrow")
        steps = re.findall(r"^\| (?!Press)(.+?) \|", (ROOT / "docs/tutorial.md").read_text(), re.M)
        for text, key in re.findall(r"`(.+?)`|([\w-]+)", " ".join(steps)):
            terminal.send(text) if text else terminal.press(key.lower().replace("ins", "insert"))
        terminal.expect("Exported first.mid")
        song = (self.folder / "first.midrow").read_text()
        self.assertIn("orders = [0, 0, 1]", song)
        self.assertIn("00 | C-3 01 .. | A-3 02 .. | A-4 03 40 442 | C-5 03 .. | E-5 03 ..", song)
        self.assertIn("3C | D-3 01 .. | A-3 02 ..", song)
        self.assertRegex(song, r"(?s)program = 34.*program = 90")

    def test_the_man_page_has_every_option_and_its_examples_load(self):
        done = subprocess.run(["groff", "-t", "-man", "-ww", "-Tascii", "-P-cbou",
                               ROOT / "man/midrow.1"], capture_output=True, text=True)
        self.assertEqual(done.stderr, "")
        for command in ([], ["play"], ["serve"], ["ctl"], ["convert"], ["info"], ["events"],
                        ["render"], ["panic"], ["plugins"]):
            for option in re.findall(r"--[a-z-]+", self.midrow(*command, "--help").stdout):
                self.assertIn(option, done.stdout + "--help --version")
        self.write("keys.toml", re.search(r"(?s)\[global\].*in a row", done.stdout)[0])
        self.write("theme.toml", re.search(r'(?s)base = "dark".*reverse"', done.stdout)[0])
        terminal = self.start("--keymap", "keys.toml", "--theme", "theme.toml")
        terminal.press("alt-o")
        terminal.send("s")
        terminal.expect("The whole song is selected")
