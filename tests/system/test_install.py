"""`cmake --install`. scripts/check-package tries the package, in a clean root."""
import pathlib
import re
import subprocess

from support import MIDROW, ROOT, Case


class Install(Case):
    def install(self, prefix):
        # With the component named, the manifest of a real installation is left alone.
        subprocess.run(["cmake", "--install", pathlib.Path(MIDROW).parent, "--prefix", prefix,
                        "--component", "Unspecified"], check=True, stdout=subprocess.DEVNULL,
                       env={**self.environment, "DESTDIR": str(self.folder)})
        return self.folder / prefix.lstrip("/")

    def test_everything_is_there_and_the_links_of_the_manual_hold(self):
        prefix = self.install("/usr/local")
        for name in ("man/man1/midrow.1", "man/man1/midrow-wave.1", "man/man5/midrow.5",
                     "midrow/keymaps/layouts/dvorak.toml", "midrow/themes/light.toml",
                     "midrow/presets/bass.instrument", "bash-completion/completions/midrow",
                     "zsh/site-functions/_midrow", "fish/vendor_completions.d/midrow.fish"):
            self.assertTrue((prefix / "share" / name).is_file(), name)
        subprocess.run([prefix / "bin/midrow", "info", prefix / "share/midrow/songs/demo.midrow"],
                       check=True, stdout=subprocess.DEVNULL, env=self.environment)
        pages = list((prefix / "share/doc/midrow").rglob("*.md"))
        self.assertEqual(len(pages), len(list(ROOT.glob("docs/**/*.md"))) + 1)
        for page in pages:
            for link in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text()):
                self.assertTrue((page.parent / link).exists(), f"{page.name}: {link}")

    def test_the_unit_starts_the_program_of_its_own_prefix(self):
        for prefix, folder, program in (
                ("/usr", "lib", "/usr/bin/midrow"),
                ("/opt/100% live", "share", '"/opt/100%% live/bin/midrow"')):
            unit = self.install(prefix) / folder / "systemd/user/midrow.service"
            self.assertIn(f"\nExecStart={program} serve ", unit.read_text())
