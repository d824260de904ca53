"""Measure what `sluice check` costs: against clang-tidy with one trivial check, and as the code grows."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from large_programs import PRELUDE, SHAPES

ROOT = Path(__file__).resolve().parents[2]
FLAGS = ["--", "-std=c++17", f"-I{ROOT / 'annotations'}"]
# It has no AST matcher at all, which is the least that a check can do.
TRIVIAL_CHECK = "-*,readability-redundant-preprocessor"
ANNOTATED_FILES = ["language.cpp", "applications.cpp", "containers.cpp"]


def measure(command: list[str]) -> tuple[float, int]:
    """The seconds and the peak kilobytes of a run, which must check the file whole."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if process.returncode not in (0, 1) or "was not checked" in text:
        sys.exit(f"{' '.join(command)} did not check its file:\n{text}")
    return seconds, usage.ru_maxrss


def overhead(sluice: str, names: list[str], rounds: int) -> float:
    print("sluice check over clang-tidy with one trivial check")
    ratios = []
    for name in names:
        path = str(ROOT / "tests" / "cases" / name)
        checker = [sluice, "check", "--no-cache", path, *FLAGS]
        baseline = ["clang-tidy", f"--checks={TRIVIAL_CHECK}", path, *FLAGS]
        # The machine's speed drifts, so each run is compared with its neighbour.
        pairs = [(measure(checker)[0], measure(baseline)[0]) for _ in range(rounds)]
        ratios += [ours / theirs for ours, theirs in pairs]
        ours, theirs = (statistics.median(column) for column in zip(*pairs))
        print(f"  {name:18} {ours:6.3f} s  {theirs:6.3f} s  {statistics.median(ratios[-rounds:]):.3f}")
    return statistics.median(ratios)


def scaling(sluice: str, rounds: int) -> float:
    print("ten times the code, over ten times the time")
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        empty = Path(folder, "empty.cpp")
        empty.write_text(PRELUDE)
        runs = [measure([sluice, "check", "--no-cache", str(empty), *FLAGS]) for _ in range(rounds)]
        print(f"  {'no code':18} {statistics.median(seconds for seconds, _ in runs):6.3f} s {runs[0][1] // 1024:4} MB")
        for name, (write, size) in SHAPES.items():
            rows = []
            for count in (size // 10, size):
                path = Path(folder, f"{name}{count}.cpp")
                path.write_text(write(count))
                runs = [measure([sluice, "check", "--no-cache", str(path), *FLAGS]) for _ in range(rounds)]
                rows.append((statistics.median(seconds for seconds, _ in runs), runs[0][1] // 1024))
            (small, small_memory), (large, large_memory) = rows
            ratio = large / (10 * small)
            print(f"  {name:11} {size // 10:5}: {small:6.3f} s {small_memory:4} MB  {size:6}: {large:6.3f} s {large_memory:4} MB  {ratio:.3f}")
            worst = max(worst, ratio)
    return worst


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sluice", required=True)
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    checker = overhead(options.sluice, ANNOTATED_FILES[:1] if options.quick else ANNOTATED_FILES, 5 if options.quick else 11)
    scale = scaling(options.sluice, 1 if options.quick else 5)
    print(f"ratio checker {checker:.3f}\nratio checker-scale {scale:.3f}")


if __name__ == "__main__":
    main()
