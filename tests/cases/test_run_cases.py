"""The case runner must fail when a verdict is wrong, and when nothing was checked."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

RUNNER = Path(__file__).with_name("run_cases.py")
LEAK = "{file}:2:1: warning: a leak [sluice-rollback]"


class RunnerTest(unittest.TestCase):
    def judge(self, verdict: str, output: str, status: int = 1) -> tuple[int, str]:
        """Run one case against a checker that prints `output` and exits with `status`."""
        with tempfile.TemporaryDirectory() as folder:
            source, checker = Path(folder, "one.cpp"), Path(folder, "checker")
            source.write_text(f"// case one: {verdict}\nint x;\n")
            checker.write_text(f"#!/bin/sh\ncat <<'END'\n{output.format(file=source)}\nEND\nexit {status}\n")
            checker.chmod(0o755)
            command = [sys.executable, str(RUNNER), "--sluice", str(checker), str(source)]
            run = subprocess.run(command, capture_output=True, text=True, check=False)
            return run.returncode, run.stdout

    def assert_fails(self, reason: str, verdict: str, output: str, status: int = 1) -> None:
        code, report = self.judge(verdict, output, status)
        self.assertEqual(code, 1)
        self.assertIn(reason, report)

    def test_verdicts_that_hold(self) -> None:
        for verdict in ("rollback", "bounds|rollback", "rollback !bounds"):
            self.assertEqual(self.judge(verdict, LEAK), (0, "1 passed, 0 failed\n"))

    def test_verdicts_that_do_not_hold(self) -> None:
        self.assert_fails("missed bounds", "rollback bounds", LEAK)
        self.assert_fails("false alarm rollback", "clean", LEAK)
        self.assert_fails("false alarm rollback", "!rollback", LEAK)

    def test_misspelt_verdict(self) -> None:
        self.assert_fails("unknown verdict", "rollback !bonds", LEAK)

    def test_finding_in_a_header(self) -> None:
        self.assert_fails("outside every case", "clean", "other.h:2:1: warning: a leak [sluice-rollback]")

    def test_checker_that_did_not_run(self) -> None:
        self.assert_fails("not checked", "clean", "", status=0)
        self.assert_fails("not checked", "clean", "", status=1)
        self.assert_fails("not checked", "rollback", LEAK, status=2)
        self.assert_fails("not checked", "rollback", LEAK + "\n{file}:2:1: error: expected ';'")


if __name__ == "__main__":
    unittest.main()
