"""A request for a feature that the build lacks names the package. The minimal preset lacks all."""
import gzip
import re

import midi_files
import module_files
from support import FEATURES, ROOT, Case

DEMO = ROOT / "songs/demo.midrow"
PLAY = ("play", DEMO, "--seconds", 0.1)
QUIET = ("--midi", "null", "--audio", "null")
# Each request starts with its exit status; 0 is a warning. Highway only saves time.
REQUESTS = {
    "UCHARDET": [(0, "info", "russian.mid")],
    "SNDFILE": [(1, "render", DEMO, "out.wav"), (1, "wave", "create", "new.sfz", "take.wav")],
    "LIBMD": [(1, "convert", DEMO, "out.bsctrk")],
    "HIGHWAY": [],
    "FLUIDSYNTH": [(0, "play", "russian.mid", "--soundfont", "font.sf2", "--midi", "null",
                    "--audio", "raw=/dev/null")],
    "JACK": [(1, *PLAY, "--midi", "jack"), (1, *PLAY, "--midi", "null", "--audio", "jack"),
             (1, *PLAY, *QUIET, "--midi-in", "jack"), (0, "ports")],
    "XMP": [(1, "info", "tune.it"), (1, "info", "rare.okt")],
    "ARCHIVE": [(1, "info", "tune.it.gz")],
    "ANCIENT": [(1, "info", "crunched")],
    "ZEROMQ": [(1, "key", "show.key"), (1, *PLAY, *QUIET, "--conduct", "127.0.0.1:47311"),
               (1, *PLAY, *QUIET, "--join", "127.0.0.1:47311")],
    "SOXR": [(1, "wave", "resample", ROOT / "tests/formats/every_encoding.instrument",
              "--rate", 12345, "-o", "out.instrument")],
    "LILV": [(1, "plugins", "lv2:urn:midrow:probe"), (0, "plugins")],
    "LADSPA": [(1, "plugins", "ladspa:1049"), (0, "plugins")],
    "LINK": [(1, *PLAY, *QUIET, "--link")],
}
PACKAGES = dict(re.findall(r"^\| `MIDROW_(\w+)` \| `([\w.-]+)` \|",
                           (ROOT / "docs/install.md").read_text(), re.M))


class Missing(Case):
    def test_each_option_has_requests_and_a_package_that_the_scripts_install(self):
        self.assertCountEqual(REQUESTS, FEATURES)
        self.assertCountEqual(PACKAGES, FEATURES)
        installed = re.findall(r"[\w.-]+", (ROOT / "scripts/setup.sh").read_text())
        self.assertLessEqual(set(PACKAGES.values()), set(installed))

    def test_each_request_names_the_package(self):
        name = midi_files.meta(3, "Партия первой скрипки".encode("cp1251"))
        self.write("russian.mid", midi_files.midi_file([[(0, name), *midi_files.note(0, 48, 60)]]))
        module = module_files.it(module_files.Module([["C-5 01"]]))
        self.write("tune.it", module)
        self.write("tune.it.gz", gzip.compress(module))
        for file, start in (("rare.okt", b"OKTASONGCMOD"), ("crunched", b"PP20"),
                            ("take.wav", b"RIFF"), ("font.sf2", b"RIFF\0\0\0\0sfbk")):
            self.write(file, start + bytes(2000))
        for feature in (name for name, is_there in FEATURES.items() if not is_there):
            for status, *words in REQUESTS[feature]:
                with self.subTest(feature, words=words):
                    done = self.midrow(*words, status=status)
                    self.assertIn(PACKAGES[feature], done.stdout + done.stderr)
