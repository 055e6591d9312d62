"""`midrow plugins`, on the plugins of tests/plugins."""
import json
import shutil

from support import PLUGINS, Case


class Plugins(Case):
    def search(self, *folders, lv2=""):
        if not (PLUGINS / ("lv2" if lv2 else "ladspa")).exists():
            self.skipTest("built without this kind of plugin")
        self.environment.update(LADSPA_PATH=":".join(map(str, folders)), LV2_PATH=str(lv2))

    def ids(self, *words):
        return [one["id"] for one in json.loads(self.midrow("plugins", *words, "--json").stdout)]

    def test_controls_are_listed_with_range_and_default(self):
        self.search(PLUGINS / "ladspa")
        lines = self.midrow("plugins", "ladspa:903").stdout.splitlines()
        self.assertEqual([" ".join(line.split()) for line in lines[:5]], [
            "ladspa:903 Test (effect, 1 in, 1 out)",
            "level Level 0 to 1, default 0",
            "cutoff Cutoff (Hz) 441 to 11025, default 2205",
            "cutoff_2 Cutoff [2] 20 or more, default 440",
            "steps Steps 0 to 3, whole, default 2"])
        (plugin,) = json.loads(self.midrow("plugins", "ladspa:903", "--json").stdout)
        self.assertEqual(plugin["controls"][2], {
            "symbol": "cutoff_2", "name": "Cutoff [2]", "min": 20, "max": None, "default": 440,
            "whole": False, "logarithmic": False})

    def test_a_word_searches_and_finding_nothing_is_a_failure(self):
        self.search(PLUGINS / "ladspa")
        self.assertEqual(self.ids("02"), ["ladspa:902"])
        self.assertIn("no plugin matches", self.midrow("plugins", "kazoo", status=1).stderr)
        self.assertIn("not installed", self.midrow("plugins", "ladspa:5", status=1).stderr)

    def test_broken_files_are_named_and_hide_nothing(self):
        self.search(self.folder, PLUGINS / "broken", PLUGINS / "hanging", PLUGINS / "ladspa")
        self.write("text.so", "not a library")
        done = self.midrow("plugins")
        for warning in ("text.so was left out: it does not load",
                        "crashes_on_load.so was left out: it crashed",
                        "exits_on_load.so was left out: it ended the process",
                        "hangs.so was left out: it hung"):
            self.assertIn(warning, done.stderr)
        for number in (901, 902, 903):
            self.assertIn(f"ladspa:{number}", done.stdout)
        self.assertNotRegex(done.stdout + done.stderr, "CHATTER|\x1b")

    def test_nothing_is_loaded_from_the_working_folder(self):
        self.search("", ".", "near", "")
        shutil.copytree(PLUGINS / "ladspa", self.folder / "near")
        shutil.copy(PLUGINS / "ladspa/spoils.so", self.folder)
        self.assertEqual(self.ids(), [])
        self.search("~/near")
        self.assertIn("ladspa:901", self.ids())

    def test_the_usual_folders_include_the_users_own(self):
        self.search()
        del self.environment["LADSPA_PATH"]
        shutil.copytree(PLUGINS / "ladspa", self.folder / ".ladspa")
        self.assertEqual(self.ids("ladspa:901"), ["ladspa:901"])

    def test_damaged_lv2_bundles_hide_nothing_and_lilv_is_not_heard(self):
        self.search(lv2=f"{self.folder}:{PLUGINS}/lv2")
        self.write("torn.lv2/manifest.ttl", "<urn:torn> a <<< ;")
        self.write("bare.lv2/manifest.ttl", "<urn:bare> a <http://lv2plug.in/ns/lv2core#Plugin> .")
        done = self.midrow("plugins")
        self.assertIn("lv2:urn:midrow:probe  Probe  (instrument, 0 in, 2 out, MIDI)", done.stdout)
        self.assertIn("lv2:urn:bare cannot be used", done.stderr)
        self.assertIn("needs urn:midrow:moon", done.stderr)
        self.assertNotRegex(done.stderr, "(?m)^(?!midrow: ).")
