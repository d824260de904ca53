"""A scratch project for each test, and ways to run the built programs on it."""
import json
import os
import re
import subprocess
import tempfile
import unittest
from collections import namedtuple
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
SLUICE = os.environ["SLUICE_PROGRAM"]
INCLUDE = f"-I{REPOSITORY / 'annotations'}"

# One for each LLVM version that was built, the default first.
Host = namedtuple("Host", "clang_tidy tidy_plugin analyzer_plugin")
HOSTS = [Host(*line.split("|")) for line in Path(os.environ["SLUICE_HOSTS"]).read_text().splitlines()]

PATIENT = """#pragma once
#include <sluice/annotations.h>
SLUICE_PRINCIPAL(Staff);
SLUICE_PRINCIPAL_ACTING_FOR(Doctors, Staff);
struct Patient {
  int visits SLUICE_READERS(Staff);
  bool hasHiv SLUICE_READERS(Doctors);
  int dose SLUICE_READERS(Doctors);
};
"""
USES_PATIENT = '#include "patient.h"\n'
ABORT_CHANNEL = "sluice-abort-channel"

Finding = namedtuple("Finding", "file line check")
DIAGNOSTIC = re.compile(r"^(.+?):(\d+):(\d+): (warning|error|note): (.*)$", re.M)


def leak(name="leak"):
    """One line with exactly one finding."""
    return f"inline int {name}(Patient& p) {{ int n = 0; if (p.hasHiv) n = p.visits; return n; }}\n"


LEAKING = USES_PATIENT + leak()
MENDED = USES_PATIENT + "inline int fine(Patient& p) { int n = p.visits; return p.hasHiv ? n : 0; }\n"

# The declaration does not admit to the access, which is a sluice-bounds finding with a fix.
UNBOUNDED = {
    "ward.h": "#pragma once\n" + USES_PATIENT + "void visit(Patient& p);\n",
    "ward.cpp": '#include "ward.h"\nvoid visit(Patient& p) { p.visits = 1; }\n',
}


def findings(run):
    """What a run printed, by file name."""
    found = []
    for path, line, _, level, text in DIAGNOSTIC.findall(run.stdout):
        if level != "note" and (check := re.search(r"\[(sluice-[a-z-]+)", text)):
            found.append(Finding(Path(path).name, int(line), check[1]))
    return sorted(found)


def diagnostics(output):
    """Every warning and note with its whole position, in order."""
    return [(Path(path).name, *rest) for path, *rest in DIAGNOSTIC.findall(output)]


class ProjectTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="sluice-test-")
        self.addCleanup(scratch.cleanup)
        self.root = Path(scratch.name).resolve() / "project"
        self.write({"patient.h": PATIENT})

    def write(self, files):
        for name, content in files.items():
            path = self.root / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())

    def write_program(self, name, script):
        self.write({name: "#!/bin/sh\n" + script})
        (self.root / name).chmod(0o755)
        return str(self.root / name)

    def read_json(self, name):
        return json.loads((self.root / name).read_text())

    def entry(self, file, flags="", compiler="g++"):
        command = f'{compiler} -I.. {flags} -o out.o -c "../{file}"'
        return {"directory": str(self.root / "build"), "file": f"../{file}", "command": command}

    def write_database(self, *entries):
        entries = [self.entry(entry) if isinstance(entry, str) else entry for entry in entries]
        self.write({"build/compile_commands.json": json.dumps(entries, indent=1)})

    def write_project(self, files):
        """The files, and a database of the sources among them."""
        self.write(files)
        self.write_database(*(name for name in files if name.endswith(".cpp")))

    def run_program(self, *command, cwd=None, **variables):
        return subprocess.run([str(word) for word in command], cwd=cwd or self.root, env={**os.environ, **variables},
                              capture_output=True, text=True, errors="replace", check=False)

    def sluice(self, *arguments, **options):
        return self.run_program(SLUICE, *arguments, **options)

    def check(self, *arguments, **options):
        """Checks through the database."""
        return self.sluice("check", "-p", "build", *arguments, **options)

    def clang_tidy(self, *arguments, host=HOSTS[0], **options):
        return self.run_program(host.clang_tidy, f"--load={host.tidy_plugin}", *arguments, "--", INCLUDE, **options)

    def assert_exit(self, run, code):
        self.assertEqual(run.returncode, code, run.stdout + run.stderr)

    def assert_leaks(self, run, *places):
        """The run found an abort channel at each (file, line), and nothing else."""
        self.assert_exit(run, 1 if places else 0)
        self.assertEqual(findings(run), sorted(Finding(*place, ABORT_CHANNEL) for place in places), run.stdout)

    def assert_refused(self, run, *causes):
        self.assert_exit(run, 2)
        for cause in causes:
            self.assertIn(cause, run.stderr)
