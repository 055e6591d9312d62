"""Writes more seeds than are worth keeping, from the tests' generators: seeds.py TARGET FOLDER"""
import itertools
import pathlib
import random
import re
import sys

HERE = pathlib.Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SHARED = ROOT.parent / "shared/data"
sys.path.insert(0, str(ROOT / "tests/system"))

import bscm_files  # noqa: E402
from midi_files import random_file  # noqa: E402
from module_files import WRITERS, Module  # noqa: E402
from random_modules import random_module  # noqa: E402
from rare_module_files import RARE_WRITERS, power_packed  # noqa: E402

LARGEST = 8192


def files(folder, *patterns):
    return (path.read_bytes() for pattern in patterns for path in sorted(folder.glob(pattern))
            if path.is_file())


def songs():
    yield from files(ROOT, "tests/formats/every_*")
    notes = b'\n[[pattern]]\nrows = 4\ncells = "00 | C-5 01 64 | C-2 01 40 J10"\n'
    yield from (preset + notes for preset in files(ROOT, "presets/*"))


def midi_files():
    # A file that is cut off still opens, and a short one is tried many times as often.
    for file in (*map(random_file, range(30)), *files(SHARED, "midi-*/*.mid*")):
        yield file[:600]


def basic_tracker_songs():
    for seed, layout in itertools.product(range(8), "AB"):
        dice = random.Random(seed)
        patterns = [{(dice.randrange(32), dice.randrange(8)): bscm_files.cell(
            dice.choice([None, bscm_files.STOP, dice.randrange(120)]), dice.randrange(8),
            dice.choice([None, dice.randrange(64)]),
            f"{chr(65 + dice.randrange(26))}{dice.randrange(256):02X}") for _ in range(30)}
            for _ in range(2)]
        yield bscm_files.write(patterns, (1, 2, 1), layout, "title", "author")


def modules():
    for (kind, write), seed in itertools.product(WRITERS.items(), range(4)):
        module = random_module(kind, seed, tracks=2)
        for sound in module.sounds:
            sound.frames, sound.loop = sound.frames[:64], sound.loop and (16, 64)
        yield write(module)
    plain = Module([["C-5 01", "E-5 01"]])
    yield from (write(plain) for write in RARE_WRITERS.values())
    yield power_packed(WRITERS["mod"](plain))
    yield from files(SHARED, "module-cases/*/*")


def pastes():
    for song in files(ROOT, "songs/*", "tests/formats/every_*"):
        for cells in re.findall(rb"cells = '''\n(.*?)'''", song, re.DOTALL):
            yield b"\n".join(cells.splitlines()[:8])


def command_lines():
    """Every command with likely arguments, and the lines of the commands' tests."""
    page = (ROOT / "docs/commands.md").read_text().replace("\\|", "|")
    dice = random.Random(0)
    lines = [" ".join(dice.choice(re.sub(r"[][.]", "", re.sub("[A-Z]+", "1", word)).split("|"))
                      for word in usage.split())
             for usage in re.findall(r"^\| `([^`]+)`", page, re.MULTILINE) for _ in range(2)]
    dice.shuffle(lines)
    yield from ("\n".join(lines[at:at + 8]).encode() for at in range(0, len(lines), 8))
    for test in files(ROOT, "tests/app/*.cpp"):
        scripts = re.findall(rb'run\("([^"]+)"', test)
        for at in range(0, len(scripts), 4):
            yield b"\n".join(scripts[at:at + 4]).replace(b";", b"\n")


MAKERS = {"song": songs, "midi-file": midi_files, "bscm": basic_tracker_songs, "module": modules,
          "keymap": lambda: files(ROOT, "keymaps/*.toml"), "paste": pastes, "socket": command_lines}


def main(target, folder):
    kept = files(HERE, f"seeds/{target}/*", f"findings/{target}/*")
    for number, seed in enumerate(itertools.chain(kept, MAKERS.get(target, list)())):
        if len(seed) <= LARGEST:
            pathlib.Path(folder, str(number)).write_bytes(seed)


if __name__ == "__main__":
    main(*sys.argv[1:])
