"""The scripts in completions/, with the Tab key in the real shells."""
import os
import re
import shutil

from support import MIDROW, ROOT, Case
from terminal import Terminal

# What is typed, and the arguments that Tab and Enter then give.
LINES = {
    "ren\t": "render",
    "wave normal\t": "wave|normalize",
    "wave import x --low-v\t": "wave|import|x|--low-velocity",
    "play --tempo\t2": "play|--tempo-scale|2",
    "play --loop --midi nu\t": "play|--loop|--midi|null",
    "play --midi=ja\t": "play|--midi=jack",
    "play --audio r\tcab\t": "play|--audio|raw=cable",
    "play --midi=raw=ta\ton\t": "play|--midi=raw=takes/one.wav",
    "play --conduct host:1 --solo 1 my\t": "play|--conduct|host:1|--solo|1|my song.midrow",
    "play my\\ s\t": "play|my song.midrow",
    "play 'my s\t": "play|my song.midrow",
    "play --seconds cab\t": "play|--seconds|cab",
    "cab\t": "cable",
    "--keymap ft\t--layout dv\t": "--keymap|ft2|--layout|dvorak",
    "--theme=cab\t": "--theme=cable",
    "render a b --stems c\tx": "render|a|b|--stems|cuts/x",
    "ctl --socket cab\ttempo-s\tdo\t": "ctl|--socket|cable|tempo-scale|down",
    "ctl load my\t": "ctl|load|my song.midrow",
    "edit x -c transp\t": "edit|x|-c|transpose",
    "wave set x descr\tnew": "wave|set|x|description=new",
}


class Words(Case):
    def offered(self, *words):
        kind, *lines = self.midrow("--complete", *words).stdout.splitlines()
        return kind.split()[0], [line.split("\t")[0] for line in lines]

    def test_every_subcommand_and_option_of_the_help_is_offered(self):
        commands = [[]]
        for command in commands:
            text, _, below = self.midrow(*command, "--help").stdout.partition("Subcommands:")
            names = re.findall(r"^  (\w+)", below, re.M)
            commands += [[*command, name] for name in names]
            if names:
                self.assertEqual(self.offered(*command, "")[1], names)
            options = re.findall(r"-[\w-]+", " ".join(re.findall(r"^  (-[^\s{]+)", text, re.M)))
            self.assertCountEqual(self.offered(*command, "-")[1], options)
        self.assertIn(["wave", "loop"], commands)

    def test_values(self):
        for words, offer in (
                (["serve", "--midi"], ("words", ["auto", "null", "alsa", "jack", "raw="])),
                (["--midi-in"], ("words", ["auto", "alsa", "jack", "raw="])),
                (["--keymap"], ("files", ["default", "ft2", "it", "vi"])),
                (["render", "--bits"], ("words", ["16", "24", "32"])),
                (["reference"], ("words", ["keys", "commands", "effects"])),
                (["ctl", "cue", "Chorus"], ("words", ["row", "beat", "bar", "pattern"])),
                (["ctl", "nonsense"], ("words", [])),
                (["convert", "in"], ("files", [])),
                (["convert", "in", "out"], ("words", [])),
                (["play", "--name"], ("words", [])),
                (["song.midrow"], ("files", []))):
            self.assertEqual(self.offered(*words, ""), offer, words)

    def test_ctl_has_the_commands_that_need_no_screen(self):
        offered = set(self.offered("ctl", "")[1])
        self.assertLessEqual({"play", "status", "watch", "transpose"}, offered)
        self.assertNotIn("keymap", offered)


class Shells(Case):
    maxDiff = None

    def type_lines(self, shell, *arguments):
        if not shutil.which(shell):
            self.skipTest(f"{shell} is not installed")
        for name in ("my song.midrow", "cable", "takes/one.wav", "cuts/two.wav"):
            self.write(name, "")
        self.write(".bin/midrow", f"""#!/bin/sh
            [ "$1" != --complete ] || exec "{MIDROW}" "$@"
            IFS='|'; echo "$*" >>.arguments""").chmod(0o755)
        got = self.write(".arguments", "")
        environment = {**self.environment, "TERM": "xterm",
                       "PATH": f"{self.folder}/.bin:{os.environ['PATH']}"}
        terminal = Terminal(arguments, environment, self.folder, program=shell)
        self.addCleanup(terminal.close)
        for count, line in enumerate(LINES):
            terminal.expect(rf"^ready {count}> *$")
            terminal.send(f"midrow {line}\r")
        terminal.expect(rf"^ready {len(LINES)}>")
        self.assertEqual(dict(zip(LINES, got.read_text().splitlines())), LINES)

    def test_bash(self):
        self.write(".bashrc", f"""PS1='ready $(wc -l <.arguments)> '
            . /usr/share/bash-completion/bash_completion
            . "{ROOT}/completions/midrow.bash" """)
        self.type_lines("bash")

    def test_zsh(self):
        self.write(".functions/_midrow", (ROOT / "completions/midrow.zsh").read_text())
        self.write(".zshrc", """setopt prompt_subst; PS1='ready $(wc -l <.arguments)> '
            fpath=(~/.functions $fpath); autoload compinit; compinit -uD""")
        self.type_lines("zsh", "--no-global-rcs")

    def test_fish(self):
        self.write(".config/fish/completions/midrow.fish",
                   (ROOT / "completions/midrow.fish").read_text())
        # Without this folder, fish starts to read every man page in the background.
        self.write(".data/fish/generated_completions/none", "")
        self.environment["XDG_DATA_HOME"] = str(self.folder / ".data")
        self.type_lines("fish", "-C", """set fish_autosuggestion_enabled 0
            function fish_prompt; echo "ready "(wc -l <.arguments)"> "; end""")
