#!/usr/bin/env python3
"""Checks generated programs, runs them, and fails if one that the checker accepts leaks. See docs/soundness.md."""

import argparse
import bisect
import json
import resource
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from generator import Program, enumerate_idioms, generate

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
INCLUDES = (HERE, ROOT / "annotations", ROOT / "runtime/include", ROOT / "tests/runtime")
FLAGS = ["-std=c++17", "-w", "-fwrapv", *(f"-I{path}" for path in INCLUDES)]
VITAL_CHECKS = ("abort-channel", "rollback", "confidentiality")


@dataclass(frozen=True)
class Result:
    program: Program
    findings: frozenset[str]
    leaked: bool
    out_of_order: bool
    used_secrets: bool
    conflicted: bool


def call(command: list[str], allowed: tuple[int, ...] = (0,)) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in allowed:
        sys.exit(f"{' '.join(command)}\nended with {done.returncode}:\n{done.stdout[-2000:]}{done.stderr[:4000]}")
    return done.stdout


class Tools:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options

    def check(self, source: Path, starts: list[int]) -> list[set[str]]:
        """The checks that report each program. `starts` has the first line of each, and the line after the last."""
        report = source.with_suffix(".sarif")
        checks = ",-sluice-".join(["sluice-*", *self.options.without])
        command = [self.options.sluice, "check", str(source), f"--checks={checks}", "--sarif", str(report)]
        call([*command, "--", *FLAGS], allowed=(0, 1))
        findings: list[set[str]] = [set() for _ in starts[1:]]
        for finding in json.loads(report.read_text(encoding="utf-8"))["runs"][0]["results"]:
            where = finding["locations"][0]["physicalLocation"]
            index = bisect.bisect(starts, where["region"]["startLine"]) - 1
            if not where["artifactLocation"]["uri"].endswith(source.name) or not 0 <= index < len(findings):
                sys.exit(f"a finding belongs to no program: {finding['message']['text']} at {where}")
            findings[index].add(finding["ruleId"].removeprefix("sluice-"))
        return findings

    def observe(self, source: Path, first_seed: int) -> list[dict[str, bool]]:
        library = str(source.with_suffix(".so"))
        call([self.options.compiler, *FLAGS, "-O0", "-fPIC", "-shared", str(source), "-o", library])
        command = [self.options.observer, library, str(first_seed), str(self.options.pairs)]
        lines = call(command).splitlines()
        sys.stdout.writelines(line + "\n" for line in lines if not line.startswith("{"))
        return [json.loads(line) for line in lines if line.startswith("{")]

    def examine(self, programs: list[Program]) -> list[Result]:
        source = self.options.work.resolve() / f"from_{programs[0].seed}.cpp"
        starts = write_batch(source, programs)
        verdicts = zip(programs, self.check(source, starts), self.observe(source, programs[0].seed), strict=True)
        return [Result(program, frozenset(findings), **seen) for program, findings, seen in verdicts]


def write_batch(source: Path, programs: list[Program]) -> list[int]:
    lines = ['#include "program.h"', "namespace sluice::differential {"]
    starts = []
    for program in programs:
        starts.append(len(lines) + 1)
        lines += [f"namespace p{program.seed} {{  // Slip: {program.slip}", *program.text.splitlines(), "}"]
    starts.append(len(lines) + 1)
    entries = "".join(f"p{program.seed}::run, " for program in programs)
    lines += [f'extern "C" const Program programs[] = {{{entries}nullptr}};', "}"]
    source.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return starts


def counterexamples(results: list[Result]) -> list[Result]:
    return [each for each in results if not each.findings and (each.leaked or each.out_of_order)]


def caught_only_by(check: str, results: list[Result]) -> list[Result]:
    """The programs that would be counterexamples if this check were switched off."""
    return [each for each in results if each.findings == {check} and (each.leaked or each.out_of_order)]


def seeds_of(results: list[Result]) -> str:
    seeds = [str(each.program.seed) for each in results]
    return " ".join(seeds[:40] + ["..."] if len(seeds) > 40 else seeds) or "none"


def summarise(results: list[Result]) -> None:
    accepted = [each for each in results if not each.findings]
    rejected = [each for each in results if each.findings]
    quiet = [each for each in rejected if not each.leaked]
    false_alarms = [each for each in quiet if each.program.slip is None]
    print(f"programs: {len(results)}, of {sum(len(each.program.text.splitlines()) for each in results)} lines")
    print(f"accepted: {len(accepted)}")
    print(f"  with a slip: {sum(each.program.slip is not None for each in accepted)}")
    print(f"  whose hidden outputs depend on the secrets: {sum(each.used_secrets for each in accepted)}")
    print(f"  that conflicted with the observer: {sum(each.conflicted for each in accepted)}")
    print(f"  counterexamples: {len(counterexamples(results))}")
    print(f"rejected: {len(rejected)}")
    print(f"  that showed no leak: {len(quiet)}")
    print(f"  of those, safe by construction: {len(false_alarms)} ({seeds_of(false_alarms)})")
    for check, count in sorted(Counter(check for each in rejected for check in each.findings).items()):
        print(f"{check}: rejects {count}; counterexamples without it: {len(caught_only_by(check, results))}")


def failures(results: list[Result]) -> list[str]:
    found = []
    if missed := counterexamples(results):
        found.append(f"accepted programs leak or break the stage order; seeds {seeds_of(missed)}")
    if unsafe := [each for each in results if each.leaked and each.program.slip is None]:
        found.append(f"programs with no slip leak, so the generator or the runtime is wrong; seeds {seeds_of(unsafe)}")
    return found


def weaknesses(results: list[Result]) -> list[str]:
    """Reasons why a pass would mean little."""
    accepted = [each for each in results if not each.findings]
    found = []
    if 3 * len(accepted) < len(results):
        found.append("fewer than a third of the programs are accepted")
    if sum(each.used_secrets for each in accepted) < 0.9 * len(accepted):
        found.append("over a tenth of the accepted programs make no use of their secrets")
    if 2 * sum(each.conflicted for each in accepted) < len(accepted):
        found.append("the observer conflicts with fewer than half of the accepted programs")
    for check in VITAL_CHECKS:
        if not caught_only_by(check, results):
            found.append(f"the test would pass with {check} switched off")
    return found


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build directory")
    parser.add_argument("--compiler", default="c++", help="compiles the programs; clang++ is the quicker")
    parser.add_argument("--programs", type=int, help="how many; with 1, prints the views that differ")
    parser.add_argument("--idioms", action="store_true", help="take the enumerated idioms, not random programs")
    parser.add_argument("--seed", type=int, default=0, help="of the first program")
    parser.add_argument("--batch", type=int, default=1000, help="programs in a file")
    parser.add_argument("--jobs", type=int, default=1, help="files at a time")
    parser.add_argument("--pairs", type=int, default=8, help="pairs of runs for each program")
    parser.add_argument("--without", action="append", default=[], metavar="CHECK", help="switch off sluice-CHECK")
    options = parser.parse_args()
    if options.programs is None:
        options.programs = sys.maxsize if options.idioms else 500
    if min(options.programs, options.batch, options.jobs, options.pairs) < 1 or options.seed < 0:
        parser.error("--programs, --batch, --jobs and --pairs must be positive, and --seed not negative")
    options.sluice = str(options.build.resolve() / "bin/sluice")
    options.observer = str(options.build.resolve() / "bin/sluice-observer")
    options.work = options.build / "tests/differential" / ("idioms" if options.idioms else "programs")
    for program in (options.sluice, options.observer):
        if not Path(program).is_file():
            parser.error(f"{program} is not built")
    return options


def main() -> int:
    options = parse_options()
    options.work.mkdir(parents=True, exist_ok=True)
    tools = Tools(options)
    end = options.seed + options.programs
    programs = enumerate_idioms()[options.seed : end] if options.idioms else [*map(generate, range(options.seed, end))]
    if not programs:
        sys.exit("no program has that seed")
    batches = [programs[first : first + options.batch] for first in range(0, len(programs), options.batch)]
    results: list[Result] = []
    with ThreadPoolExecutor(options.jobs) as pool:
        for batch in pool.map(tools.examine, batches):
            results += batch
            print(f"{len(results)} examined; counterexamples: {seeds_of(counterexamples(results))}", flush=True)
    summarise(results)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"CPU seconds: {usage.ru_utime + usage.ru_stime:.0f}")
    problems = failures(results)
    if len(results) > 1 and not options.idioms and not options.without:
        problems += weaknesses(results)
    for problem in problems:
        print(f"FAILED: {problem}")
    if problems:
        print(f"The programs are in {options.work}. To replay one, add --seed SEED --programs 1.")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
