"""Kills the editor at 500 random moments on a good disk, a full one and a read-only one. Each time
the song must be whole, and recovery must hold all but the last second."""
import os
import pathlib
import subprocess
import sys

from harness import MIDROW, verdict

TESTS = pathlib.Path(__file__).resolve().parents[1] / "tests/system"


def main() -> None:
    print("Kills: the editor, while it edits and saves")
    done = subprocess.run([sys.executable, "-B", "-m", "unittest", "-v", "test_kills"], cwd=TESTS,
                          env={**os.environ, "MIDROW": str(MIDROW), "MIDROW_KILLS": "500"})
    print(f"  Nothing older than a second is lost: {verdict(done.returncode == 0)}")


if __name__ == "__main__":
    main()
