"""Checks every #include against the table of layers in docs/architecture.md."""
import re
import unittest

from support import ROOT

MAY_USE = {
    "song": [],
    "midi": [],
    "play": ["song", "midi"],
    "edit": ["song"],
    "formats": ["song", "midi", "play"],
    "synth": ["song", "midi", "play"],
    "drivers": ["midi"],
    "engine": ["play", "synth", "drivers"],
    "app": ["edit", "formats", "engine"],
    "remote": ["app"],
    "ui": ["app"],
    "cli": ["remote", "ui"],
}
OWNERS = {r"(ncursesw?/)?(n?curses|term|panel)\.h": "ui", r"(alsa|jack)/.*": "drivers"}


def reach(layer):
    return {layer}.union(*map(reach, MAY_USE[layer]))


def includes():
    """Yields (file, its layer, what it includes), with a relative name made whole."""
    for top in (ROOT / "src", ROOT / "include/midrow"):
        for file in sorted(top.rglob("*.[ch]pp")):
            for name in re.findall(r'^\s*#\s*include\s*[<"](.+?)[>"]', file.read_text(), re.M):
                if (beside := file.parent / name).exists():
                    name = f"midrow/{beside.resolve().relative_to(top)}"
                yield str(file.relative_to(ROOT)), file.relative_to(top).parts[0], name


class Layers(unittest.TestCase):
    def test_a_layer_includes_only_the_layers_below_it(self):
        used = [(file, layer, name) for file, layer, name in includes()
                if name.startswith("midrow/")]
        self.assertTrue(used)
        self.assertEqual([(file, name) for file, layer, name in used
                          if name.split("/")[1] not in reach(layer)], [])

    def test_only_ui_includes_curses_and_only_drivers_include_alsa_or_jack(self):
        used = [(file, layer, owner) for file, layer, name in includes()
                for pattern, owner in OWNERS.items() if re.fullmatch(pattern, name)]
        self.assertTrue(used)
        self.assertEqual([file for file, layer, owner in used if layer != owner], [])
