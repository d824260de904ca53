"""Large programs get the right answer, and those past a limit a refusal. `./dev bench` times them."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from large_programs import PRELUDE, SHAPES


def findings_in(source):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.cpp")
        path.write_text(source)
        done = subprocess.run([os.environ["SLUICE"], "check", path, "--", "-std=c++17"], capture_output=True, text=True)
    assert done.returncode == 1, done.stderr
    return re.findall(r"large\.cpp:(\d+):\d+: warning: (.*) \[sluice-(.*)\]", done.stdout)


class LargePrograms(unittest.TestCase):
    def test_only_the_leak_at_the_far_end_is_reported(self):
        for name, (write, size) in SHAPES.items():
            with self.subTest(name):
                source = write(size)
                leak = source[: source.index("// leak")].count("\n") + 1
                found = findings_in(source)
                self.assertEqual({int(line) for line, _, _ in found}, {leak})
                self.assertNotIn("incomplete", [check for _, _, check in found])

    def test_too_many_principals_are_refused(self):
        source = PRELUDE + "".join(f"SLUICE_PRINCIPAL(P{i});\n" for i in range(10_000))
        [(_, message, check)] = findings_in(source + "int f(Patient& p) { return p.dose; }\n")
        self.assertEqual((message, check), ("nothing was checked: there are more than 10000 principals", "incomplete"))

    def test_an_explosion_of_contexts_is_refused_and_the_rest_still_checked(self):
        depth = 24
        parameters = ", ".join(f"int& a{i}" for i in range(depth))
        lines = [f"static int f{depth}(Patient&, {parameters}) {{ return {' + '.join(f'a{i}' for i in range(depth))}; }}"]
        for level in reversed(range(depth)):
            calls = (", ".join(f"p.{field}" if i == level else f"a{i}" for i in range(depth)) for field in ("visits", "dose"))
            body = " + ".join(f"f{level + 1}(p, {arguments})" for arguments in calls)
            lines.append(f"static int f{level}(Patient& p, {parameters}) {{ return {body}; }}")
        lines.append(f"int explode(Patient& p, int x) {{ return f0(p, {', '.join(['x'] * depth)}); }}")
        lines.append("void leak(Patient& p) { tellStaff(p.dose); }")
        found = findings_in(PRELUDE + "\n".join(lines) + "\n")
        self.assertIn("'explode' was not checked", " ".join(message for _, message, _ in found))
        self.assertEqual({check for _, _, check in found}, {"incomplete", "confidentiality"})

    def test_costly_code_that_touches_no_label_gets_no_finding(self):
        count = 4000
        lines = [f"int g{i}; void f{i}(int x) {{ g{i} = x; {f'f{i - 1}(x);' if i else ''} }}" for i in range(count)]
        found = findings_in(PRELUDE + "\n".join(lines) + "\nvoid leak(Patient& p) { tellStaff(p.dose); }\n")
        self.assertEqual([check for _, _, check in found], ["confidentiality"])
