"""Run the formatter check, clang-tidy, shellcheck and mypy on all tracked code."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CHECKER_INPUT = ROOT / "tests" / "cases"
# For sources that only a test compiles, and which are therefore in no compilation database.
STANDALONE_FLAGS = ["-std=c++17", "-Wall", "-Wextra", "-Iannotations", "-Iruntime/include", "-Iruntime", "-Iplugin"]


def tracked_files() -> list[Path]:
    listing = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, check=True, capture_output=True, text=True).stdout
    return [ROOT / name for name in listing.split("\0") if name and (ROOT / name).is_file()]


def is_shell_script(path: Path) -> bool:
    return path.suffix == ".sh" or re.match(rb"#!.*\b(ba)?sh\b", path.read_bytes()[:80]) is not None


def is_test(path: Path) -> bool:
    return path.name.startswith("test_") or path.name == "harness.py"


def sources_in(unit: Path) -> frozenset[Path]:
    """The unit itself, or the sources that a unity file gathers, which parse their heavy headers only once."""
    if unit.parent.name != "Unity":
        return frozenset([unit])
    return frozenset(Path(name).resolve() for name in re.findall(r'#include "(.+)"', unit.read_text()))


def tidy_commands(clang_tidy: str, build: Path, sources: set[Path], scratch: Path) -> list[list[str]]:
    """One command for each unit, though the build compiles some several times."""
    kept = []
    covered: set[Path] = set()
    for entry in reversed(json.loads((build / "compile_commands.json").read_text())):
        own = sources_in(Path(entry["directory"], entry["file"]).resolve()) & sources
        if not own <= covered:
            kept.append(entry)
            covered |= own
    (scratch / "compile_commands.json").write_text(json.dumps(kept))
    base = [clang_tidy, "--quiet", f"--config-file={ROOT / '.clang-tidy'}", "--warnings-as-errors=*"]
    # The database is that of g++.
    tolerant = ["--extra-arg=-Wno-unknown-warning-option", "--extra-arg=-Wno-error"]
    commands = [[*base, *tolerant, "-p", str(scratch), entry["file"]] for entry in kept]
    return commands + [[*base, str(path), "--", *STANDALONE_FLAGS] for path in sorted(sources - covered)]


def run(command: list[str]) -> bool:
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    if done.returncode != 0:
        print(f"{command[0]} failed:\n{done.stdout}", flush=True)
    return done.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--clang-tidy", required=True)
    parser.add_argument("--clang-format", required=True)
    options = parser.parse_args()

    files = tracked_files()
    cpp = [path for path in files if path.suffix in (".cpp", ".h")]
    sources = {path for path in cpp if path.suffix == ".cpp" and CHECKER_INPUT not in path.parents}
    python = [path for path in files if path.suffix == ".py" and not is_test(path)]
    commands = [
        [options.clang_format, "--dry-run", "--Werror", *map(str, cpp)],
        ["shellcheck", *(str(path) for path in files if is_shell_script(path))],
    ]
    for folder in sorted({path.parent for path in python}):
        scripts = [str(path) for path in python if path.parent == folder]
        commands.append(["/usr/bin/python3", "-m", "mypy", "--strict", "--cache-dir", os.devnull, *scripts])
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        commands += tidy_commands(options.clang_tidy, options.build.resolve(), sources, Path(scratch))
        results = list(pool.map(run, commands))
    print(f"lint: {sum(results)} of {len(results)} commands are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
