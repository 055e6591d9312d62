#!/usr/bin/env python3
"""Runs clang-tidy on every source file of a build: tidy.py CLANG CLANG_TIDY BUILD_FOLDER [PATH...]

clang-tidy spends nearly all its time in the standard library's headers, so the files of a target
are checked in bundles that read those once. Files whose private names clash go in separate bundles.
"""
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
Flags = tuple[str, ...]


def files_by_flags(build: Path, paths: list[str]) -> dict[Flags, list[str]]:
    wanted = tuple(str(Path(path).resolve()) for path in paths) or ("",)
    groups = defaultdict(list)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        flags = [word for word in words[1:words.index("-o")] if not word.startswith("-W")]
        if entry["file"].startswith(wanted):
            # Assertions are code to check as well.
            groups[(*flags, "-UNDEBUG", "-w")].append(entry["file"])
    return groups


def run_on_bundle(files: list[str], command: list[str], flags: list[str]) -> tuple[bool, str]:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as bundle:
        bundle.writelines(f'#include "{file}" // NOLINT\n' for file in files)
        bundle.flush()
        done = subprocess.run([*command, bundle.name, *flags], text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT)
    return done.returncode == 0, done.stdout


def split_into_bundles(clang: str, flags: Flags, files: list[str]) -> list[list[str]]:
    if len(files) == 1:
        return [files]
    passed, output = run_on_bundle(files, [clang, "-fsyntax-only", "-ferror-limit=0"], [*flags])
    if passed:
        return [files]
    blamed = set(re.findall(r"^(\S+?):\d+:\d+: error:", output, re.MULTILINE))
    apart = [file for file in files[1:] if file in blamed] or files[len(files) // 2:]
    return (split_into_bundles(clang, flags, [file for file in files if file not in apart]) +
            split_into_bundles(clang, flags, apart))


def main(clang: str, clang_tidy: str, build: str, *paths: str) -> int:
    command = [clang_tidy, "--quiet", f"--config-file={ROOT}/.clang-tidy",
               f"--header-filter=^{re.escape(str(ROOT))}/(include|src|tests|bench)/"]

    def check(group: tuple[Flags, list[str]]) -> bool:
        flags, files = group
        clean = True
        for bundle in split_into_bundles(clang, flags, files):
            passed, output = run_on_bundle(bundle, command, ["--", *flags])
            if not passed:
                print(output, flush=True)
                clean = False
        return clean

    groups = sorted(files_by_flags(Path(build), [*paths]).items(), key=lambda each: -len(each[1]))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(check, groups))
    print(f"clang-tidy: {sum(len(files) for _, files in groups)} files")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 3 else __doc__)
