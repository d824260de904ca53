#!/usr/bin/env python3
"""Check case files, and compare the findings inside each case with its verdict.

A case reaches from its `// case NAME: VERDICT...` line to the next one. The verdicts are:

  clean     nothing is reported
  CHECK     sluice-CHECK is reported; other checks may be too
  ONE|TWO   at least one of these checks is reported
  !CHECK    sluice-CHECK is not reported

A file is C++17, unless it is named *.cxx14.cpp or *.cxx20.cpp.
"""

import argparse
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CHECKS = frozenset(
    "abort-channel abort-integrity annotation bounds confidentiality incomplete integrity retry-effect rollback "
    "stage-order".split()
)
DIAGNOSTIC = re.compile(r"(?P<file>.+?):(?P<line>\d+):\d+: (?P<kind>warning|error|note): (?P<message>.*)")


class NotChecked(Exception):
    """A file's cases cannot be judged."""


@dataclass
class Finding:
    file: Path
    line: int
    check: str
    text: list[str]


@dataclass
class Case:
    name: str
    line: int
    verdicts: list[str]
    findings: list[Finding] = field(default_factory=list)

    def faults(self) -> list[str]:
        reported = {finding.check for finding in self.findings}
        faults = []
        for verdict in self.verdicts:
            if verdict == "clean":
                faults += [f"false alarm {check}" for check in sorted(reported)]
            elif verdict.startswith("!"):
                faults += [f"false alarm {check}" for check in reported & {verdict[1:]}]
            elif reported.isdisjoint(verdict.split("|")):
                faults.append(f"missed {verdict}")
        return faults


@dataclass
class Checker:
    """`sluice check`, or clang-tidy itself when a plugin is given."""

    sluice: str | None
    clang_tidy: str | None
    plugin: str | None

    def command(self, path: Path) -> list[str]:
        standard = re.search(r"\.cxx(\d+)\.cpp$", path.name)
        flags = ["--", f"-std=c++{standard[1] if standard else 17}", "-w"]
        if self.plugin:
            tidy = [self.clang_tidy or "clang-tidy", f"--load={self.plugin}", "--config={Checks: '-*,sluice-*'}"]
            return [*tidy, "--header-filter=.*", str(path), *flags, f"-I{ROOT / 'annotations'}"]
        choice = ["--clang-tidy", self.clang_tidy] if self.clang_tidy else []
        return [self.sluice or "sluice", "check", *choice, str(path), *flags]

    def findings(self, path: Path) -> list[Finding]:
        try:
            run = subprocess.run(self.command(path), capture_output=True, text=True, errors="replace", check=False)
        except OSError as error:
            raise NotChecked(str(error)) from error
        findings = parse_findings(run.stdout)
        # clang-tidy succeeds in silence without its plugin. Each file holds a leak, so silence is a failure.
        if run.returncode != (0 if self.plugin else 1) or not findings:
            raise NotChecked(f"exit {run.returncode}, {len(findings)} findings\n{(run.stdout + run.stderr)[-3000:]}")
        return findings


def parse_findings(output: str) -> list[Finding]:
    findings: list[Finding] = []
    for text in output.splitlines():
        if not (match := DIAGNOSTIC.fullmatch(text)):
            continue
        if check := re.search(r"\[sluice-([a-z-]+)[^\[]*\]$", match["message"]):
            findings.append(Finding(Path(match["file"]).resolve(), int(match["line"]), check[1], [text]))
        elif match["kind"] == "error":
            raise NotChecked(text)
        elif match["kind"] == "note" and findings:
            findings[-1].text.append(text)
    return findings


def parse_cases(source: str) -> list[Case]:
    cases: list[Case] = []
    for number, text in enumerate(source.splitlines(), start=1):
        if not text.startswith("// case "):
            continue
        name, _, rest = text.removeprefix("// case ").partition(":")
        verdicts = rest.split()
        named = {check for verdict in verdicts for check in verdict.removeprefix("!").split("|")}
        if verdicts != ["clean"] and not (named and named <= CHECKS):
            raise NotChecked(f"line {number}: unknown verdict '{rest.strip()}'")
        if any(case.name == name for case in cases):
            raise NotChecked(f"line {number}: a second case is named {name}")
        cases.append(Case(name, number, verdicts))
    if not cases:
        raise NotChecked("it holds no case")
    return cases


def assign(findings: Sequence[Finding], cases: Sequence[Case], path: Path) -> list[Case]:
    """Give each finding to its case. Those in headers or above the first case go to one that must stay clean."""
    outside = Case("(outside every case)", 1, ["clean"])
    for finding in findings:
        begun = [case for case in cases if finding.file == path and case.line <= finding.line]
        (begun[-1] if begun else outside).findings.append(finding)
    return [*cases, outside] if outside.findings else list(cases)


def judge_file(checker: Checker, path: Path, verbose: bool) -> tuple[int, list[str]]:
    """Return the number of cases that passed, and a report of each failure."""
    try:
        cases = parse_cases(path.read_text(encoding="utf-8"))
        cases = assign(checker.findings(path), cases, path)
    except (NotChecked, OSError) as error:
        return 0, [f"{path.name}: not checked: {error}"]
    failures = []
    for case in cases:
        if faults := case.faults():
            details = [f"    {text}" for finding in case.findings for text in finding.text] if verbose else []
            failures.append("\n".join([f"{path.name}:{case.line}: {case.name}: {', '.join(faults)}", *details]))
    return len(cases) - len(failures), failures


def judge_files(options: argparse.Namespace, paths: Sequence[Path]) -> int:
    """Print the failures and a total, and return the exit status."""
    checker = Checker(options.sluice, options.clang_tidy, options.plugin)
    passed = failed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for count, failures in pool.map(lambda path: judge_file(checker, path.resolve(), options.verbose), paths):
            passed += count
            failed += len(failures)
            for failure in failures:
                print(failure, flush=True)
    print(f"{passed} passed, {failed} failed")
    return 0 if passed and not failed else 1


def parse_options(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sluice", metavar="BIN", help="the sluice command (default: the one on PATH)")
    parser.add_argument("--clang-tidy", metavar="EXE", help="the clang-tidy to check with")
    parser.add_argument("--plugin", metavar="SO", help="load this into clang-tidy directly, without `sluice check`")
    parser.add_argument("-v", "--verbose", action="store_true", help="print the findings inside each failing case")
    parser.add_argument("files", metavar="FILE", nargs="+", type=Path)
    return parser.parse_args()


if __name__ == "__main__":
    arguments = parse_options(__doc__)
    sys.exit(judge_files(arguments, arguments.files))
