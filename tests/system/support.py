"""What every test of the real binary needs."""
import os
import pathlib
import re
import subprocess
import tempfile
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
MIDROW = os.environ.get("MIDROW", str(ROOT / "build/release/midrow"))
# The folders of tests/plugins/CMakeLists.txt. The plugins' ids are in tests/plugins/ladspa.cpp.
PLUGINS = pathlib.Path(MIDROW).resolve().parent / "tests/plugins"
SHARED = ROOT.parent / "shared"
IS_SANITIZED = b"__sanitizer_" in pathlib.Path(MIDROW).read_bytes()


def features():
    """Whether the build has each optional library, by the name of its option."""
    cache = pathlib.Path(MIDROW).resolve().with_name("CMakeCache.txt")
    options = cache.read_text() if cache.exists() else ""
    names = re.findall(r"^midrow_optional\w*\((\w+)", (ROOT / "CMakeLists.txt").read_text(), re.M)
    return {name: not re.search(rf"(?im)^MIDROW_{name}:\w+=(off|false|no|0)$", options)
            for name in names}


FEATURES = features()


def needs(*names):
    """Skips a test, or a class of them, in a build without one of these libraries."""
    lacking = [name for name in names if not FEATURES[name]]
    return unittest.skipIf(lacking, f"built without {' and '.join(lacking)}")


class Case(unittest.TestCase):
    """Runs in a folder of its own, with no settings or state from the user's."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.environment = {**os.environ, "HOME": folder.name, "LC_ALL": "C.UTF-8",
                            "XDG_CONFIG_HOME": f"{folder.name}/.config",
                            "XDG_STATE_HOME": f"{folder.name}/.state",
                            "JACK_DEFAULT_SERVER": f"midrow-{self.folder.name}"}
        # No test may sound in the user's speakers.
        self.write(".asoundrc", "pcm.!default { type hw card 31 }\n")

    def write(self, name, contents):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    def midrow(self, *arguments, status=0):
        done = subprocess.run([MIDROW, *map(str, arguments)], cwd=self.folder, text=True,
                              env=self.environment, stdin=subprocess.DEVNULL,
                              capture_output=True, timeout=600 if IS_SANITIZED else 120)
        self.assertEqual(done.returncode, status, done.stderr)
        return done
